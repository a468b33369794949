/* The loop. Between calls the solver has taken in every answer, and its next request is left unanswered. */
#include <math.h>

#include "lookup.h"
#include "oracle.h"
#include "printing.h"
#include "solver.h"

/* The original's limit, which its callers cannot change. */
enum { MOST_FAILURES = 10 };

/* What a step returns, in place of a status, once it has said why it failed. */
enum { FAILED = -1 };

static bool has_centre_value(cb_problemp p) { return !isnan(bundle_cb_figure(p, "value")); }

static int code_of_failures(cb_problemp p) { return p->progress.failures >= MOST_FAILURES ? ORACLE_FAILURES : 0; }

static bundle_status step(cb_problemp p) {
    bundle_status status = bundle_step(p->solver, p->variables.request);
    if (status < 0) {
        bundle_cb_give_up(p);
        return FAILED;
    }
    bundle_get_vector(p->solver, "point", bundle_cb_solver_dimension(p), p->variables.centre);
    p->progress.objective = has_centre_value(p)
                                ? bundle_cb_figure(p, "value") + fmax(bundle_cb_figure(p, "value_error"), 0)
                                : cb_get_plus_infinity();
    return status;
}

/* Answers the request, and steps. After a failure the solver steps back, unless it has no centre to step back to:
   it would then look for another, and the caller asked for this one. So a new solver asks for it again. */
static bundle_status answer_and_step(cb_problemp p) {
    int function;
    const enum verdict verdict = bundle_cb_evaluate(p, &function);
    if (verdict != ANSWERED &&
        (!has_centre_value(p) || bundle_supply_component(p->solver, function, NAN, NULL, 0, 0) < 0)) {
        bundle_cb_drop_solver(p);
        if (!bundle_cb_prepare(p)) return FAILED;
    }
    const bundle_status status = step(p);
    return verdict == FAULTY ? FAILED : status;
}

/* An oracle is blamed only for errors beyond the finest precision that it is ever asked for. The rest is rounding. */
static int code_of_noise(cb_problemp p) {
    const double rounding = FINEST_PRECISION * (1 + fabs(p->progress.objective));
    if (bundle_cb_figure(p, "value_error") > rounding) return ORACLE_FAILURES;
    return bundle_cb_figure(p, "noise_estimate") > rounding ? INVALID_VALUES : NO_PROGRESS;
}

static int code_of_ending(cb_problemp p, bundle_status status) {
    switch (status) {
    case FAILED:
    case BUNDLE_EVALUATE: return 0;
    case BUNDLE_CONVERGED:
    case BUNDLE_TARGET_REACHED: return PRECISE;
    case BUNDLE_NOISE_LIMITED: return code_of_noise(p);
    case BUNDLE_MAX_EVALUATIONS: return OUT_OF_EVALUATIONS;
    case BUNDLE_TIME_LIMIT: return OUT_OF_TIME;
    case BUNDLE_UNBOUNDED: return UNBOUNDED;
    case BUNDLE_ORACLE_FAILED: return ORACLE_FAILURES;
    default: return NO_PROGRESS;
    }
}

static int code_of_limits(cb_problemp p) {
    const int limit = p->parameters.evaluation_limit;
    return (limit >= 0 && p->progress.evaluations >= limit ? OUT_OF_EVALUATIONS : 0) | code_of_failures(p);
}

/* Callers read these after they have changed the variables, when the solver may no longer know them. */
static void note_aggregate(cb_problemp p, bool has_request) {
    const double norm = bundle_cb_figure(p, "aggregate_norm");
    const double decrease = bundle_cb_figure(p, has_request ? "predicted_decrease" : "aggregate_error");
    struct parameters *parameters = &p->parameters;
    double squares = 0;
    if (!isfinite(norm)) return;
    p->progress.aggregate_norm = norm;
    p->progress.predicted_decrease = isfinite(decrease) ? decrease : 0;
    for (int i = 0; has_request && i < p->variables.count; i++)
        squares += pow(p->variables.request[i] - p->variables.centre[i], 2);
    if (norm > 0 && squares > 0) parameters->weight = norm / sqrt(squares);
    if (parameters->weight <= 0) parameters->weight = 1;
    parameters->weight = fmax(parameters->weight, parameters->min_weight);
    if (parameters->max_weight > 0) parameters->weight = fmin(parameters->weight, parameters->max_weight);
}

/* A call that is to stop at a descent step reports no ending with it, and leaves that to the next. So a caller
   that adds variables after each step has its turn, as with the original. */
static int solve(cb_problemp p, int max_null_steps, bool stop_at_descent) {
    if (!bundle_cb_prepare(p)) return 1;
    bundle_status status = step(p);
    while (status == BUNDLE_EVALUATE && !has_centre_value(p) && !code_of_failures(p)) status = answer_and_step(p);

    int null_steps = 0;
    bool paused = false;
    while (status == BUNDLE_EVALUATE && !paused && !code_of_limits(p)) {
        const double serious_steps = bundle_cb_figure(p, "serious_steps");
        p->progress.evaluations++;
        status = answer_and_step(p);
        if (status != FAILED && bundle_cb_figure(p, "serious_steps") > serious_steps) {
            p->progress.descents++;
            paused = stop_at_descent;
        } else {
            paused = ++null_steps == max_null_steps && status == BUNDLE_EVALUATE;
        }
    }
    p->progress.termination_code = paused && status != FAILED ? 0 : code_of_ending(p, status) | code_of_limits(p);
    if (status == FAILED) return 1;
    note_aggregate(p, status == BUNDLE_EVALUATE);
    bundle_cb_print_progress(p);
    return 0;
}

int cb_solve(cb_problemp p, int max_null_steps, int stop_at_descent) {
    if (p) p->is_second_generation = true;
    return solve(p, max_null_steps, stop_at_descent != 0);
}

int cb_do_descent_step(cb_problemp p) { return solve(p, 0, true); }

int cb_do_maxsteps(cb_problemp p, int max_null_steps) { return solve(p, max_null_steps, true); }

/* Whether y is a point. If so it becomes the centre, projected on the bounds. */
static bool take_centre(cb_problemp p, const double *y) {
    const struct variables *variables = &p->variables;
    for (int i = 0; i < variables->count; i++)
        if (!y || !isfinite(y[i])) return !bundle_cb_fail(p, "the new centre must be an array of finite numbers");
    for (int i = 0; i < variables->count; i++)
        variables->centre[i] = fmin(fmax(y[i], variables->lower[i]), variables->upper[i]);
    p->progress.termination_code = 0;
    p->progress.objective = cb_get_plus_infinity();
    return true;
}

/* The values are forgotten even if the centre stays, since a function may have risen without notice. */
int cb_set_new_center_point(cb_problemp p, double *y) {
    if (!bundle_cb_is_open(p) || !take_centre(p, y)) return 1;
    if (p->function_count == 0) return 0;
    if (p->solver && bundle_move_centre(p->solver, p->variables.centre) < 0) bundle_cb_drop_solver(p);
    bundle_cb_forget_values(p);
    if (!bundle_cb_prepare(p) || step(p) != BUNDLE_EVALUATE) return 1;
    return answer_and_step(p) == FAILED || !has_centre_value(p);
}
