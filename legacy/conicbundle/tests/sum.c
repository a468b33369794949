/* A sum of two functions in the manner of 1.a.2: several cuts a call, primal vectors, bounds and parameters. */
#include <string.h>

#include "cb_cinterface.h"
#include "check.h"

/* The largest of |y[i] - centre[i]|. Its primal vector is the subgradient. */
struct peak {
    double centre[2];
    int calls, max_cuts;
    double last_point[2];
};

static int peak(void *key, double *y, double precision, int max_cuts, double *objective, int *count, double *values,
                double *subgradients, double *primals) {
    struct peak *self = key;
    CHECK(precision > 0 && precision <= 1e-3);
    self->calls++;
    self->max_cuts = max_cuts;
    memcpy(self->last_point, y, sizeof self->last_point);
    int highest = fabs(y[1] - self->centre[1]) > fabs(y[0] - self->centre[0]);
    *objective = fabs(y[highest] - self->centre[highest]);
    *count = max_cuts > 1 ? 2 : 1;
    for (int k = 0; k < *count; k++) {
        /* The highest cut comes last. */
        int i = k == *count - 1 ? highest : 1 - highest;
        values[k] = fabs(y[i] - self->centre[i]);
        subgradients[2 * k + i] = y[i] < self->centre[i] ? -1 : 1;
        subgradients[2 * k + 1 - i] = 0;
    }
    if (primals) memcpy(primals, subgradients, 2 * (size_t)*count * sizeof *primals);
    return 0;
}

static struct peak left = {{-4, 1}, 0, 0, {0}}, right = {{6, 3}, 0, 0, {0}};

static cb_problemp two_peaks(void) {
    cb_problemp p = cb_construct_problem(0);
    CHECK(cb_get_dim(p) == -1);
    CHECK(cb_init_problem(p, 2, NULL, NULL) == 0);
    CHECK(cb_add_function(p, &left, peak, NULL, 2) == 0 && cb_add_function(p, &right, peak, NULL, 2) == 0);
    CHECK(cb_get_dim(p) == 2 && cb_get_n_functions(p) == 2);
    CHECK(cb_set_lower_bound(p, 1, 20) == 0 && cb_set_upper_bound(p, 1, cb_get_plus_infinity()) == 0);
    CHECK(cb_set_lower_bound(p, 0, cb_get_minus_infinity()) == 0 && cb_set_term_relprec(p, 1e-9) == 0);
    left.calls = right.calls = 0;
    return p;
}

/* With y[1] >= 20 the sum is 19 + 17, and each function's slope in y[1] is 1. */
static void solves_and_reports(void) {
    cb_problemp p = two_peaks();
    double y[2], g[2], slacks[2], primal[2];
    int stored, given, fixed[2];
    CHECK(cb_set_max_new_subgradients(p, &left, 5) == 0);
    y[0] = y[1] = 100;
    CHECK(cb_set_new_center_point(p, y) == 0 && left.calls == 1 && cb_get_objval(p) == 104 + 97);
    CHECK(cb_get_center_primal(p, &left, primal) == 0 && primal[0] == 1 && primal[1] == 0);
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 1 && cb_print_termination_code(p) == 0);
    NEAR(cb_get_objval(p), 36, 1e-9);
    CHECK(left.max_cuts == 5 && right.max_cuts == 1 && left.calls == right.calls);
    CHECK(cb_get_center(p, y) == 0 && y[1] == 20);
    CHECK(cb_get_subgradient(p, g) == 0 && cb_get_approximate_slacks(p, slacks) == 0 && slacks[0] == 0);
    NEAR(g[1], 0, 1e-6);
    NEAR(slacks[1], 2, 1e-6);
    NEAR(cb_get_sgnorm(p), 0, 1e-6);
    CHECK(cb_get_approximate_primal(p, &right, primal) == 0);
    NEAR(primal[1], 1, 1e-6);
    CHECK(cb_get_center_primal(p, &left, primal) == 0 && primal[1] == 1);
    CHECK(cb_get_bundle_values(p, &left, &stored, &given) == 0 && stored >= 1 && given == 2);
    CHECK(cb_get_fixed_active_bounds(p, fixed) == 0 && !fixed[0] && !fixed[1]);
    cb_set_active_bounds_fixing(p, 1);
    CHECK(cb_get_active_bounds_indicator(p, fixed) == 0 && !fixed[0] && fixed[1]);

    /* A bound that is lifted lets the run go on, to the distance between the peaks. */
    CHECK(cb_set_lower_bound(p, 1, cb_get_minus_infinity()) == 0 && cb_solve(p, 0, 0) == 0);
    NEAR(cb_get_objval(p), 10, 1e-9);
    CHECK(cb_destruct_problem(&p) == 0 && !p);
}

static void stops_at_each_descent_step(void) {
    cb_problemp p = two_peaks();
    double y[2] = {300, -200}, primal[2], before = HUGE_VAL;
    int steps = 0;
    CHECK(cb_set_new_center_point(p, y) == 0 && left.last_point[1] == 20);
    while (cb_solve(p, 0, 1) == 0 && !cb_termination_code(p)) {
        CHECK(cb_get_objval(p) < before && cb_get_objval(p) <= cb_get_candidate_value(p));
        before = cb_get_objval(p);
        CHECK(cb_get_candidate(p, y) == 0 && y[0] == left.last_point[0] && y[1] == left.last_point[1]);
        NEAR(cb_get_candidate_value(p), fmax(fabs(y[0] + 4), y[1] - 1) + fmax(fabs(y[0] - 6), y[1] - 3), 1e-15);
        CHECK(cb_get_candidate_primal(p, &left, primal) == 0 && (primal[1] == 1) == (y[1] - 1 > fabs(y[0] + 4)));
        steps++;
    }
    CHECK(steps > 1 && cb_termination_code(p) == 1);
    NEAR(cb_get_objval(p), 36, 1e-9);
    cb_destruct_problem(&p);
}

