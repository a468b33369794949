#include "sizes.h"

#include <math.h>

/* With more variables, `no_bundle` and small bundle sizes bound the solver's sizes. With fewer, its own save as much
   time in calls as they cost in steps. */
enum { MANY_VARIABLES = 1000 };
/* The cuts of each function under `no_bundle`, and the fewest in all. Fewer cost more in calls than they save. */
enum { LEAN_CUTS = 4, FEWEST_CUTS = 10 };
/* The vectors that the solver needs beside its cuts, and those that a caller with a bundle gives it for a metric. */
enum { OWN_VECTORS = 30, METRIC_VECTORS = 80 };
static const double WORDS_PER_MEBIBYTE = 1 << 17;

bool bundle_cb_pass_sizes(cb_problemp p) {
    double cuts = 0, primal_size = 0, usual_limit = 0;
    for (const struct function *function = p->functions; function < p->functions + p->function_count; function++) {
        cuts += p->no_bundle ? LEAN_CUTS : fmax(fmin(function->bundle_size, function->model_size), LEAN_CUTS);
        primal_size += function->primal_size;
    }
    if (p->variables.count <= MANY_VARIABLES || cuts >= (double)DEFAULT_BUNDLE_SIZE * p->function_count) return true;
    cuts = fmax(cuts, FEWEST_CUTS);
    const double vectors = OWN_VECTORS + 2 * cuts + (p->no_bundle ? 0 : METRIC_VECTORS);
    const double primals = OWN_VECTORS + 2 * cuts / p->function_count;
    const double mebibytes = (vectors * p->variables.count + primals * primal_size) / WORDS_PER_MEBIBYTE;
    /* These sizes are to make the run smaller than it would have been. */
    bundle_get_real(p->solver, "memory_limit", &usual_limit);
    if (mebibytes >= usual_limit || cuts > p->variables.count) return true;
    if (p->no_bundle && bundle_set_real(p->solver, "evaluation_time", 0) != BUNDLE_OK) return false;
    return bundle_set_int(p->solver, "bundle_size", (int)cuts) == BUNDLE_OK &&
           bundle_set_real(p->solver, "memory_limit", mebibytes) == BUNDLE_OK;
}
