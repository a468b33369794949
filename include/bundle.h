/**
 * Bundle: minimises a nonsmooth function of which you can compute, perhaps inexactly, the value and one
 * subgradient. You keep the loop, and the solver says where to evaluate next:
 *
 *     bundle_solver *solver;
 *     bundle_create(n, x, &solver);
 *     while ((status = bundle_step(solver, x)) == BUNDLE_EVALUATE) {
 *         double f = my_oracle(x, g);
 *         bundle_supply(solver, f, g, 0, 0);
 *     }
 *     bundle_destroy(solver);
 *
 * bundle_supply says exactly what an oracle must return, and bundle_cutoff when it may stop early.
 *
 * These hold for every function:
 * - A negative status is a refused call. The handle is as it was, and bundle_last_error says what was
 *   wrong and what to do.
 * - n is the number of variables. An array has n entries unless its length is given. Indices start at 0.
 * - Arrays and strings are copied. A pointer may be null only where that is stated, or for no entries.
 * - Handles share nothing. Calls on one handle from several threads take turns.
 * - Nothing is printed unless the option log_level asks for it.
 */

#ifndef BUNDLE_H
#define BUNDLE_H

/* Generated from src/ffi by cbindgen. Do not edit. */

#include <stddef.h>

/**
 * As an error bound: "inexact, by how much I can't say".
 */
#define BUNDLE_UNKNOWN_BOUND (-1.0)

/**
 * The most variables, and the most entries in any one vector.
 */
#define BUNDLE_MAX_DIMENSION 100000000

/**
 * One minimisation: its problem, options, model and results.
 */
typedef struct bundle_solver bundle_solver;

/**
 * Negative for a refused call, BUNDLE_OK or BUNDLE_EVALUATE while all is well, and from 2 up the end of a
 * run. Later releases may add values of either sign.
 */
typedef int bundle_status;

/**
 * Receives one line of the log, without its line end; the string lasts until the callback returns. It
 * must return normally (no exception, no longjmp), and its calls on the same solver are refused.
 */
typedef void (*bundle_log_callback)(const char *line, void *user);

/**
 * Returns f(x) and fills the n entries of g with a subgradient, or returns NaN if it cannot.
 */
typedef double (*bundle_oracle)(int n, const double *x, double *g, void *user);

/**
 * The call did what was asked.
 */
#define BUNDLE_OK 0

/**
 * Evaluate at x, supply the answer, and call bundle_step again.
 */
#define BUNDLE_EVALUATE 1

/**
 * The gap is within "tolerance": proved, or estimated, as the result "proved" says. Without convexity the point
 * is stationary, and need not be a global minimum. Tighten the tolerance and call bundle_step to go on.
 */
#define BUNDLE_CONVERGED 2

/**
 * The point is optimal as far as the oracle's errors let anyone tell.
 */
#define BUNDLE_NOISE_LIMITED 3

/**
 * A feasible point is as good as "target", allowing for its error, which is known. Move the target to go on.
 */
#define BUNDLE_TARGET_REACHED 4

/**
 * "max_evaluations" requests were answered. Raise the limit to go on.
 */
#define BUNDLE_MAX_EVALUATIONS 5

/**
 * "time_limit" has passed. Raise the limit to go on.
 */
#define BUNDLE_TIME_LIMIT 6

/**
 * No progress is possible, and no other ending could be shown; "stop_reason" says what is missing. The tolerance
 * may be finer than rounding allows, or the subgradients may not fit the values.
 */
#define BUNDLE_STALLED 7

/**
 * The objective improves without limit.
 */
#define BUNDLE_UNBOUNDED 8

/**
 * The bounds, rows and ball have no common point, or the violation of the nonsmooth constraints has a
 * positive minimum (a local one, without convexity).
 */
#define BUNDLE_INFEASIBLE 9

/**
 * The oracle could not evaluate the start, or kept failing however short the step.
 */
#define BUNDLE_ORACLE_FAILED 10

/**
 * The centre has moved "max_serious_steps" times. Raise the limit to go on.
 */
#define BUNDLE_MAX_SERIOUS_STEPS 11

