/* What a cb_problemp points to. The problem is described here, and its solver is made when the first point is
   wanted: so the solver can be dropped at any time, and only its cuts are lost. */
#ifndef BUNDLE_CB_PROBLEM_H
#define BUNDLE_CB_PROBLEM_H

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
    bool has_print_level;
    struct progress progress;
    clock_t started;

    bundle_solver *solver;
    /* The solver has not yet been told of a change in these. */
    bool new_bounds, new_parameters;
    /* The caller has used a function that only 1.a.2 has. */
    bool is_second_generation;
    bool in_callback;
};

/* Prints why a call fails, as the print level allows, and returns the code for failure. */
int bundle_cb_fail(cb_problemp p, const char *reason);

/* Whether the problem has its variables, and may be changed or solved now. Says why not. */
bool bundle_cb_is_open(cb_problemp p);

/* Null, with a message, if there is no such function. */
struct function *bundle_cb_find(cb_problemp p, void *key);

/* One of the solver's results, or NaN. */
double bundle_cb_figure(cb_problemp p, const char *name);

void bundle_cb_drop_solver(cb_problemp p);
void bundle_cb_drop_outdated_cuts(cb_problemp p);
void bundle_cb_free_variables(struct variables *variables);

/* Calls the oracles at the point in `request`, which becomes the candidate, and supplies their answers if the
   solver has asked for it. Stops at a failure, and returns how many functions were answered. */
int bundle_cb_evaluate(cb_problemp p, bool is_requested);

void bundle_cb_print_progress(cb_problemp p);

#endif
