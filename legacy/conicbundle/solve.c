/* The loop. Between calls the solver has taken in every answer, and its next request is left unanswered. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "problem.h"

/* The original's limit, which its callers cannot change. */
enum { MOST_FAILURES = 10 };

/* What a step returns, in place of a status, once it has said why it failed. */
enum { FAILED = -1 };

static int solver_dimension(cb_problemp p) { return p->variables.count > 0 ? p->variables.count : 1; }

static bundle_status give_up(cb_problemp p) {
    bundle_cb_fail(p, bundle_last_error(p->solver));
    bundle_cb_drop_solver(p);
    return FAILED;
}

/* The original stops on the value alone, however far its approximate primal is from feasible. */
static bool create_solver(cb_problemp p) {
    p->new_bounds = p->new_parameters = true;
    return bundle_create(solver_dimension(p), p->variables.centre, &p->solver) == BUNDLE_OK &&
           bundle_set_int(p->solver, "convex", 1) == BUNDLE_OK &&
           bundle_set_string(p->solver, "error_model", "lower") == BUNDLE_OK &&
           bundle_set_int(p->solver, "controllable_accuracy", 1) == BUNDLE_OK &&
           bundle_set_real(p->solver, "primal_tolerance", INFINITY) == BUNDLE_OK &&
           bundle_set_int(p->solver, "components", p->function_count) == BUNDLE_OK &&
           bundle_set_int(p->solver, "max_evaluations", INT_MAX) == BUNDLE_OK;
}

/* The option file comes last, so that it can overrule a program that nobody can recompile. */
static bool pass_parameters(cb_problemp p) {
    const int log_level = p->print_level < 2 ? 0 : p->print_level == 2 ? 2 : 3;
    const char *file = getenv("BUNDLE_OPTIONS");
    return bundle_set_real(p->solver, "tolerance", p->parameters.precision) == BUNDLE_OK &&
           bundle_set_int(p->solver, "log_level", log_level) == BUNDLE_OK &&
           (!file || !*file || bundle_read_options(p->solver, file) == BUNDLE_OK);
}

/* Brings the solver in line with the problem. Returns false, with a message, if it cannot. */
static bool prepare(cb_problemp p) {
    if (!bundle_cb_is_open(p)) return false;
    if (p->function_count == 0) return !bundle_cb_fail(p, "call cb_add_function first");
    bundle_cb_drop_outdated_cuts(p);
    if ((!p->solver && !create_solver(p)) || (p->new_parameters && !pass_parameters(p))) {
        give_up(p);
        return false;
    }
    p->new_parameters = false;
    if (p->new_bounds && bundle_set_bounds(p->solver, p->variables.lower, p->variables.upper) < 0)
        return !bundle_cb_fail(p, bundle_last_error(p->solver));
    p->new_bounds = false;
    return true;
}

static bool has_centre_value(cb_problemp p) { return !isnan(bundle_cb_figure(p, "value")); }

static bundle_status step(cb_problemp p) {
    bundle_status status = bundle_step(p->solver, p->variables.request);
    if (status < 0) return give_up(p);
    bundle_get_vector(p->solver, "point", solver_dimension(p), p->variables.centre);
    if (has_centre_value(p))
        p->progress.objective = bundle_cb_figure(p, "value") + fmax(bundle_cb_figure(p, "value_error"), 0);
    return status;
}

/* Answers the request, and steps. After a failure the solver steps back, unless it has no centre to step back to:
   it would then look for another, and the caller asked for this one. */
static bundle_status answer_and_step(cb_problemp p) {
    const int answered = bundle_cb_evaluate(p, true);
    if (answered == p->function_count) return step(p);
    if (has_centre_value(p) && bundle_supply_component(p->solver, answered, NAN, NULL, 0, 0) == BUNDLE_OK) step(p);
    else bundle_cb_drop_solver(p);
    return FAILED;
}

static int code_of_ending(cb_problemp p, bundle_status status) {
    switch (status) {
    case FAILED:
    case BUNDLE_EVALUATE: return 0;
    case BUNDLE_CONVERGED:
    case BUNDLE_TARGET_REACHED: return PRECISE;
    case BUNDLE_NOISE_LIMITED: return bundle_cb_figure(p, "value_error") != 0 ? ORACLE_FAILURES : INVALID_VALUES;
    case BUNDLE_MAX_EVALUATIONS: return OUT_OF_EVALUATIONS;
    case BUNDLE_TIME_LIMIT: return OUT_OF_TIME;
    case BUNDLE_UNBOUNDED: return UNBOUNDED;
    case BUNDLE_ORACLE_FAILED: return ORACLE_FAILURES;
    default: return NO_PROGRESS;
    }
}

static int code_of_limits(cb_problemp p) {
    const int limit = p->parameters.evaluation_limit;
    return (limit >= 0 && p->progress.evaluations >= limit ? OUT_OF_EVALUATIONS : 0) |
           (p->progress.failures >= MOST_FAILURES ? ORACLE_FAILURES : 0);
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
    if (!prepare(p)) return 1;
    bundle_status status = step(p);
    while (status == BUNDLE_EVALUATE && !has_centre_value(p)) status = answer_and_step(p);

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

int cb_set_new_center_point(cb_problemp p, double *y) {
    if (!prepare(p)) return 1;
    if (bundle_move_centre(p->solver, p->variables.count > 0 ? y : p->variables.centre) < 0)
        return bundle_cb_fail(p, bundle_last_error(p->solver));
    p->progress.termination_code = 0;
    if (step(p) == FAILED) return 1;
    if (!has_centre_value(p)) return answer_and_step(p) == FAILED;
    /* The solver knows this point already, but callers count on what their oracles do when called. */
    memcpy(p->variables.request, p->variables.centre, (size_t)p->variables.count * sizeof(double));
    return bundle_cb_evaluate(p, false) < p->function_count;
}