/**
 * A null pointer, or an index, size or number that is out of range.
 */
#define BUNDLE_ERROR_ARGUMENT (-1)

/**
 * The call is not possible at this point of the loop.
 */
#define BUNDLE_ERROR_ORDER (-2)

/**
 * An unknown name, a value that the option does not take, or an option that a run has fixed.
 */
#define BUNDLE_ERROR_OPTION (-3)

/**
 * The method's theory excludes this problem, setting or oracle.
 */
#define BUNDLE_ERROR_UNSUPPORTED (-4)

/**
 * The system refused memory.
 */
#define BUNDLE_ERROR_MEMORY (-5)

/**
 * A file could not be read or written. From loading a checkpoint, it means that there is no such file.
 */
#define BUNDLE_ERROR_FILE (-6)

/**
 * The checkpoint is unreadable, damaged, cut short, or from a newer release.
 */
#define BUNDLE_ERROR_CHECKPOINT (-7)

/**
 * A bug in this library; please report it. The results so far can be read, but the run cannot go on.
 */
#define BUNDLE_ERROR_INTERNAL (-8)

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The constant's name in lower case without its prefix, such as "converged" or "error_order"; "unknown"
 * for any other number. The string is static.
 */
const char *bundle_status_name(bundle_status status);

/**
 * The library's release as "major.minor.patch". The string is static.
 */
const char *bundle_version(void);

/**
 * Makes a solver for n variables that starts from x0, which must be finite but need not be feasible.
 * On failure *solver is null, and bundle_last_error(NULL) says why.
 */
bundle_status bundle_create(int n, const double *x0, bundle_solver **solver);

/**
 * Makes an independent copy at any moment, even with a request half answered. Given the same calls, the
 * two go on bit for bit alike. On failure *copy is null.
 */
bundle_status bundle_clone(const bundle_solver *solver, bundle_solver **copy);

/**
 * Frees a solver, which no other thread may be using. A null pointer is ignored.
 */
void bundle_destroy(bundle_solver *solver);

/**
 * Why the last refused call on this solver was refused, and what to do; "" if none was. With a null
 * solver, the same for this thread's calls that had no handle, such as a failed bundle_create or
 * bundle_load. The string is UTF-8, belongs to the library, and is overwritten by the next refusal.
 */
const char *bundle_last_error(const bundle_solver *solver);

/**
 * Sets an option that is a whole number, a real number, or a switch (0 or 1). The main ones:
 *
 *   method                 "adaptive"   or "kiwiel", "hintermuller", "solodov", "hare", "noll"
 *   convex                 0            your promise that all functions are convex
 *   maximize               0            then "convex" promises a concave objective
 *   tolerance              1e-6         on f, relative to 1 + |f|
 *   error_model            "two_sided"  see bundle_supply
 *   controllable_accuracy  0            the oracle can meet bundle_requested_accuracy
 *   components             1            f is a sum of this many functions
 *   objectives             1
 *   constraints            0            nonsmooth constraints c(x) <= 0
 *   max_evaluations, time_limit, target, log_level
 *
 * bundle_option_info lists them all. Tolerances, limits, the target and the log may change at any time;
 * the first bundle_step fixes what describes the problem and the method.
 */
bundle_status bundle_set_int(bundle_solver *solver, const char *name, int value);

/**
 * Sets an option that is a real number.
 */
bundle_status bundle_set_real(bundle_solver *solver, const char *name, double value);

/**
 * Sets any option from its value as text.
 */
bundle_status bundle_set_string(bundle_solver *solver, const char *name, const char *value);

/**
 * Sets options from a text file of "name = value" or "name value" lines. If any line is wrong, none takes
 * effect, and the error gives the line's number.
 */
bundle_status bundle_read_options(bundle_solver *solver, const char *path);

/**
 * How many options there are.
 */
int bundle_option_count(void);

/**
 * Describes the option with this index. field is "name", "type", "range", "default", "description" or
 * "changes" (when it may be set). The string is static; it is null if there is no such option or field.
 * An option's index may differ between releases.
 */
const char *bundle_option_info(int index, const char *field);

