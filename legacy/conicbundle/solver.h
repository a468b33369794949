/* Making the problem's solver, and keeping it in line with the problem. */
#ifndef BUNDLE_CB_SOLVER_H
#define BUNDLE_CB_SOLVER_H

#include "state.h"

/* Makes the solver if there is none, and tells it what has changed. Returns false, with a message, if it cannot. */
bool bundle_cb_prepare(cb_problemp p);

/* Makes the solver ask for the centre's value again. The cuts of outdated functions go, and the others stay. */
void bundle_cb_forget_values(cb_problemp p);

void bundle_cb_drop_solver(cb_problemp p);

/* Prints why the solver refused a call, and drops it. */
void bundle_cb_give_up(cb_problemp p);

/* A problem without variables has an idle one in its solver. */
int bundle_cb_solver_dimension(cb_problemp p);

/* One of the solver's results, or NaN. */
double bundle_cb_figure(cb_problemp p, const char *name);

#endif
