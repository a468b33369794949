#include "planning.h"

#include <math.h>
#include <stddef.h>

#include "../lehmer.h"

void make_planning(planning *problem) {
    long long seed = 1;
    for (int i = 0; i < PLANTS; i++) {
        problem->building_cost[i] = random_between(&seed, 8, 16);
        for (int j = 0; j < MARKETS; j++)
            problem->shipping_cost[i][j] = (i + 3 * j) % PLANTS < 3 ? random_between(&seed, 1, 30) : 0;
    }
    for (int s = 0; s < SCENARIOS; s++)
        for (int j = 0; j < MARKETS; j++) problem->demand[s][j] = random_between(&seed, 10, 90);
    problem->most_capacity = 70 * MARKETS;
}

bundle_solver *first_stage(const planning *problem) {
    double zero[PLANTS] = {0}, ones[PLANTS];
    int plants[PLANTS];
    bundle_solver *solver;
    for (int i = 0; i < PLANTS; i++) {
        plants[i] = i;
        ones[i] = 1;
    }
    bundle_create(PLANTS, zero, &solver);
    bundle_set_int(solver, "convex", 1);
    bundle_set_real(solver, "tolerance", 1e-8);
    bundle_set_int(solver, "components", SCENARIOS);
    bundle_set_linear_term(solver, problem->building_cost);
    bundle_set_bounds(solver, zero, NULL);
    bundle_add_linear_constraint(solver, PLANTS, plants, ones, -INFINITY, problem->most_capacity);
    return solver;
}

/* GLPK counts rows, columns and the entries of these two arrays from 1. */
static void add_column(glp_prob *lp, double cost, int count, const int *rows, const double *entries) {
    int column = glp_add_cols(lp, 1);
    glp_set_col_bnds(lp, column, GLP_LO, 0, 0);
    glp_set_obj_coef(lp, column, cost);
    glp_set_mat_col(lp, column, count, rows, entries);
}

/* Adds a row for each plant (what it ships is at most 0, so far) and then for each market. Returns the first. */
static int add_scenario(glp_prob *lp, const planning *problem, int scenario, aim wanted) {
    static const double ones[] = {0, 1, 1};
    int plants = glp_add_rows(lp, PLANTS), markets = glp_add_rows(lp, MARKETS);
    for (int i = 0; i < PLANTS; i++) glp_set_row_bnds(lp, plants + i, GLP_UP, 0, 0);
    for (int j = 0; j < MARKETS; j++) {
        int rows[] = {0, markets + j, 0};
        glp_set_row_bnds(lp, markets + j, GLP_LO, problem->demand[scenario][j], 0);
        if (wanted == SHORTAGE) add_column(lp, 1, 1, rows, ones);
        for (int i = 0; i < PLANTS; i++) {
            double cost = problem->shipping_cost[i][j] / SCENARIOS;
            rows[2] = plants + i;
            if (cost > 0) add_column(lp, wanted == COST ? cost : 0, 2, rows, ones);
        }
    }
    return plants;
}

static double solve(glp_prob *lp) {
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.meth = GLP_DUALP; /* a basis stays dual feasible when only the capacities change */
    return glp_simplex(lp, &settings) == 0 && glp_get_status(lp) == GLP_OPT ? glp_get_obj_val(lp) : NAN;
}

glp_prob *second_stage(const planning *problem, int scenario, aim wanted) {
    glp_prob *lp = glp_create_prob();
    add_scenario(lp, problem, scenario, wanted);
    return lp;
}

double solve_second_stage(glp_prob *lp, const double *capacity, double *g) {
    for (int i = 0; i < PLANTS; i++) glp_set_row_bnds(lp, 1 + i, GLP_UP, 0, capacity[i]);
    double cost = solve(lp);
    for (int i = 0; i < PLANTS; i++) g[i] = glp_get_row_dual(lp, 1 + i);
    return cost;
}

double whole_program_optimum(const planning *problem) {
    glp_prob *lp = glp_create_prob();
    int rows[2 + SCENARIOS];
    double entries[2 + SCENARIOS];

    /* The first plant's capacity enters its row in every scenario, and the row of the total. */
    for (int s = 0; s < SCENARIOS; s++) {
        rows[1 + s] = add_scenario(lp, problem, s, COST);
        entries[1 + s] = -1;
    }
    rows[1 + SCENARIOS] = glp_add_rows(lp, 1);
    entries[1 + SCENARIOS] = 1;
    glp_set_row_bnds(lp, rows[1 + SCENARIOS], GLP_UP, 0, problem->most_capacity);
    for (int i = 0; i < PLANTS; i++) {
        add_column(lp, problem->building_cost[i], 1 + SCENARIOS, rows, entries);
        for (int s = 0; s < SCENARIOS; s++) rows[1 + s]++; /* on to the next plant */
    }

    double optimum = solve(lp);
    glp_delete_prob(lp);
    return optimum;
}