/**
 * Sends the log to a callback in place of standard output; a null callback undoes that. "log_level" says
 * how much is logged, and is 0 at first. A clone has the same callback, and a checkpoint has none.
 */
bundle_status bundle_set_log_callback(bundle_solver *solver, bundle_log_callback callback, void *user);

/**
 * Replaces the bounds lower <= x <= upper. A null pointer is no bound on that side, and so is an entry of
 * 1e20 or beyond. Equal entries fix a variable. Every requested point satisfies the bounds exactly.
 *
 * This and the next five functions may be called at any time, and take effect at the next bundle_step.
 * An answer supplied before that step is used, a request left unanswered is withdrawn, and the cuts are
 * kept. A run that had ended goes on.
 */
bundle_status bundle_set_bounds(bundle_solver *solver, const double *lower, const double *upper);

/**
 * Replaces the ball ||x - centre|| <= radius, in the Euclidean norm. A null centre is the origin. The
 * radius is positive; an infinite one removes the ball.
 */
bundle_status bundle_set_ball(bundle_solver *solver, const double *centre, double radius);

/**
 * Adds the row lower <= sum of value[k] * x[index[k]] <= upper, over k < count. Either side may be
 * infinite, and equal sides make an equation. Entries with one index are added up. Rows may be redundant,
 * and are numbered from 0 in the order of adding.
 */
bundle_status bundle_add_linear_constraint(bundle_solver *solver,
                                           int count,
                                           const int *index,
                                           const double *value,
                                           double lower,
                                           double upper);

/**
 * Replaces the two sides of a row. With both infinite it has no effect, and keeps its number.
 */
bundle_status bundle_set_linear_constraint_bounds(bundle_solver *solver, int row, double lower, double upper);

/**
 * Makes the objective f(x) + coefficients'x, where the oracle answers for f alone. "value" and "target"
 * include the term. A null pointer removes it. It cannot go with several objectives.
 */
bundle_status bundle_set_linear_term(bundle_solver *solver, const double *coefficients);

/**
 * Adds x'Qx / 2 to the objective, in place of any such term. Q is given by the `count` entries of its lower triangle, and
 * those for one place are added up. It must be positive semidefinite, or negative once "maximize" has been set. No entries
 * remove the term. If Q is definite and "convex" is set, "lower_bound" is finite without a "radius". Only the default
 * method takes it, with one objective.
 */
bundle_status bundle_set_quadratic_term(bundle_solver *solver,
                                        int count,
                                        const int *row,
                                        const int *column,
                                        const double *value);

/**
 * Adds the sum of weight[i] * |x[i] - centre[i]| to the objective, in place of any such term. No weight may be negative, or
 * positive once "maximize" has been set. A null centre is 0, and a null weight removes the term. A variable that the term
 * holds is requested and returned exactly at its centre. Only the default method takes it, with one objective.
 */
bundle_status bundle_set_absolute_term(bundle_solver *solver,
                                       const double *weight,
                                       const double *centre);

/**
 * Gives each variable's typical size, between 1e-50 and 1e50; only the ratios matter. Without it, or with a null
 * pointer, the default method finds the sizes from the bounds, the rows and the answers. It must come before the first
 * bundle_step. Variables that are added later have the size 1, and the published methods ignore it.
 */
bundle_status bundle_set_scaling(bundle_solver *solver,
                                 const double *sizes);

/**
 * Goes on from x, projected on the feasible set, even if it is worse than the best point so far.
 */
bundle_status bundle_move_centre(bundle_solver *solver, const double *x);

/**
 * Takes in the answer to the last request and decides what comes next. x is only written, never read.
 *
 * BUNDLE_EVALUATE: x is the point to evaluate. It is finite, inside the bounds exactly, and inside the
 * rows and the ball up to rounding. Answer for every function, then call again. With no answer in
 * between, the same request is repeated; with only some functions answered, the call is refused and
 * those answers are kept. If an answer was refused and none has taken its place, the call returns that
 * refusal, once, so that a loop which ignores what bundle_supply returns still ends.
 *
 * From 2 up: the run has ended, and x is the best point found. Further calls return the same, until a
 * limit, a tolerance or the problem is changed.
 */
