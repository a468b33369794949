/* With many variables, `no_bundle` and a small bundle size bound the cuts that are kept, and the run still ends well. */
#include "cb_cinterface.h"
#include "check.h"

enum { M = 1200, SMALL = 12 };

/* The sum of |y[i] - sin i| over the first hundred variables, which leaves many different cuts. */
static int distance(void *key, double *y, double precision, int max_cuts, double *objective, int *count, double *value,
                    double *g, double *primal) {
    (void)key, (void)precision, (void)max_cuts, (void)primal;
    *count = 1;
    *value = 100;
    for (int i = 0; i < M; i++) g[i] = i >= 100 ? 0 : y[i] < sin(i) ? -1 : 1;
    for (int i = 0; i < M; i++) *value += g[i] * (y[i] - sin(i));
    *objective = *value;
    return 0;
}

/* Solves, and returns the most cuts that were stored. */
static int most_cuts(int no_bundle, int bundle_size) {
    cb_problemp p = cb_construct_problem(no_bundle);
    int most = 0, stored;
    cb_set_print_level(p, 0);
    CHECK(cb_init_problem(p, M, NULL, NULL) == 0 && cb_add_function(p, &most, distance, NULL, 0) == 0);
    CHECK(cb_set_max_bundlesize(p, &most, bundle_size) == 0 && cb_set_term_relprec(p, 1e-3) == 0);
    while (cb_do_maxsteps(p, 1) == 0 && !cb_termination_code(p))
        if (cb_get_bundle_values(p, &most, &stored, NULL) == 0 && stored > most) most = stored;
    CHECK(cb_termination_code(p) == 1);
    NEAR(cb_get_objval(p), 100, 1e-2);
    cb_destruct_problem(&p);
    return most;
}

int main(void) {
    CHECK(most_cuts(0, 100) > SMALL);
    CHECK(most_cuts(0, SMALL) <= SMALL);
    CHECK(most_cuts(1, 100) < SMALL);
    return failed_checks > 0;
}
