#include "variables.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "lookup.h"
#include "printing.h"
#include "solver.h"

double cb_get_plus_infinity(void) { return DBL_MAX / 10000; }

double cb_get_minus_infinity(void) { return -cb_get_plus_infinity(); }

static double as_bound(double bound) {
    return isgreaterequal(fabs(bound), cb_get_plus_infinity()) ? copysign(INFINITY, bound) : bound;
}

/* The two sides may cross until the next step, since they are set one by one. */
static int set_bound(cb_problemp p, int i, double bound, bool is_upper) {
    if (!bundle_cb_is_open(p)) return 1;
    if (i < 0 || i >= p->variables.count) return bundle_cb_fail(p, "there is no variable with this index");
    if (isnan(bound)) return bundle_cb_fail(p, "a bound must be a number");
    (is_upper ? p->variables.upper : p->variables.lower)[i] = as_bound(bound);
    p->new_bounds = true;
    return 0;
}

int cb_set_lower_bound(cb_problemp p, int i, double bound) { return set_bound(p, i, bound, false); }

int cb_set_upper_bound(cb_problemp p, int i, double bound) { return set_bound(p, i, bound, true); }

static bool allocate(struct variables *variables, int count) {
    enum { ARRAYS = 5 };
    size_t size = (size_t)count + 1;
    double *block = calloc(size, ARRAYS * sizeof *block);
    if (!block) return false;
    *variables = (struct variables){count, block, block + size, block + 2 * size, block + 3 * size, block + 4 * size};
    return true;
}

void bundle_cb_free_variables(struct variables *variables) {
    free(variables->lower);
    *variables = (struct variables){.count = -1};
}

static void copy_variable(struct variables *to, int i, const struct variables *from, int j) {
    to->lower[i] = from->lower[j];
    to->upper[i] = from->upper[j];
    to->centre[i] = from->centre[j];
    to->candidate[i] = from->candidate[j];
}

/* If the solver could not follow the change, the next one starts from the centre. */
static void replace_variables(cb_problemp p, const struct variables *variables, bool solver_followed) {
    if (!solver_followed) bundle_cb_drop_solver(p);
    bundle_cb_free_variables(&p->variables);
    p->variables = *variables;
}

/* A function that cannot extend one of its cuts loses them all. */
static void extend_cut(cb_problemp p, int cut, int count, int *index, double *primal, double *entries) {
    int i = 0;
    bundle_get_cut(p->solver, cut, &i, 0, NULL);
    struct function *function = &p->functions[i];
    if (function->primal_size == 0) primal = NULL;
    function->is_outdated |= !function->extension;
    if (function->is_outdated) return;
    bundle_get_cut(p->solver, cut, NULL, function->primal_size, primal);
    for (int k = 0; k < count; k++) index[k] = p->variables.count + k;
    p->in_callback = true;
    function->is_outdated = function->extension(function->key, primal, count, index, entries) != 0;
    p->in_callback = false;
    for (int k = 0; k < count; k++) function->is_outdated |= !isfinite(entries[k]);
    for (int k = 0; function->is_outdated && k < count; k++) entries[k] = 0;
}

static bool append_in_solver(cb_problemp p, int count, const double *lower, const double *upper) {
    int cuts = 0, longest = 1;
    if (!p->solver || p->variables.count == 0) return false;
    if (count == 0) return true;
    bundle_get_int(p->solver, "cuts", &cuts);
    for (int i = 0; i < p->function_count; i++)
        if (p->functions[i].primal_size > longest) longest = p->functions[i].primal_size;
    double *entries = calloc((size_t)cuts + 1, (size_t)count * sizeof *entries);
    double *primal = calloc((size_t)longest, sizeof *primal);
    int *index = calloc((size_t)count, sizeof *index);
    bool appended = entries && primal && index;
    for (int cut = 0; appended && cut < cuts; cut++)
        extend_cut(p, cut, count, index, primal, entries + (size_t)cut * (size_t)count);
    appended = appended && bundle_add_variables(p->solver, count, lower, upper, entries) == BUNDLE_OK;
    free(entries);
    free(primal);
    free(index);
    return appended;
}