bundle_status bundle_step(bundle_solver *solver, double *x);

/**
 * The absolute error in the objective that the solver can afford at the requested point: an oracle that
 * iterates may stop once its error is that small. The components of a sum share it. It is 0 unless
 * "controllable_accuracy" is set and a request is pending, and NaN for a null solver. For a selected task
 * it is that task's share.
 */
double bundle_requested_accuracy(const bundle_solver *solver);

/**
 * The level above which the requested point will be rejected anyway. An oracle that finds a cut with a
 * value this high may stop and supply it, with an f_error that covers how far it may be below f(x), or
 * BUNDLE_UNKNOWN_BOUND. The level is for what you supply: the sum of all components, without the linear
 * term. It is +infinity where there is none, and NaN for a null solver. With "maximize", read "below"
 * and -infinity. For a selected task it is the level for that task's function.
 */
double bundle_cutoff(const bundle_solver *solver);

/**
 * One component's share of bundle_requested_accuracy. It is NaN if there is no such component.
 */
double bundle_component_accuracy(const bundle_solver *solver, int component);

/**
 * As bundle_cutoff, for one component: the level above which it alone has the point rejected, given the
 * answers so far and the model of the rest. Read it just before the component is evaluated. It needs "convex" and
 * "controllable_accuracy", and is +infinity where there is none. It is NaN if
 * there is no such component.
 */
double bundle_component_cutoff(const bundle_solver *solver,
                               int component);

/**
 * Runs the loop with a callback until the run ends, and returns the last status of bundle_step, with the
 * answer in x. The start is the one given to bundle_create; x is only written.
 *
 * The callback's answer is taken as exact. To state errors or answer for several functions, pass the
 * solver through user and call bundle_supply or its like in the callback: its return value is then
 * ignored. It may make any other call on the solver but bundle_destroy; to stop the run, set
 * "max_evaluations" to 1. It must return normally (no exception, no longjmp).
 */
bundle_status bundle_minimize(bundle_solver *solver, double *x, bundle_oracle oracle, void *user);

/**
 * Answers the pending request at x with the objective's value f and a subgradient g.
 *
 * Where the function is smooth, g is its gradient. At a kink, the gradient of any one piece that is
 * active there will do. For a maximum over a set, such as a Lagrangian dual, that is the gradient with
 * any one maximiser held fixed. The pair defines the cut y -> f + g'(y - x).
 *
 * f_error and g_error bound the errors: 0 for exact, BUNDLE_UNKNOWN_BOUND if you cannot say. Their
 * meaning is set by "error_model":
 *
 *   two_sided  |f - f(x)| <= f_error, and f(y) >= f(x) + g'(y - x) - g_error for all y.
 *   lower      The cut lies nowhere above the function, and f(x) <= f + f_error. g_error is unused.
 *              This is what a subproblem that is solved to a gap gives.
 *   distance   |f - f(x)| <= f_error, and g is within Euclidean distance g_error of a subgradient.
 *
 * If x cannot be evaluated, supply NaN or +infinity for f (g may then be null), or a g that is not
 * finite. The call succeeds, the other functions need no answer, and the solver steps back. A value of
 * -infinity at a feasible point ends the run as BUNDLE_UNBOUNDED.
 *
 * With "maximize", supply the value and a supergradient of your own function, with no sign changed, and
 * mirror all of the above: a "lower" cut lies nowhere below the function, and -infinity is a failure.
 *
 * Each function is answered once for a request, and bundle_supply_cut adds to that.
 */
bundle_status bundle_supply(bundle_solver *solver, double f, const double *g, double f_error, double g_error);

/**
 * As bundle_supply, for one of the "components" whose sum is the objective. The order of the answers to
 * a request never changes the result.
 */
bundle_status bundle_supply_component(bundle_solver *solver,
                                      int component,
                                      double f,
                                      const double *g,
                                      double f_error,
                                      double g_error);

/**
 * As bundle_supply, for one of several "objectives". The run seeks a weakly Pareto-optimal point.
 */
