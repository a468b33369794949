/* Reading the results. */
#include <stdlib.h>
#include <string.h>

#include "lookup.h"
#include "printing.h"

int cb_termination_code(cb_problemp p) { return p ? p->progress.termination_code : 0; }

double cb_get_objval(cb_problemp p) { return p ? p->progress.objective : 0; }

double cb_get_candidate_value(cb_problemp p) { return p ? p->progress.candidate_value : 0; }

double cb_get_sgnorm(cb_problemp p) { return p ? p->progress.aggregate_norm : 0; }

/* Whether there are variables, and an array to take an entry for each. */
static bool can_fill(cb_problemp p, const void *array) {
    if (!p || p->variables.count < 0) return !bundle_cb_fail(p, "call cb_init_problem first");
    return array || p->variables.count == 0 || !bundle_cb_fail(p, "the array for the result is null");
}

static int copy(double *to, const double *from, int count) {
    if (count > 0) memcpy(to, from, (size_t)count * sizeof *to);
    return 0;
}

int cb_get_center(cb_problemp p, double *y) {
    return can_fill(p, y) ? copy(y, p->variables.centre, p->variables.count) : 1;
}

int cb_get_candidate(cb_problemp p, double *y) {
    return can_fill(p, y) ? copy(y, p->variables.candidate, p->variables.count) : 1;
}

static bool read_vector(cb_problemp p, const char *name, double *vector) {
    const int m = p->variables.count;
    return m == 0 || (p->solver && bundle_get_vector(p->solver, name, m, vector) == BUNDLE_OK);
}

int cb_get_approximate_slacks(cb_problemp p, double *slacks) {
    if (!can_fill(p, slacks)) return 1;
    if (!read_vector(p, "slacks", slacks)) memset(slacks, 0, (size_t)p->variables.count * sizeof *slacks);
    return 0;
}

/* The caller frees it. */
static double *new_vector(cb_problemp p) {
    double *vector = calloc((size_t)p->variables.count + 1, sizeof *vector);
    if (!vector) bundle_cb_fail(p, "there is not enough memory");
    return vector;
}

int cb_get_subgradient(cb_problemp p, double *subgradient) {
    double *normal = can_fill(p, subgradient) ? new_vector(p) : NULL;
    const bool known =
        normal && read_vector(p, "bound_multipliers", normal) && read_vector(p, "aggregate_subgradient", subgradient);
    for (int i = 0; known && !p->is_second_generation && i < p->variables.count; i++) subgradient[i] -= normal[i];
    free(normal);
    return !known;
}

int cb_get_active_bounds_indicator(cb_problemp p, int *indicator) {
    double *slacks = can_fill(p, indicator) ? new_vector(p) : NULL;
    if (!slacks) return 1;
    if (p->parameters.reports_fixed_bounds) cb_get_approximate_slacks(p, slacks);
    for (int i = 0; i < p->variables.count; i++) indicator[i] = slacks[i] != 0;
    free(slacks);
    return 0;
}

int cb_get_fixed_active_bounds(cb_problemp p, int *indicator) {
    if (p) p->is_second_generation = true;
    return cb_get_active_bounds_indicator(p, indicator);
}

int cb_get_approximate_primal(cb_problemp p, void *key, double *primal) {
    const struct function *function = bundle_cb_find(p, key);
    if (!function || function->primal_size == 0) return !function;
    return !p->solver || bundle_get_primal(p->solver, (int)(function - p->functions), function->primal_size, primal) < 0;
}

int cb_get_center_primal(cb_problemp p, void *key, double *primal) {
    const struct function *function = bundle_cb_find(p, key);
    if (!function || function->primal_size == 0) return !function;
    const int i = (int)(function - p->functions);
    return !p->solver || bundle_get_primal_at(p->solver, "point", i, function->primal_size, primal) < 0;
}

/* Not from the solver, which may have put a higher cut of its own in the place of a coarse answer. */
int cb_get_candidate_primal(cb_problemp p, void *key, double *primal) {
    const struct function *function = bundle_cb_find(p, key);
    if (!function || function->primal_size == 0) return !function;
    const struct answer *answer = &function->answer;
    return answer->count < 1 || !primal ||
           copy(primal, answer->primals + (size_t)answer->highest * (size_t)function->primal_size, function->primal_size);
}

int cb_get_function_status(cb_problemp p, void *key) {
    const struct function *function = bundle_cb_find(p, key);
    return function ? function->answer.status : 1;
}

int cb_get_bundle_values(cb_problemp p, void *key, int *stored, int *given) {
    const struct function *function = bundle_cb_find(p, key);
    int cuts = 0, own = 0, i;
    if (!function) return 1;
    if (p->solver) bundle_get_int(p->solver, "cuts", &cuts);
    for (int cut = 0; cut < cuts; cut++)
        own += bundle_get_cut(p->solver, cut, &i, 0, NULL) == BUNDLE_OK && &p->functions[i] == function;
    if (stored) *stored = own;
    if (given) *given = function->answer.count;
    return 0;
}
