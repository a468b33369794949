/* The solver's bundle size and memory. A caller with many variables asks for few cuts to keep the steps cheap. */
#ifndef BUNDLE_CB_SIZES_H
#define BUNDLE_CB_SIZES_H

#include "state.h"

/* Sets them in a new solver. Returns false if it refuses them. */
bool bundle_cb_pass_sizes(cb_problemp p);

#endif