bundle_status bundle_supply_objective(bundle_solver *solver,
                                      int objective,
                                      double f,
                                      const double *g,
                                      double f_error,
                                      double g_error);

/**
 * As bundle_supply, for one of the "constraints" c(x) <= 0, which "maximize" does not affect. Requested
 * points may violate them. Any c that is not finite is a failure.
 */
bundle_status bundle_supply_constraint(bundle_solver *solver,
                                       int constraint,
                                       double c,
                                       const double *g,
                                       double c_error,
                                       double g_error);

/**
 * As bundle_supply, for any function, with g[index[k]] = value[k] for k < count and 0 elsewhere. Entries
 * with one index are added up. function counts the components (or the objectives) first, and then the
 * constraints.
 */
bundle_status bundle_supply_sparse(bundle_solver *solver,
                                   int function,
                                   double f,
                                   int count,
                                   const int *index,
                                   const double *value,
                                   double f_error,
                                   double g_error);

/**
 * Answers that the requested x is outside this function's domain: violation + g'(y - x) <= 0 for every y
 * inside it, and violation > 0. That is a Benders feasibility cut, or the ray of an unbounded Lagrangian
 * subproblem. "maximize" changes no sign here. function counts as in bundle_supply_sparse.
 *
 * No later request violates the cut by more than rounding. The other functions need no answer at x, and
 * those that they get are kept. The call may be repeated for more cuts of one function. The start may be
 * outside the domain, and an empty domain ends the run as BUNDLE_INFEASIBLE. If the function's cuts have
 * primal vectors, attach the ray: bundle_get_primal adds it with a weight of its own.
 */
bundle_status bundle_supply_infeasible(bundle_solver *solver,
                                       int function,
                                       double violation,
                                       const double *g);

/**
 * As bundle_supply_infeasible, with g given as in bundle_supply_sparse.
 */
bundle_status bundle_supply_infeasible_sparse(bundle_solver *solver,
                                              int function,
                                              double violation,
                                              int count,
                                              const int *index,
                                              const double *value);

/**
 * Adds the cut y -> value + g'(y - x) for a function that has been answered at the requested x: a
 * subproblem's second-best solution, say, or the tangent of a piece that is not the largest. Its value
 * may be below the function's by any amount, which is no error; f_error and g_error are for the piece
 * that it comes from. function counts as in bundle_supply_sparse. All numbers must be finite.
 * If the function is the largest of a few hundred smooth ones or fewer, give them all, the largest too,
 * in the same order each time: the default method then learns the curvature of each.
 */
bundle_status bundle_supply_cut(bundle_solver *solver,
                                int function,
                                double value,
                                const double *g,
                                double f_error,
                                double g_error);

/**
 * Gives a second-order term at the requested point: n * n finite entries, of which the symmetric part is
 * used. It may be indefinite. For the default method it is the Hessian of the smooth piece that gave the
 * subgradient of the objective, which must have one component. It guides the steps for up to 50 variables,
 * without "controllable_accuracy", and no ending rests on it. For the method "noll" it is Q(x), and
 * "noll_curvature" must be "supplied".
 */
bundle_status bundle_supply_curvature(bundle_solver *solver, const double *matrix);

/**
 * Attaches a vector of size finite entries to the cut supplied or added last, typically the subproblem's
 * solution that gave it. The solver combines these vectors as it combines the cuts; see bundle_get_primal. A
 * function's first cut decides: all its cuts have a vector of that size, or none has. After an answer
 * that failed, the call is not needed and does nothing.
 */
bundle_status bundle_attach_primal(bundle_solver *solver, int size, const double *primal);

/**
 * Adds the cut y -> lambda_max(value + sum of (y[i] - x[i]) slope_i) for a function that has been answered at
 * the requested x. For f = lambda_max(A(x)), value is P'A(x)P for any orthonormal P, and slope_i its derivative.
 * Each matrix is symmetric, of this order, and packed by the rows of its lower triangle. slope holds n of
 * them. All numbers must be finite. Under "maximize" the objective's cut is the least eigenvalue.
 * The errors are those of bundle_supply_cut, and hold for each cut v'(...)v with a unit vector v. function
 * counts as in bundle_supply_sparse. The published methods refuse it.
 *
 * An answer may have several matrix cuts. They replace those of the function's earlier answers. If the
 * function has primal vectors, bundle_attach_primal must follow, with a packed matrix B_j for each of their
 * entries: the cut of v has the entries v'B_j v.
 */
