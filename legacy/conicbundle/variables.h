/* Bounds, and appending, deleting and reassigning variables. */
#ifndef BUNDLE_CB_VARIABLES_H
#define BUNDLE_CB_VARIABLES_H

#include "state.h"

/* Leaves a count of -1. */
void bundle_cb_free_variables(struct variables *variables);

#endif
