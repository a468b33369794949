#include "lookup.h"

#include "printing.h"

bool bundle_cb_is_open(cb_problemp p) {
    if (!p) return false;
    if (p->in_callback) return !bundle_cb_fail(p, "a callback cannot change or solve its problem");
    if (p->variables.count < 0) return !bundle_cb_fail(p, "call cb_init_problem first");
    return true;
}

struct function *bundle_cb_function_with(cb_problemp p, void *key) {
    for (int i = 0; p && i < p->function_count; i++)
        if (p->functions[i].key == key) return &p->functions[i];
    return NULL;
}

struct function *bundle_cb_find(cb_problemp p, void *key) {
    struct function *function = bundle_cb_function_with(p, key);
    if (!function) bundle_cb_fail(p, "no function has this key");
    return function;
}