bundle_status bundle_supply_matrix_cut(bundle_solver *solver,
                                       int function,
                                       int order,
                                       const double *value,
                                       const double *slope,
                                       double f_error,
                                       double g_error);

/**
 * The combinations of the last matrix cut's basis P that the function's next one should keep: *count
 * orthonormal vectors of that cut's order, end to end. With them as the columns of C, let the next basis span
 * PC and the new eigenvectors. *count is at most the order, so order * order entries are always enough, and it
 * is 0 before the first matrix cut. With a null combinations only *count is written.
 */
bundle_status bundle_get_matrix_basis(const bundle_solver *solver,
                                      int function,
                                      int *count,
                                      double *combinations);

/**
 * The order of the last matrix cut that a function was given, or 0.
 */
bundle_status bundle_get_matrix_order(const bundle_solver *solver, int function, int *order);

/**
 * In place of bundle_step: finds work for an idle worker. Any number of tasks may be outstanding, and
 * they are answered in any order. The same calls in the same order give the same bits.
 *
 * BUNDLE_EVALUATE: evaluate this one function at x, and answer under this ticket whenever you like.
 * function counts as in bundle_supply_sparse. The task is selected; see bundle_select_task.
 *
 * BUNDLE_OK: there is nothing to hand out until an answer comes.
 *
 * From 2 up: the run has ended, and x is the best point found, at which every function was evaluated.
 * Tasks that are still outstanding may be answered or forgotten.
 *
 * With "convex", the default method and no "constraints", the solver leaves a point as soon as it knows
 * enough of it, and late answers serve as cuts. Otherwise, or with "whole_rounds", each point is evaluated
 * in full. After bundle_load, the
 * outstanding tasks are handed out again, under their old tickets.
 */
bundle_status bundle_next_task(bundle_solver *solver, double *x, int *function, int *ticket);

/**
 * Answers a task, as bundle_supply answers a request, and selects it, so that bundle_supply_cut and
 * bundle_attach_primal may follow. A ticket that is unknown or already answered is refused.
 */
bundle_status bundle_supply_task(bundle_solver *solver,
                                 int ticket,
                                 double f,
                                 const double *g,
                                 double f_error,
                                 double g_error);

/**
 * Turns the calls that concern a request to this outstanding task: bundle_supply_sparse,
 * bundle_supply_infeasible and the other ways to answer, with the task's own function; bundle_supply_cut
 * and bundle_attach_primal; bundle_requested_accuracy, bundle_cutoff and "requested_point". That lasts
 * until the next call that takes or gives a ticket, so threads that share a handle must hold a lock of
 * their own from the selection to the last call that relies on it.
 */
bundle_status bundle_select_task(bundle_solver *solver, int ticket);

/**
 * Hands back a task that will not be answered, as when its worker is lost. The ticket is void, and the
 * work is handed out again if it is still needed.
 */
bundle_status bundle_return_task(bundle_solver *solver, int ticket);

/**
 * Reads an option, or one of these results. Results can be read at any time.
 *
 *   evaluations         requests answered, failures included
 *   serious_steps       evaluations that moved the centre
 *   null_steps          evaluations that only improved the model
 *   failed_evaluations  points that could not be evaluated
 *   dimension           n
 *   linear_constraints  how many rows there are
 *   cuts                how many cuts bundle_get_cut lists
 *   feasibility_cuts    how many of those, the last, came from bundle_supply_infeasible
 *   repeated_point      1 if the pending request is for the point of the last one, so that you can resume
 *   tasks_answered      tasks answered, each for one function
 *   tasks_outstanding   tasks handed out and not answered
 *   certified           1 if the inequality under "aggregate_error" is proved by your promises
 *   proved              1 if the run has ended, and its status is proved and not estimated
 */
