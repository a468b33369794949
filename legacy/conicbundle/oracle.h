/* Calling the oracles, and turning what they return into the solver's answers. */
#ifndef BUNDLE_CB_ORACLE_H
#define BUNDLE_CB_ORACLE_H

#include "state.h"

/* The finest relative precision that an oracle is asked for. One that iterates might never reach a finer one. */
#define FINEST_PRECISION 1e-12

enum verdict {
    ANSWERED,
    /* An oracle gave cuts, but no upper bound. */
    NOT_BOUNDED,
    /* An oracle's answer cannot be used at all. That has been printed. */
    FAULTY
};

/* Calls the oracles at the point in `request`, which becomes the candidate, and supplies their answers. It stops at
   the first that is not ANSWERED, and leaves that one's index in `function`. */
enum verdict bundle_cb_evaluate(cb_problemp p, int *function);

#endif
