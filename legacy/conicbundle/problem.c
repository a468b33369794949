/* Making and clearing a problem, and its list of functions. */
#include <stdlib.h>

#include "lookup.h"
#include "printing.h"
#include "solver.h"
#include "variables.h"

cb_problemp cb_construct_problem(int no_bundle) {
    cb_problemp p = calloc(1, sizeof *p);
    if (p) p->no_bundle = no_bundle != 0;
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

int cb_add_function(cb_problemp p, void *key, cb_functionp oracle, cb_subgextp extension, int primal_size) {
    if (!bundle_cb_is_open(p)) return 1;
    if (!oracle) return bundle_cb_fail(p, "the oracle is null");
    if (bundle_cb_function_with(p, key)) return bundle_cb_fail(p, "another function has this key");
    struct function *functions = realloc(p->functions, ((size_t)p->function_count + 1) * sizeof *functions);
    if (!functions) return bundle_cb_fail(p, "there is not enough memory");
    p->functions = functions;
    functions[p->function_count++] = (struct function){.key = key,
                                                       .oracle = oracle,
                                                       .extension = extension,
                                                       .primal_size = primal_size > 0 ? primal_size : 0,
                                                       .max_cuts = 1,
                                                       .bundle_size = DEFAULT_BUNDLE_SIZE,
                                                       .model_size = DEFAULT_BUNDLE_SIZE};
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