bundle_status bundle_get_int(const bundle_solver *solver, const char *name, int *value);

/**
 * Reads a numeric option, a result of bundle_get_int, or one of these. x is the best point so far, and a
 * figure that is not known yet is NaN.
 *
 *   value               the objective at x, with the linear term; of several objectives, the first
 *   value_error         a bound on the error of "value", or BUNDLE_UNKNOWN_BOUND
 *   violation           the largest nonsmooth constraint at x, or 0 if that is larger
 *   aggregate_error     e in f(y) >= f(x) - e - ||G|| ||y - x|| for all feasible y, if "certified"
 *   aggregate_norm      ||G||
 *   lower_bound         a proved bound on the optimal value, or -infinity
 *   upper_bound         likewise, or +infinity
 *   predicted_decrease  the gain that the model expects of the next step
 *   noise_estimate      the error in the values that the method reckons with
 *   solver_time         seconds spent in bundle_step
 *   elapsed_time        seconds that count towards "time_limit", the oracle's included
 */
bundle_status bundle_get_real(const bundle_solver *solver, const char *name, double *value);

/**
 * Reads any option or number as text, or one of these, which are "" if there is nothing to say.
 *
 *   stop_reason    why the run ended, with the evidence
 *   warning        a promise that the oracle's answers have broken
 *   oracle_report  what "check_oracle" found
 *
 * The string belongs to the solver, and lasts until the same name is read again or the solver is destroyed.
 */
bundle_status bundle_get_string(const bundle_solver *solver, const char *name, const char **value);

/**
 * Copies one of these vectors to values. size must be its length.
 *
 *   point                   n                   the best point so far
 *   centre                  n                   where the last serious step led, as a rule "point"
 *   requested_point         n                   the point of the pending request
 *   answered                one a function      1 if it is answered at that point, else 0
 *   aggregate_subgradient   n                   G, which includes the feasible set's normal
 *   certified_radius        n                   how far from the point, in each variable, nothing is better by the tolerance
 *   objective_values        objectives          at "point"
 *   constraint_values       constraints         at "point"
 *   bound_multipliers       n                   positive at an upper bound, negative at a lower
 *   slacks                  n                   minus those, where "point" is on that bound, else 0
 *   row_multipliers         linear_constraints  with the signs of "bound_multipliers"
 *   ball_multiplier         1                   at least 0
 *   constraint_multipliers  constraints         at least 0
 *   objective_multipliers   objectives          the weights for which "point" is optimal
 */
bundle_status bundle_get_vector(const bundle_solver *solver,
                                const char *name,
                                int size,
                                double *values);

/**
 * The convex combination of a component's attached vectors, with the weights of the aggregate cut. For a
 * Lagrangian dual it tends to a solution of the convexified primal problem. size is that of the attached
 * vectors. component is 0 if the objective is not a sum, and counts as function in bundle_supply_sparse.
 */
bundle_status bundle_get_primal(const bundle_solver *solver, int component, int size, double *primal);

/**
 * The vector that was attached to a component's answer at one place: "point", "centre", or "candidate",
 * which is the last point that could be evaluated. For a Lagrangian dual it solves the subproblem there.
 * The other arguments are those of bundle_get_primal.
 */
bundle_status bundle_get_primal_at(const bundle_solver *solver,
                                   const char *place,
                                   int component,
                                   int size,
                                   double *primal);

/**
 * Describes one of the "cuts" that are stored, so that you can extend it to new variables: its function,
 * counted as in bundle_supply_sparse, and its primal vector, for which primal has room for capacity
 * entries. An aggregate cut has the combination of its parts' vectors. Either pointer may be null. The
 * numbering holds until the next step or task, or change of the variables or the cuts. The last
 * "feasibility_cuts" of them are feasibility cuts.
 */
bundle_status bundle_get_cut(const bundle_solver *solver,
                             int cut,
                             int *function,
                             int capacity,
                             double *primal);