int cb_append_variables(cb_problemp p, int count, double *lower, double *upper) {
    struct variables wider;
    if (!bundle_cb_is_open(p)) return 1;
    const int m = p->variables.count;
    if (count < 0 || count > BUNDLE_MAX_DIMENSION - m) return bundle_cb_fail(p, "the number of variables is invalid");
    if (!allocate(&wider, m + count)) return bundle_cb_fail(p, "there is not enough memory");
    for (int i = 0; i < m; i++) copy_variable(&wider, i, &p->variables, i);
    for (int i = m; i < m + count; i++) {
        wider.lower[i] = lower ? as_bound(lower[i - m]) : -INFINITY;
        wider.upper[i] = upper ? as_bound(upper[i - m]) : INFINITY;
        wider.centre[i] = wider.candidate[i] = fmin(fmax(0, wider.lower[i]), wider.upper[i]);
        if (!islessequal(wider.lower[i], wider.upper[i]) || !isfinite(wider.centre[i])) {
            bundle_cb_free_variables(&wider);
            return bundle_cb_fail(p, "the bounds of a new variable leave it no value");
        }
    }
    replace_variables(p, &wider, append_in_solver(p, count, wider.lower + m, wider.upper + m));
    return 0;
}

/* `uses` tells how often each variable stands in old_index, and is overwritten. The solver cannot double one. */
static bool reassign_in_solver(cb_problemp p, int count, const int *old_index, int *uses) {
    int *list = p->solver && count > 0 ? calloc((size_t)p->variables.count, sizeof *list) : NULL;
    int *new_index = uses, removed = 0;
    if (!list) return false;
    for (int i = 0; i < p->variables.count; i++) {
        if (uses[i] == 0) list[removed++] = i;
        new_index[i] = i - removed;
    }
    bool followed =
        count + removed == p->variables.count && bundle_remove_variables(p->solver, removed, list) == BUNDLE_OK;
    for (int k = 0; followed && k < count; k++) list[k] = new_index[old_index[k]];
    followed = followed && bundle_reorder_variables(p->solver, list) == BUNDLE_OK;
    free(list);
    return followed;
}

/* How often each variable stands in `index`; null, with a message, if that is no list of variables. */
static int *count_uses(cb_problemp p, int count, const int *index) {
    if (!bundle_cb_is_open(p)) return NULL;
    bool valid = count == 0 || (count > 0 && count <= BUNDLE_MAX_DIMENSION && index);
    for (int k = 0; valid && k < count; k++) valid = index[k] >= 0 && index[k] < p->variables.count;
    int *uses = valid ? calloc((size_t)p->variables.count + 1, sizeof *uses) : NULL;
    if (!uses) bundle_cb_fail(p, valid ? "there is not enough memory" : "the list of variables is invalid");
    for (int k = 0; uses && k < count; k++) uses[index[k]]++;
    return uses;
}

int cb_reassign_variables(cb_problemp p, int count, int *old_index) {
    struct variables chosen;
    int *uses = count_uses(p, count, old_index);
    if (!uses) return 1;
    bool allocated = allocate(&chosen, count);
    if (allocated) {
        for (int k = 0; k < count; k++) copy_variable(&chosen, k, &p->variables, old_index[k]);
        replace_variables(p, &chosen, reassign_in_solver(p, count, old_index, uses));
    }
    free(uses);
    return allocated ? 0 : bundle_cb_fail(p, "there is not enough memory");
}

int cb_delete_variables(cb_problemp p, int count, int *index, int *old_index) {
    int *uses = count_uses(p, count, index), *rest = uses, kept = 0;
    if (!uses) return 1;
    for (int i = 0; i < p->variables.count; i++)
        if (uses[i] == 0) rest[kept++] = i;
    int failed = kept + count == p->variables.count ? cb_reassign_variables(p, kept, rest)
                                                    : bundle_cb_fail(p, "a variable is named twice");
    for (int k = 0; !failed && old_index && k < kept; k++) old_index[k] = rest[k];
    free(uses);
    return failed;
}
