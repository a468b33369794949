/* Bad arguments, calls out of order and oracles that misbehave give an error code, and leave a usable problem. */
#include "cb_cinterface.h"
#include "check.h"

enum fault { NONE, NO_CUT, TOO_MANY_CUTS, NOT_A_NUMBER, LOW_BOUND, COMPLAINT, GIVING_UP, NO_BOUND, MEDDLING, COARSE,
             NOISY, BOTTOMLESS };

static enum fault fault;
static cb_problemp p;

/* |y[0] - 1000| + (y[1] + 2)^2 */
static int oracle(void *key, double *y, double precision, int max_cuts, double *objective, int *count, double *value,
                  double *g, double *primal) {
    (void)precision, (void)primal;
    *objective = *value = fabs(y[0] - 1000) + (y[1] + 2) * (y[1] + 2);
    g[0] = y[0] < 1000 ? -1 : 1;
    g[1] = 2 * (y[1] + 2);
    *count = fault == NO_CUT ? 0 : fault == TOO_MANY_CUTS ? max_cuts + 1 : 1;
    if (fault == NOT_A_NUMBER) g[1] = NAN;
    if (fault == LOW_BOUND) *objective = -1e6;
    /* The cut is valid, and far below the function. */
    if (fault == GIVING_UP || fault == NO_BOUND) *objective = *value = -5, g[0] = g[1] = 0;
    if (fault == NO_BOUND) *objective = cb_get_plus_infinity();
    if (fault == NOISY) *objective = *value += 0.01 * sin(1e9 * y[0] + 1e7 * y[1]);
    if (fault == COARSE) *objective += 0.5;
    if (fault == BOTTOMLESS) *objective = *value = y[0], g[0] = 1, g[1] = 0;
    if (fault == MEDDLING) {
        cb_problemp same = p;
        cb_clear(p);
        CHECK(cb_solve(p, 0, 0) && cb_append_variables(p, 1, NULL, NULL) && cb_reinit_function_model(p, key));
        CHECK(cb_destruct_problem(&same) && cb_init_problem(p, 1, NULL, NULL) && cb_get_dim(p) == 2);
        y[0] = NAN;
    }
    return fault == COMPLAINT || fault == GIVING_UP ? 7 : 0;
}

static void start(void) {
    CHECK(cb_init_problem(p, 2, NULL, NULL) == 0 && cb_add_function(p, &fault, oracle, NULL, 0) == 0);
}

static void expect_recovery(void) {
    fault = NONE;
    cb_clear_fail_counts(p);
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 1);
    NEAR(cb_get_objval(p), 0, 1e-5);
}

static void without_a_problem(cb_problemp empty) {
    double y[2] = {0, 0};
    int index[2] = {0, 1};
    CHECK(cb_solve(empty, 0, 0) && cb_do_descent_step(empty) && cb_do_maxsteps(empty, 1));
    CHECK(cb_add_function(empty, y, oracle, NULL, 0) && cb_set_new_center_point(empty, y));
    CHECK(cb_set_lower_bound(empty, 0, 0) && cb_append_variables(empty, 1, NULL, NULL));
    CHECK(cb_delete_variables(empty, 1, index, index) && cb_reassign_variables(empty, 1, index));
    CHECK(cb_get_center(empty, y) && cb_get_candidate(empty, y) && cb_get_subgradient(empty, y));
    CHECK(cb_get_approximate_slacks(empty, y) && cb_get_fixed_active_bounds(empty, index));
    CHECK(cb_get_approximate_primal(empty, y, y) && cb_get_center_primal(empty, y, y));
    CHECK(cb_get_candidate_primal(empty, y, y) && cb_get_function_status(empty, y));
    CHECK(cb_get_bundle_values(empty, y, index, index) && cb_get_bundle_parameters(empty, y, index, index));
    CHECK(cb_set_max_bundlesize(empty, y, 2) && cb_set_max_modelsize(empty, y, 2));
    CHECK(cb_reinit_function_model(empty, y) && cb_get_dim(empty) == -1 && cb_termination_code(empty) == 0);
}