/**
 * Says that the functions have changed, as they do from a node of branch and bound to its child. shift has
 * an entry for each of the "cuts": 0 keeps the cut, any other finite number is added to its constant (the
 * value or the violation that you supplied), and NaN drops it. A null pointer drops them all. Judge each by
 * its primal vector, from bundle_get_cut: what is kept must be a cut of the new function.
 *
 * All values are forgotten, so the centre is evaluated again. It may be called when bundle_add_variables may.
 */
bundle_status bundle_revise_cuts(bundle_solver *solver, const double *shift);

/**
 * Appends count variables, which start at 0, and with which at 0 every function must be what it was.
 * lower and upper are their bounds, of count entries each or null. They have 0 in the rows, the linear
 * term and the ball's centre.
 *
 * entries[cut * count + j] is the subgradient entry of stored cut number cut for new variable j: in a
 * Lagrangian dual, what the oracle would have returned for it at that cut's primal vector. If entries is
 * null, the cuts are dropped.
 *
 * n grows at once, so pass longer arrays from now on. A request that is unanswered is withdrawn; once any
 * of it is answered, finish it and call bundle_step first. With tasks the call may come at any time, and
 * voids every outstanding ticket.
 */
bundle_status bundle_add_variables(bundle_solver *solver,
                                   int count,
                                   const double *lower,
                                   const double *upper,
                                   const double *entries);

/**
 * Fixes count distinct variables at 0 and removes them; the others keep their order. The cuts are kept.
 * It may be called when bundle_add_variables may.
 */
bundle_status bundle_remove_variables(bundle_solver *solver, int count, const int *index);

/**
 * Makes variable k the one that was order[k], which names each variable once. The cuts, the feasible set
 * and the points follow. It may be called when bundle_add_variables may.
 */
bundle_status bundle_reorder_variables(bundle_solver *solver, const int *order);

/**
 * One of the "cuts" that are stored, numbered as in bundle_get_cut, as y -> *constant + g'y. g has n entries.
 * The cut has been moved by the errors that you stated, so it lies below a convex function, or above a concave
 * objective under "maximize". The linear term is no part of it. A feasibility cut is at most 0 on the domain.
 *
 * Where components are grouped, only the sums of their cuts are stored, and the call is refused.
 */
bundle_status bundle_get_cut_terms(const bundle_solver *solver,
                                   int cut,
                                   double *constant,
                                   double *g);

/**
 * Adds the cut y -> constant + g'y of a function, counted as in bundle_supply_sparse, at any time, also before
 * the first step. It may lie above the function by error and no more, or below the objective under "maximize".
 * error is 0 for a valid cut, and may be BUNDLE_UNKNOWN_BOUND. If the function's cuts have primal vectors,
 * bundle_attach_primal must follow, or the cut is left out with a "warning".
 *
 * It counts among the "cuts" at once, and the first step that has a value for the centre takes it in. A request
 * stays pending, and a run that had ended goes on. The published methods refuse the call.
 */
bundle_status bundle_add_cut(bundle_solver *solver,
                             int function,
                             double constant,
                             const double *g,
                             double error);

/**
 * Writes a checkpoint at any moment, even with a request half answered. The file is replaced atomically:
 * a kill or a full disk leaves the old one whole. A symbolic link is followed, and a read-only file
 * is not replaced.
 */
bundle_status bundle_save(bundle_solver *solver, const char *path);

/**
 * Makes a solver from a checkpoint of this or an earlier release; with the same release it goes on bit
 * for bit as the saved one would have. bundle_step repeats a request that was pending. For one that was
 * half answered, read "requested_point" and "answered". On failure *solver is null, and
 * bundle_last_error(NULL) says why.
 */
bundle_status bundle_load(const char *path, bundle_solver **solver);

/**
 * As bundle_save, to a buffer of capacity bytes. *size is set to the checkpoint's length, also when the
 * call is refused because the buffer is too small. A null buffer only asks for that length.
 */
bundle_status bundle_save_memory(bundle_solver *solver, void *buffer, size_t capacity, size_t *size);

/**
 * As bundle_load, from the size bytes of a checkpoint.
 */
bundle_status bundle_load_memory(const void *buffer, size_t size, bundle_solver **solver);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BUNDLE_H */
