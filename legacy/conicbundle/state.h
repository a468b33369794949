/* What a cb_problemp points to. The problem is described here, and its solver is made when the first point is
   wanted: so the solver can be dropped at any time, and only its cuts are lost. */
#ifndef BUNDLE_CB_STATE_H
#define BUNDLE_CB_STATE_H

#include <stdbool.h>
#include <time.h>

#include "bundle.h"
#include "cb_cinterface.h"

/* The bits of a termination code. */
enum {
    PRECISE = 1,
    OUT_OF_TIME = 2,
    INVALID_VALUES = 4,
    UNBOUNDED = 16,
    NO_PROGRESS = 32,
    OUT_OF_EVALUATIONS = 64,
    ORACLE_FAILURES = 128
};

/* A function's bundle size and model size until they are set, as in 0.3.11. */
enum { DEFAULT_BUNDLE_SIZE = 50 };

/* An oracle's last answer. */
struct answer {
    int status, count, highest;
    double objective;
    double *values, *subgradients, *primals;
};

struct function {
    void *key;
    cb_functionp oracle;
    cb_subgextp extension;
    int primal_size, max_cuts, bundle_size, model_size;
    struct answer answer;
    /* The size of its last upper bound, to which the precision is relative. */
    double magnitude;
    /* The solver's cuts of it no longer hold. */
    bool is_outdated;
};

struct parameters {
    double precision, weight, min_weight, max_weight;
    int evaluation_limit;
    bool reports_fixed_bounds;
};

/* Each has one entry more than there are variables, for the idle one that a solver without any needs. */
struct variables {
    int count;
    double *lower, *upper, *centre, *candidate, *request;
};

struct progress {
    int termination_code, evaluations, descents, failures;
    double objective, candidate_value, aggregate_norm, predicted_decrease;
};

struct CB_CSolver {
    struct variables variables;
    struct function *functions;
    int function_count;
    struct parameters parameters;
    int print_level;
    bool has_print_level, no_bundle;
    struct progress progress;
    clock_t started;

    bundle_solver *solver;
    /* The solver has not yet been told of a change in these. */
    bool new_bounds, new_parameters;
    /* The caller has used a function that only 1.a.2 has. */
    bool is_second_generation;
    bool in_callback;
};

#endif
