/* The parameters. The solver hears of a change when it is next stepped. */
#include <math.h>

#include "lookup.h"
#include "printing.h"

void cb_set_defaults(cb_problemp p) {
    if (!p) return;
    p->parameters = (struct parameters){.precision = 1e-5, .weight = -1, .evaluation_limit = -1};
    p->new_parameters = true;
}

int cb_set_term_relprec(cb_problemp p, double precision) {
    if (!p || !isfinite(precision) || precision < 0) return bundle_cb_fail(p, "the precision must be at least 0");
    p->new_parameters |= precision != p->parameters.precision;
    p->parameters.precision = precision;
    return 0;
}

void cb_set_eval_limit(cb_problemp p, int limit) {
    if (p) p->parameters.evaluation_limit = limit;
}

void cb_set_print_level(cb_problemp p, int level) {
    if (!p) return;
    p->new_parameters |= level != p->print_level;
    p->print_level = level;
    p->has_print_level = true;
}

void cb_clear_fail_counts(cb_problemp p) {
    if (p) p->progress.failures = 0;
}

static struct function *to_be_sized(cb_problemp p, void *key, int size) {
    if (size > 0) return bundle_cb_find(p, key);
    bundle_cb_fail(p, "a number of subgradients must be at least 1");
    return NULL;
}

int cb_set_max_new_subgradients(cb_problemp p, void *key, int max_cuts) {
    struct function *function = to_be_sized(p, key, max_cuts);
    if (function) function->max_cuts = max_cuts;
    return !function;
}

int cb_set_max_bundlesize(cb_problemp p, void *key, int size) {
    struct function *function = to_be_sized(p, key, size);
    if (function) function->bundle_size = size;
    return !function;
}

int cb_set_max_modelsize(cb_problemp p, void *key, int size) {
    struct function *function = to_be_sized(p, key, size);
    if (!function) return 1;
    function->model_size = size;
    p->is_second_generation = true;
    return 0;
}

int cb_get_bundle_parameters(cb_problemp p, void *key, int *first, int *second) {
    const struct function *function = bundle_cb_find(p, key);
    if (!function) return 1;
    if (first) *first = p->is_second_generation ? function->model_size : function->bundle_size;
    if (second) *second = p->is_second_generation ? function->bundle_size : function->max_cuts;
    return 0;
}

int cb_set_next_weight(cb_problemp p, double weight) {
    if (!p || !isfinite(weight) || weight <= 0) return bundle_cb_fail(p, "a weight must be positive");
    p->parameters.weight = weight;
    return 0;
}

int cb_set_min_weight(cb_problemp p, double weight) {
    if (!p || isnan(weight)) return bundle_cb_fail(p, "a weight must be a number");
    p->parameters.min_weight = weight;
    return 0;
}

int cb_set_max_weight(cb_problemp p, double weight) {
    if (!p || isnan(weight)) return bundle_cb_fail(p, "a weight must be a number");
    p->parameters.max_weight = weight;
    return 0;
}

double cb_get_last_weight(cb_problemp p) { return p ? p->parameters.weight : -1; }

int cb_set_variable_metric(cb_problemp p, int kind) {
    (void)kind;
    if (p) p->is_second_generation = true;
    return !p;
}

void cb_set_inner_update_limit(cb_problemp p, int limit) {
    (void)p;
    (void)limit;
}

void cb_set_active_bounds_fixing(cb_problemp p, int allowed) {
    if (p) p->parameters.reports_fixed_bounds = allowed != 0;
}
