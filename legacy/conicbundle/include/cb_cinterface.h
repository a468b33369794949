/**
 * The C interface of ConicBundle 0.3.11 and 1.a.2, served by Bundle. It minimises a sum of convex functions of
 * m variables within bounds:
 *
 *     cb_problemp p = cb_construct_problem(0);
 *     cb_init_problem(p, m, lower, upper);
 *     cb_add_function(p, key, oracle, NULL, 0);
 *     cb_solve(p, 0, 0);
 *     cb_get_center(p, y);
 *     cb_destruct_problem(&p);
 *
 * This header is Bundle's own, and a program compiled with the original's links as well. New programs should
 * use bundle.h.
 *
 * Unless something else is said, an int result is 0 for success and 1 for failure. Indices start at 0, and an
 * array has m entries. An oracle may read its problem and set parameters, but not change, solve or destroy it.
 * Where the two generations differ, a problem follows 0.3.11 until it sees a call that only 1.a.2 has.
 */

#ifndef BUNDLE_CB_CINTERFACE_H
#define BUNDLE_CB_CINTERFACE_H

#ifdef __cplusplus
extern "C" {
#endif

typedef struct CB_CSolver *cb_problemp;

/**
 * Evaluates the function with this key at y. It gives *count cuts, from 1 to max_cuts: cut k is
 * z -> values[k] + (subgradients + k m)'(z - y), and lies nowhere above the function. Unless primals is null,
 * the vector that gave cut k goes to primals + k primal_size.
 *
 * On entry *objective is a threshold. As soon as a cut's value reaches it, the oracle may stop, with that value
 * in *objective. Otherwise it leaves there an upper bound on the function, which exceeds the highest cut by at
 * most precision (1 + |*objective|).
 *
 * A result other than 0 is a failure. The number in *objective is then no upper bound, so y does not become the
 * centre. With cuts the run goes on, and with *count = 0 the solving call fails.
 */
typedef int (*cb_functionp)(void *key, double *y, double precision, int max_cuts, double *objective, int *count,
                            double *values, double *subgradients, double *primals);

/**
 * Extends a stored cut to appended variables: entries[k] becomes its subgradient's entry for variable index[k],
 * for k < count. primal is the cut's vector, or null if the function has none. It returns 0, or 1 if it cannot.
 */
typedef int (*cb_subgextp)(void *key, double *primal, int count, int *index, double *entries);

/* ---- The problem ---- */

/** Returns null if there is no memory. With over 1000 variables, no_bundle gives cheaper steps but more calls. */
cb_problemp cb_construct_problem(int no_bundle);

/** Frees *p and makes it null. */
int cb_destruct_problem(cb_problemp *p);

/** Forgets the variables and the functions, but not the parameters. */
void cb_clear(cb_problemp p);

/** Clears the problem and gives it m >= 0 variables, which start as near 0 as they can. Null is no bound. */
int cb_init_problem(cb_problemp p, int m, double *lower, double *upper);

/** Adds a function to the sum, under a key of its own. extension may be null, and primal_size 0. */
int cb_add_function(cb_problemp p, void *key, cb_functionp oracle, cb_subgextp extension, int primal_size);

/** Says that a function has changed, so that its cuts and values no longer hold. */
int cb_reinit_function_model(cb_problemp p, void *key);

/** The number of variables; -1 before cb_init_problem. */
int cb_get_dim(cb_problemp p);
int cb_get_n_functions(cb_problemp p);

/** A bound at or beyond these is no bound. */
double cb_get_minus_infinity(void);
double cb_get_plus_infinity(void);

int cb_set_lower_bound(cb_problemp p, int i, double bound);
int cb_set_upper_bound(cb_problemp p, int i, double bound);

/**
 * Appends variables, with which at 0 every function must be what it was. lower and upper have count entries, or
 * are null. The extensions are called at once, and a function that has none loses its cuts.
 */
int cb_append_variables(cb_problemp p, int count, double *lower, double *upper);

/** Fixes count distinct variables at 0 and removes them. old_index, unless null, gets the former index of the rest. */
int cb_delete_variables(cb_problemp p, int count, int *index, int *old_index);

/** Variable k < count becomes the one that was old_index[k]. The others are deleted. A repeat costs the cuts. */
int cb_reassign_variables(cb_problemp p, int count, int *old_index);

/**
 * Evaluates every function at y, projected on the bounds, and goes on from there with those values. y may be the
 * present centre, as after a function has risen. With no functions yet, it only sets the start.
 */
int cb_set_new_center_point(cb_problemp p, double *y);

/* ---- Solving ---- */

/**
 * Runs until there is a termination code, or for max_null_steps if that is positive, or until the centre has moved
 * if stop_at_descent is not 0. Another call goes on from there.
 */
int cb_solve(cb_problemp p, int max_null_steps, int stop_at_descent);

/** cb_solve(p, 0, 1). */
int cb_do_descent_step(cb_problemp p);

/** cb_solve(p, max_null_steps, 1). */
int cb_do_maxsteps(cb_problemp p, int max_null_steps);

/**
 * Why the last solving call ended the run, as a sum of these; 0 if it did not.
 *
 *     1  optimal to the relative precision        16  the objective is unbounded below
 *     2  the option time_limit has passed         32  no further progress is possible
 *     4  the values contradict the cuts           64  the limit on evaluations
 *                                                128  ten failures of an oracle, or too little precision
 */
int cb_termination_code(cb_problemp p);
int cb_print_termination_code(cb_problemp p);

/** Forgets the oracles' failures. */
void cb_clear_fail_counts(cb_problemp p);

/* ---- Results ---- */

/**
 * The centre, which is the best point so far, and the upper bound on the objective there. That is
 * cb_get_plus_infinity() while the oracles have failed to give one.
 */
int cb_get_center(cb_problemp p, double *y);
double cb_get_objval(cb_problemp p);

/** The point that was evaluated last, and the sum of what the oracles left in *objective; infinite after a failure. */
int cb_get_candidate(cb_problemp p, double *y);
double cb_get_candidate_value(cb_problemp p);

/** The aggregate subgradient, less the bounds' share for 1.a.2, and its norm less that share for both. */
int cb_get_subgradient(cb_problemp p, double *subgradient);
double cb_get_sgnorm(cb_problemp p);

/** The multipliers of the bounds that the centre lies on: positive at a lower bound, and negative at an upper. */
int cb_get_approximate_slacks(cb_problemp p, double *slacks);

/** A function's primal vectors: combined as its cuts are, and of its highest cut at the centre and the candidate. */
int cb_get_approximate_primal(cb_problemp p, void *key, double *primal);
int cb_get_center_primal(cb_problemp p, void *key, double *primal);
int cb_get_candidate_primal(cb_problemp p, void *key, double *primal);

/** What the function's oracle returned last. */
int cb_get_function_status(cb_problemp p, void *key);

/** How many cuts of the function are stored, and how many its oracle gave last. Either pointer may be null. */
int cb_get_bundle_values(cb_problemp p, void *key, int *stored, int *given);

/** The weight with which a plain proximal step would be as long as the next one, or the one just set; -1 at first. */
double cb_get_last_weight(cb_problemp p);

/** 1 for each variable that a slack holds at its bound, if cb_set_active_bounds_fixing is on, and otherwise 0. */
int cb_get_active_bounds_indicator(cb_problemp p, int *indicator);
int cb_get_fixed_active_bounds(cb_problemp p, int *indicator);

/* ---- Parameters ---- */

/** Resets the precision, the limit on evaluations and the weights. */
void cb_set_defaults(cb_problemp p);

/** The accuracy wanted in the objective f, relative to 1 + |f|; 1e-5 at first. */
int cb_set_term_relprec(cb_problemp p, double precision);

/** The most trial points that are evaluated; negative, as at first, for no limit. */
void cb_set_eval_limit(cb_problemp p, int limit);

/** The oracle's max_cuts; 1 at first. */
int cb_set_max_new_subgradients(cb_problemp p, void *key, int max_cuts);

/**
 * On standard output: below 0 nothing, 0 errors, 1 a line for each solving call, and from 2 Bundle's log too.
 * At first it is 1 for 0.3.11, and 0 for 1.a.2.
 */
void cb_set_print_level(cb_problemp p, int level);

/** For 0.3.11 the bundle size and max_cuts; for 1.a.2 the model size and the bundle size. */
int cb_get_bundle_parameters(cb_problemp p, void *key, int *first, int *second);

/** With over 1000 variables, sizes below the default of 50 bound the cuts. Set them before the first evaluation. */
int cb_set_max_bundlesize(cb_problemp p, void *key, int size);
int cb_set_max_modelsize(cb_problemp p, void *key, int size);

/* These steer only the original's algorithm. They are checked and can be read back, but change no step. */
int cb_set_next_weight(cb_problemp p, double weight);
int cb_set_min_weight(cb_problemp p, double weight);
int cb_set_max_weight(cb_problemp p, double weight);
int cb_set_variable_metric(cb_problemp p, int kind);
void cb_set_inner_update_limit(cb_problemp p, int limit);
void cb_set_active_bounds_fixing(cb_problemp p, int allowed);

#ifdef __cplusplus
}
#endif

#endif
