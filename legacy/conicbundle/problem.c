/* Making and clearing a problem, and its list of functions. */
#include "problem.h"

#include <math.h>
#include <stdlib.h>

/* What 0.3.11 reports before a size is set. */
enum { REPORTED_BUNDLE_SIZE = 50 };

cb_problemp cb_construct_problem(int no_bundle) {
    cb_problemp p = calloc(1, sizeof *p);
    (void)no_bundle;
    cb_clear(p);
    cb_set_defaults(p);
    return p;
}

int cb_destruct_problem(cb_problemp *p) {
    if (!p) return 1;
    if (*p && (*p)->in_callback) return bundle_cb_fail(*p, "a callback cannot destroy its problem");
    cb_clear(*p);
    free(*p);
    *p = NULL;
    return 0;
}

void cb_clear(cb_problemp p) {
    if (!p) return;
    if (p->in_callback) {
        bundle_cb_fail(p, "a callback cannot clear its problem");
        return;
    }
    bundle_cb_drop_solver(p);
    for (int i = 0; i < p->function_count; i++) free(p->functions[i].answer.values);
    free(p->functions);
    p->functions = NULL;
    p->function_count = 0;
    bundle_cb_free_variables(&p->variables);
    p->progress = (struct progress){0};
    p->started = clock();
}

int cb_init_problem(cb_problemp p, int m, double *lower, double *upper) {
    cb_clear(p);
    if (!p || p->in_callback) return 1;
    p->variables.count = 0;
    if (cb_append_variables(p, m, lower, upper) == 0) return 0;
    cb_clear(p);
    return 1;
}

static struct function *function_with(cb_problemp p, void *key) {
    for (int i = 0; p && i < p->function_count; i++)
        if (p->functions[i].key == key) return &p->functions[i];
    return NULL;
}

struct function *bundle_cb_find(cb_problemp p, void *key) {
    struct function *function = function_with(p, key);
    if (!function) bundle_cb_fail(p, "no function has this key");
    return function;
}

int cb_add_function(cb_problemp p, void *key, cb_functionp oracle, cb_subgextp extension, int primal_size) {
    if (!bundle_cb_is_open(p)) return 1;
    if (!oracle) return bundle_cb_fail(p, "the oracle is null");
    if (function_with(p, key)) return bundle_cb_fail(p, "another function has this key");
    struct function *functions = realloc(p->functions, ((size_t)p->function_count + 1) * sizeof *functions);
    if (!functions) return bundle_cb_fail(p, "there is not enough memory");
    p->functions = functions;
    functions[p->function_count++] = (struct function){.key = key,
                                                       .oracle = oracle,
                                                       .extension = extension,
                                                       .primal_size = primal_size > 0 ? primal_size : 0,
                                                       .max_cuts = 1,
                                                       .bundle_size = REPORTED_BUNDLE_SIZE,
                                                       .model_size = REPORTED_BUNDLE_SIZE};
    /* A solver's number of components is fixed. */
    bundle_cb_drop_solver(p);
    return 0;
}

int cb_reinit_function_model(cb_problemp p, void *key) {
    struct function *function = bundle_cb_is_open(p) ? bundle_cb_find(p, key) : NULL;
    if (!function) return 1;
    function->is_outdated = true;
    return 0;
}

int cb_get_dim(cb_problemp p) { return p ? p->variables.count : -1; }

int cb_get_n_functions(cb_problemp p) { return p ? p->function_count : 0; }

bool bundle_cb_is_open(cb_problemp p) {
    if (!p) return false;
    if (p->in_callback) return !bundle_cb_fail(p, "a callback cannot change or solve its problem");
    if (p->variables.count < 0) return !bundle_cb_fail(p, "call cb_init_problem first");
    return true;
}

double bundle_cb_figure(cb_problemp p, const char *name) {
    double figure = NAN;
    if (p->solver) bundle_get_real(p->solver, name, &figure);
    return figure;
}

void bundle_cb_drop_solver(cb_problemp p) {
    bundle_destroy(p->solver);
    p->solver = NULL;
}

void bundle_cb_drop_outdated_cuts(cb_problemp p) {
    bool any = false;
    int cuts = 0, i;
    for (i = 0; i < p->function_count; i++) any |= p->functions[i].is_outdated;
    if (any && p->solver) {
        bundle_get_int(p->solver, "cuts", &cuts);
        double *shift = calloc((size_t)cuts + 1, sizeof *shift);
        for (int cut = 0; shift && cut < cuts; cut++)
            if (bundle_get_cut(p->solver, cut, &i, 0, NULL) < 0 || p->functions[i].is_outdated) shift[cut] = NAN;
        if (bundle_revise_cuts(p->solver, shift) < 0) bundle_cb_drop_solver(p);
        free(shift);
    }
    for (i = 0; any && i < p->function_count; i++) p->functions[i].is_outdated = false;
}
