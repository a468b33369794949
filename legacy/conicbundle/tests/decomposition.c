/* Dual decomposition as DDSIP drives it: a few steps at a time, weights that are read and set even from the oracle,
   a new centre, a function that changes from node to node, and subproblems that are solved to a gap or fail.

   Each of two scenarios picks z from 0 to `largest` at the cost |z - wish| weight, and the multiplier y prices
   the difference of their picks. The function is minus the dual. */
#include "cb_cinterface.h"
#include "check.h"

static struct node {
    cb_problemp problem;
    int largest, calls, early_stops, fails_at;
    double finest_precision;
} node;

static double cost(int scenario, int z) { return scenario ? 3 * fabs(z - 8.0) : 2 * fabs(z - 1.0); }

static double optimum(void) {
    double best = HUGE_VAL;
    /* GCC 12 for aarch64 crashes when it vectorises this loop with fmin. */
    for (int z = 0; z <= node.largest; z++)
        if (cost(0, z) + cost(1, z) < best) best = cost(0, z) + cost(1, z);
    return best;
}

static int dual(void *key, double *y, double precision, int max_cuts, double *objective, int *count, double *value,
                double *subgradient, double *primal) {
    const double threshold = *objective;
    CHECK(key == &node && max_cuts == 1 && !primal && cb_get_last_weight(node.problem) > 0);
    CHECK(cb_set_next_weight(node.problem, 2) == 0);
    node.finest_precision = fmin(node.finest_precision, precision);
    *count = ++node.calls != node.fails_at;
    if (!*count) return -111;

    *value = -HUGE_VAL;
    for (int first = 0; first <= node.largest; first++) {
        for (int second = 0; second <= node.largest; second++) {
            double candidate = -(cost(0, first) + cost(1, second) + y[0] * (first - second));
            if (candidate > *value) *value = candidate, *subgradient = second - first;
        }
        if (*value >= threshold) {
            node.early_stops++;
            *objective = *value;
            return 0;
        }
    }
    /* The whole of the allowed gap, half of it on each side. */
    *objective = *value + 0.49 * precision * (1 + fabs(*value));
    *value -= *objective - *value;
    return 0;
}

/* Returns how many calls of cb_do_maxsteps failed. */
static int solve_node(int largest, double start) {
    cb_problemp p = node.problem;
    int failures = 0, calls = node.calls;
    node.largest = largest;
    CHECK(cb_reinit_function_model(p, &node) == 0 && cb_set_next_weight(p, 5) == 0 && cb_get_last_weight(p) == 5);
    CHECK(cb_set_new_center_point(p, &start) == 0 && node.calls == calls + 1);
    CHECK(cb_set_new_center_point(p, &start) == 0 && node.calls == calls + 2);
    for (int round = 0; round < 100 && !cb_termination_code(p); round++) {
        const double before = cb_get_objval(p);
        calls = node.calls;
        cb_set_inner_update_limit(p, 4);
        if (cb_do_maxsteps(p, 2)) {
            CHECK(cb_get_function_status(p, &node) == -111 && cb_get_objval(p) == before);
            failures++;
        }
        CHECK(node.calls <= calls + 2 && cb_get_objval(p) >= -optimum());
    }
    CHECK(cb_termination_code(p) == 1 && cb_get_function_status(p, &node) == 0);
    NEAR(cb_get_objval(p), -optimum(), 1e-7);
    return failures;
}

int main(void) {
    cb_problemp p = node.problem = cb_construct_problem(0);
    cb_clear(p);
    cb_set_defaults(p);
    CHECK(cb_init_problem(p, 1, NULL, NULL) == 0 && cb_add_function(p, &node, dual, NULL, 0) == 0);
    cb_set_print_level(p, 1);
    cb_set_eval_limit(p, 300);
    CHECK(cb_set_term_relprec(p, 1e-7) == 0 && cb_set_max_bundlesize(p, &node, 20) == 0);
    node.finest_precision = 1;

    CHECK(solve_node(10, 40) == 0);
    CHECK(solve_node(5, -7) == 0);
    node.fails_at = node.calls + 4;
    CHECK(solve_node(3, 25) == 1);
    CHECK(node.early_stops > 0 && node.finest_precision < 1e-7);
    cb_destruct_problem(&p);
    return failed_checks > 0;
}
