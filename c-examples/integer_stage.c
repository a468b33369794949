/* The planning problem of stochastic/planning.h, where capacity comes in whole blocks. Benders' method solves it with
 * a mixed-integer master problem. Bundle solves the continuous relaxation first, and its cuts are handed to that master,
 * which then has little left to learn. */
#include <math.h>
#include <stdio.h>

#include "stochastic/planning.h"

#define BLOCK 30.0
#define TOLERANCE 1e-6

static planning problem;
static glp_prob *cost[SCENARIOS], *shortage[SCENARIOS];

/* Returns whether the scenario has a solution. If so, *value is its cost, and else its unmet demand. */
static int evaluate(int scenario, const double *x, double *value, double *g) {
    *value = solve_second_stage(cost[scenario], x, g);
    if (!isnan(*value)) return 1;
    *value = solve_second_stage(shortage[scenario], x, g);
    return 0;
}

/* Its columns are the blocks of each plant, and then each scenario's cost. GLPK counts from 1. */
static glp_prob *new_master(void) {
    glp_prob *master = glp_create_prob();
    glp_add_cols(master, PLANTS + SCENARIOS);
    for (int j = 1; j <= PLANTS + SCENARIOS; j++) {
        glp_set_col_bnds(master, j, GLP_LO, 0, 0);
        glp_set_col_kind(master, j, j <= PLANTS ? GLP_IV : GLP_CV);
        glp_set_obj_coef(master, j, j <= PLANTS ? BLOCK * problem.building_cost[j - 1] : 1);
    }
    return master;
}

/* constant + g'x is at most the cost of this scenario, or at most 0 if that is -1. */
static void add_row(glp_prob *master, int scenario, double constant, const double *g) {
    int columns[2 + PLANTS], count = 0, row = glp_add_rows(master, 1);
    double entries[2 + PLANTS];
    for (int i = 0; i < PLANTS; i++) {
        if (fabs(g[i]) < 1e-12) continue; /* GLPK stalls on entries that are the rounding errors of zeros */
        columns[++count] = 1 + i;
        entries[count] = BLOCK * g[i];
    }
    if (scenario >= 0) {
        columns[++count] = 1 + PLANTS + scenario;
        entries[count] = -1;
    }
    glp_set_mat_row(master, row, count, columns, entries);
    glp_set_row_bnds(master, row, GLP_UP, 0, -constant);
}

/* Solves the relaxation, gives its cuts to the master, and returns the rounds that it took. */
static int hand_over_relaxation(glp_prob *master) {
    double x[PLANTS], g[PLANTS], value, constant;
    int rounds, cuts, feasibility_cuts, scenario;
    bundle_solver *solver = first_stage(&problem);
    bundle_set_real(solver, "tolerance", 1e-3);
    while (bundle_step(solver, x) == BUNDLE_EVALUATE)
        for (int s = 0; s < SCENARIOS; s++) {
            if (evaluate(s, x, &value, g))
                bundle_supply_component(solver, s, value, g, 0, 0);
            else
                bundle_supply_infeasible(solver, s, value, g);
        }

    bundle_get_int(solver, "cuts", &cuts);
    bundle_get_int(solver, "feasibility_cuts", &feasibility_cuts);
    for (int k = 0; k < cuts; k++) {
        bundle_get_cut(solver, k, &scenario, 0, NULL);
        bundle_get_cut_terms(solver, k, &constant, g);
        add_row(master, k < cuts - feasibility_cuts ? scenario : -1, constant, g);
    }
    bundle_get_int(solver, "evaluations", &rounds);
    bundle_destroy(solver);
    return rounds;
}

/* Evaluates the master's solution, and adds the cuts that it lacks. Returns its true cost. */
static double refine(glp_prob *master) {
    double x[PLANTS], g[PLANTS], value, total = 0;
    for (int i = 0; i < PLANTS; i++) {
        x[i] = BLOCK * glp_mip_col_val(master, 1 + i);
        total += problem.building_cost[i] * x[i];
    }
    for (int s = 0; s < SCENARIOS; s++) {
        int is_feasible = evaluate(s, x, &value, g);
        double constant = value;
        for (int i = 0; i < PLANTS; i++) constant -= g[i] * x[i];
        if (!is_feasible || value > glp_mip_col_val(master, 1 + PLANTS + s))
            add_row(master, is_feasible ? s : -1, constant, g);
        total += is_feasible ? value : INFINITY;
    }
    return total;
}

/* Returns the optimum, or NaN if GLPK fails, and counts the master problems. */
static double benders(int with_pool, int *masters) {
    glp_prob *master = new_master();
    glp_iocp settings;
    double ones[PLANTS], best = INFINITY, bound = -INFINITY;
    glp_init_iocp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.presolve = GLP_ON;
    settings.br_tech = GLP_BR_PCH;
    for (int i = 0; i < PLANTS; i++) ones[i] = 1;
    add_row(master, -1, -problem.most_capacity, ones);

    int rounds = with_pool ? hand_over_relaxation(master) : 0;
    for (*masters = 0; best - bound > TOLERANCE * fabs(bound) || *masters == 0; ++*masters) {
        if (glp_intopt(master, &settings) != 0 || glp_mip_status(master) != GLP_OPT) return NAN;
        bound = glp_mip_obj_val(master);
        best = fmin(best, refine(master));
    }
    printf("%-22s %12.4f %17d %16d\n", with_pool ? "with Bundle's cuts" : "from no cuts", best, rounds, *masters);
    glp_delete_prob(master);
    return best;
}

int main(void) {
    int cold_masters, warm_masters;
    glp_term_out(GLP_OFF);
    make_planning(&problem);
    for (int s = 0; s < SCENARIOS; s++) {
        cost[s] = second_stage(&problem, s, COST);
        shortage[s] = second_stage(&problem, s, SHORTAGE);
    }
    printf("%-22s %12s %17s %16s\n", "", "cost", "relaxed rounds", "integer masters");
    double cold = benders(0, &cold_masters), warm = benders(1, &warm_masters);
    glp_free_env();
    return fabs(warm / cold - 1) <= 2 * TOLERANCE && warm_masters < cold_masters ? 0 : 1;
}