static void keeps_limits_and_parameters(void) {
    cb_problemp p = two_peaks();
    double y[2] = {300, 200};
    int first, second;
    CHECK(cb_set_max_bundlesize(p, &left, 9) == 0 && cb_set_max_new_subgradients(p, &left, 3) == 0);
    CHECK(cb_get_bundle_parameters(p, &left, &first, &second) == 0 && first == 9 && second == 3);
    CHECK(cb_set_max_modelsize(p, &left, 4) == 0 && cb_set_variable_metric(p, 1) == 0);
    CHECK(cb_get_bundle_parameters(p, &left, &first, &second) == 0 && first == 4 && second == 9);

    CHECK(cb_get_last_weight(p) < 0 && cb_set_min_weight(p, 7) == 0 && cb_set_max_weight(p, 7) == 0);
    cb_set_eval_limit(p, 1);
    CHECK(cb_set_new_center_point(p, y) == 0 && cb_solve(p, 0, 0) == 0);
    CHECK(cb_termination_code(p) == 64 && left.calls == 2 && cb_get_last_weight(p) == 7);
    cb_set_defaults(p);
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 1);
    NEAR(cb_get_objval(p), 36, 1e-5);

    cb_clear(p);
    CHECK(cb_get_dim(p) == -1 && cb_get_n_functions(p) == 0);
    cb_destruct_problem(&p);
}

static void follows_the_first_generation(void) {
    cb_problemp p = two_peaks();
    double g[2];
    while (cb_do_descent_step(p) == 0 && !cb_termination_code(p)) continue;
    CHECK(cb_termination_code(p) == 1 && cb_get_subgradient(p, g) == 0);
    NEAR(g[1], 2, 1e-6);
    cb_destruct_problem(&p);
}

static void takes_a_function_in_mid_run(void) {
    cb_problemp p = two_peaks();
    struct peak third = {{0, 0}, 0, 0, {0}};
    CHECK(cb_solve(p, 0, 0) == 0 && cb_add_function(p, &third, peak, NULL, 0) == 0 && cb_solve(p, 0, 0) == 0);
    NEAR(cb_get_objval(p), 56, 1e-9);
    cb_destruct_problem(&p);
}

static void keeps_a_start_that_comes_before_the_functions(void) {
    cb_problemp p = cb_construct_problem(0);
    double y[2] = {30, -40}, lower[2] = {0, 0};
    CHECK(cb_init_problem(p, 2, lower, NULL) == 0 && cb_set_new_center_point(p, y) == 0);
    CHECK(cb_get_center(p, y) == 0 && y[0] == 30 && y[1] == 0);
    cb_set_eval_limit(p, 0);
    CHECK(cb_add_function(p, &left, peak, NULL, 0) == 0 && cb_solve(p, 0, 0) == 0);
    CHECK(left.last_point[0] == 30 && left.last_point[1] == 0 && cb_get_objval(p) == 34);
    cb_destruct_problem(&p);
}

/* With y[1] >= 20, a peak that moves down only rises, so its cuts hold and the caller need not announce it. */
static void takes_new_values_at_the_same_centre(void) {
    cb_problemp p = two_peaks();
    double y[2];
    CHECK(cb_solve(p, 0, 0) == 0 && cb_get_center(p, y) == 0);
    left.centre[1] -= 7;
    CHECK(cb_set_new_center_point(p, y) == 0 && cb_termination_code(p) == 0);
    NEAR(cb_get_objval(p), 43, 1e-9);
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 1);
    NEAR(cb_get_objval(p), 43, 1e-9);
    left.centre[1] += 7;
    cb_destruct_problem(&p);
}

/* A sum of many peaks in general position, whose optimum rounding hides. */
static void blames_no_exact_oracle_for_rounding(void) {
    enum { PEAKS = 12 };
    struct peak peaks[PEAKS];
    cb_problemp p = cb_construct_problem(0);
    CHECK(cb_init_problem(p, 2, NULL, NULL) == 0 && cb_set_term_relprec(p, 0) == 0);
    for (int k = 0; k < PEAKS; k++) {
        peaks[k] = (struct peak){{sin(k + 1), cos(k * k)}, 0, 0, {0}};
        CHECK(cb_add_function(p, &peaks[k], peak, NULL, 0) == 0);
    }
    CHECK(cb_solve(p, 0, 0) == 0 && (cb_termination_code(p) == 1 || cb_termination_code(p) == 32));
    cb_destruct_problem(&p);
}

int main(void) {
    solves_and_reports();
    stops_at_each_descent_step();
    keeps_limits_and_parameters();
    follows_the_first_generation();
    takes_a_function_in_mid_run();
    keeps_a_start_that_comes_before_the_functions();
    takes_new_values_at_the_same_centre();
    blames_no_exact_oracle_for_rounding();
    return failed_checks > 0;
}