static void bad_arguments(void) {
    double ones[2] = {1, 1}, zeros[2] = {0, 0}, unknown[2] = {NAN, 0};
    int outside[2] = {2, -1}, twice[2] = {1, 1};
    CHECK(cb_init_problem(p, -1, NULL, NULL) && cb_init_problem(p, 2, ones, zeros) && cb_destruct_problem(NULL));
    CHECK(cb_init_problem(p, 2, NULL, NULL) == 0 && cb_solve(p, 0, 0) && cb_add_function(p, ones, NULL, NULL, 0));
    start();
    CHECK(cb_add_function(p, &fault, oracle, NULL, 0) && cb_do_descent_step(p) == 0);
    CHECK(cb_set_lower_bound(p, 2, 0) && cb_set_upper_bound(p, -1, 0) && cb_set_upper_bound(p, 0, NAN));
    CHECK(cb_append_variables(p, -1, NULL, NULL) && cb_append_variables(p, 2, ones, zeros));
    CHECK(cb_append_variables(p, 2, unknown, NULL) && cb_delete_variables(p, 2, twice, NULL));
    CHECK(cb_delete_variables(p, 1, outside, NULL) && cb_reassign_variables(p, 1, outside + 1));
    CHECK(cb_reassign_variables(p, 1, NULL) && cb_reassign_variables(p, -1, twice));
    CHECK(cb_set_new_center_point(p, unknown) && cb_set_new_center_point(p, NULL) && cb_get_center(p, NULL));
    CHECK(cb_set_term_relprec(p, -1) && cb_set_next_weight(p, 0) && cb_set_max_new_subgradients(p, &fault, 0));
    CHECK(cb_set_lower_bound(p, 0, 5) == 0 && cb_set_upper_bound(p, 0, 4) == 0 && cb_solve(p, 0, 0));
    CHECK(cb_set_upper_bound(p, 0, 2000) == 0 && cb_get_dim(p) == 2);
    expect_recovery();
}

static void bad_oracles(void) {
    for (enum fault kind = NO_CUT; kind <= LOW_BOUND; kind++) {
        start();
        fault = kind;
        CHECK(cb_do_descent_step(p) == 1 && cb_termination_code(p) == 0);
        fault = NONE;
        CHECK(cb_do_descent_step(p) == 0);
        fault = kind;
        CHECK(cb_do_descent_step(p) == 1);
        expect_recovery();
    }

    start();
    fault = NO_CUT;
    for (int k = 0; k < 10; k++) CHECK(cb_termination_code(p) == 0 && cb_solve(p, 0, 0) == 1);
    CHECK(cb_termination_code(p) == 128);
    expect_recovery();

    start();
    fault = COMPLAINT;
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 128 && cb_get_function_status(p, &fault) == 7);
    expect_recovery();

    start();
    fault = MEDDLING;
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 1);

    start();
    fault = COARSE;
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 128 && cb_get_objval(p) >= 0.5);

    start();
    fault = NOISY;
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 4);

    start();
    fault = BOTTOMLESS;
    CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 16);
}

/* The objective is an upper bound at the centre, whatever an oracle says as it gives up. */
static void answers_without_a_bound(void) {
    for (enum fault kind = GIVING_UP; kind <= NO_BOUND; kind++) {
        double y[2] = {3, 4};
        start();
        fault = kind;
        CHECK(cb_solve(p, 0, 0) == 0 && cb_termination_code(p) == 128 && cb_get_objval(p) == cb_get_plus_infinity());
        expect_recovery();

        fault = kind;
        CHECK(cb_set_new_center_point(p, y) == 1 && cb_get_objval(p) == cb_get_plus_infinity());
        fault = NONE;
        CHECK(cb_set_new_center_point(p, y) == 0 && cb_get_objval(p) == 997 + 36);
        fault = kind;
        CHECK(cb_do_maxsteps(p, 2) == 0 && cb_get_objval(p) == 997 + 36);
        CHECK(cb_get_center(p, y) == 0 && y[0] == 3 && y[1] == 4 && cb_get_candidate_value(p) == cb_get_plus_infinity());
        expect_recovery();
    }
}

int main(void) {
    p = cb_construct_problem(0);
    cb_set_print_level(p, -1);
    without_a_problem(NULL);
    without_a_problem(p);
    bad_arguments();
    bad_oracles();
    answers_without_a_bound();
    cb_destruct_problem(&p);
    return failed_checks > 0;
}
