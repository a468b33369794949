/* What is printed, all of it on standard output as in the original. */
#ifndef BUNDLE_CB_PRINTING_H
#define BUNDLE_CB_PRINTING_H

#include "state.h"

/* Prints why a call fails, as the print level allows, and returns the code for failure. */
int bundle_cb_fail(cb_problemp p, const char *reason);

void bundle_cb_print_progress(cb_problemp p);

#endif
