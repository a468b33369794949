/* What a call needs of its problem, with a message if that is missing. */
#ifndef BUNDLE_CB_LOOKUP_H
#define BUNDLE_CB_LOOKUP_H

#include "state.h"

/* Whether the problem has its variables, and may be changed or solved now. */
bool bundle_cb_is_open(cb_problemp p);

/* Null, in silence, if there is no such function. */
struct function *bundle_cb_function_with(cb_problemp p, void *key);

/* Null, with a message, if there is no such function. */
struct function *bundle_cb_find(cb_problemp p, void *key);

#endif
