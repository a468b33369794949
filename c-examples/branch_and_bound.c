/* Branch and bound on a Lagrangian dual, for a generalised assignment problem: each job goes to one machine, at
 * least cost, within the machines' capacities.
 *
 * With a price on each job, the problem falls apart into a knapsack for each machine. A branch forbids a job on some
 * machines, which changes their knapsacks. The child starts from a copy of its parent's solver, and drops only the
 * cuts whose packings are now forbidden. For comparison each node is also bounded by a new solver, from the parent's
 * prices. GLPK checks the optimum. */
#include <bundle.h>
#include <glpk.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lehmer.h"

#define MACHINES 4
#define JOBS 20
#define HEAVIEST 30
#define INSTANCES 10

typedef struct {
    char forbidden[MACHINES][JOBS];
} node;

static int cost[MACHINES][JOBS], weight[MACHINES][JOBS], capacity[MACHINES];
static int incumbent, nodes, calls_kept, calls_new;

/* Light jobs cost more, which makes the problem hard. */
static void make_instance(long long *seed) {
    for (int i = 0; i < MACHINES; i++) {
        int total = 0;
        for (int j = 0; j < JOBS; j++) {
            total += weight[i][j] = random_between(seed, 1, HEAVIEST);
            cost[i][j] = 4 * (HEAVIEST - weight[i][j]) + random_between(seed, 1, 20);
        }
        capacity[i] = 4 * total / (5 * MACHINES);
    }
}

/* Returns the least cost of machine i's packing z, less the prices that it earns. */
static double knapsack(const node *at, int i, const double *price, double *z) {
    static double least[JOBS + 1][JOBS * HEAVIEST];
    for (int j = 0; j < JOBS; j++)
        for (int room = 0; room <= capacity[i]; room++) {
            int fits = weight[i][j] <= room && !at->forbidden[i][j];
            double with = fits ? least[j][room - weight[i][j]] + cost[i][j] - price[j] : INFINITY;
            least[j + 1][room] = with < least[j][room] ? with : least[j][room];
        }
    for (int j = JOBS - 1, room = capacity[i]; j >= 0; j--) {
        z[j] = least[j + 1][room] < least[j][room];
        if (z[j] > 0) room -= weight[i][j];
    }
    return least[JOBS][capacity[i]];
}

static bundle_solver *new_solver(const double *price) {
    double ones[JOBS];
    bundle_solver *solver;
    for (int j = 0; j < JOBS; j++) ones[j] = 1;
    if (bundle_create(JOBS, price, &solver) != BUNDLE_OK) exit(1);
    bundle_set_int(solver, "maximize", 1);
    bundle_set_int(solver, "convex", 1);
    bundle_set_int(solver, "components", MACHINES);
    bundle_set_linear_term(solver, ones);
    return solver;
}

/* A cut still holds if its packing has no job that the child forbids. */
static bundle_solver *child_solver(const bundle_solver *parent, const node *child) {
    bundle_solver *solver;
    int cuts, i;
    if (bundle_clone(parent, &solver) != BUNDLE_OK) exit(1);
    bundle_get_int(solver, "cuts", &cuts);
    double z[JOBS], *shift = calloc(cuts, sizeof *shift);
    for (int cut = 0; shift && cut < cuts; cut++) {
        bundle_get_cut(solver, cut, &i, JOBS, z);
        for (int j = 0; j < JOBS; j++)
            if (child->forbidden[i][j] && z[j] > 0) shift[cut] = NAN;
    }
    bundle_revise_cuts(solver, shift);
    free(shift);
    return solver;
}

/* Returns whether the node's bound leaves room for a better assignment. Costs are whole numbers. */
static int is_promising(bundle_solver *solver, const node *at, double *price, int *calls) {
    double z[JOBS], g[JOBS];
    bundle_status status;
    bundle_set_real(solver, "target", incumbent - 0.99);
    for (; (status = bundle_step(solver, price)) == BUNDLE_EVALUATE; ++*calls)
        for (int i = 0; i < MACHINES; i++) {
            double value = knapsack(at, i, price, z);
            for (int j = 0; j < JOBS; j++) g[j] = -z[j];
            bundle_supply_component(solver, i, value, g, 0, 0);
            bundle_attach_primal(solver, JOBS, z);
        }
    if (status == BUNDLE_CONVERGED || status == BUNDLE_TARGET_REACHED) return status == BUNDLE_CONVERGED;
    printf("a node ended %s %s\n", bundle_status_name(status), bundle_last_error(solver));
    exit(1);
}

/* Finds the most fractional entry of the recovered solution. If there is none, that is the new incumbent. */
static int choose_branch(const bundle_solver *solver, int *machine, int *job) {
    double z[JOBS], most = 0.01;
    int total = 0;
    *machine = *job = -1;
    for (int i = 0; i < MACHINES; i++) {
        bundle_get_primal(solver, i, JOBS, z);
        for (int j = 0; j < JOBS; j++) {
            total += z[j] > 0.5 ? cost[i][j] : 0;
            if (fmin(z[j], 1 - z[j]) > most) most = fmin(z[j], 1 - z[j]), *machine = i, *job = j;
        }
    }
    if (*job < 0 && total < incumbent) incumbent = total;
    return *job >= 0;
}

static void count_calls_of_new_solver(const node *at, const double *start) {
    double price[JOBS];
    bundle_solver *solver = new_solver(start);
    is_promising(solver, at, price, &calls_new);
    bundle_destroy(solver);
}

/* Searches the tree below a node, and destroys its solver. */
static void search(bundle_solver *solver, const node *at, const double *start) {
    double price[JOBS];
    int machine, job;
    nodes++;
    count_calls_of_new_solver(at, start);
    if (is_promising(solver, at, price, &calls_kept) && choose_branch(solver, &machine, &job))
        for (int assigned = 1; assigned >= 0; assigned--) {
            node child = *at;
            for (int i = 0; i < MACHINES; i++) child.forbidden[i][job] |= (i == machine) != assigned;
            search(child_solver(solver, &child), &child, price);
        }
    bundle_destroy(solver);
}

static int optimum_by_glpk(void) {
    glp_prob *mip = glp_create_prob();
    glp_iocp settings;
    glp_add_rows(mip, JOBS + MACHINES);
    for (int j = 0; j < JOBS; j++) glp_set_row_bnds(mip, 1 + j, GLP_FX, 1, 1);
    for (int i = 0; i < MACHINES; i++) {
        glp_set_row_bnds(mip, 1 + JOBS + i, GLP_UP, 0, capacity[i]);
        for (int j = 0; j < JOBS; j++) {
            int column = glp_add_cols(mip, 1), rows[] = {0, 1 + j, 1 + JOBS + i}; /* GLPK counts from 1 */
            double entries[] = {0, 1, weight[i][j]};
            glp_set_col_kind(mip, column, GLP_BV);
            glp_set_obj_coef(mip, column, cost[i][j]);
            glp_set_mat_col(mip, column, 2, rows, entries);
        }
    }
    glp_term_out(GLP_OFF);
    glp_init_iocp(&settings);
    settings.presolve = GLP_ON;
    glp_intopt(mip, &settings);
    int optimum = (int)lround(glp_mip_obj_val(mip));
    glp_delete_prob(mip);
    return optimum;
}

int main(void) {
    const double zero[JOBS] = {0};
    const node root = {{{0}}};
    long long seed = 1;
    int total_kept = 0, total_new = 0, wrong = 0;
    printf("GLPK  optimum  nodes  calls: kept cuts  new solvers\n");
    for (int instance = 0; instance < INSTANCES; instance++) {
        make_instance(&seed);
        incumbent = JOBS * (4 * HEAVIEST + 20), nodes = calls_kept = calls_new = 0;
        search(new_solver(zero), &root, zero);
        int optimum = optimum_by_glpk();
        printf("%4d %8d %6d %17d %12d\n", optimum, incumbent, nodes, calls_kept, calls_new);
        total_kept += calls_kept, total_new += calls_new, wrong += incumbent != optimum;
    }
    glp_free_env();
    printf("kept cuts take %.2f of the calls\n", (double)total_kept / total_new);
    return wrong == 0 && 2 * total_kept <= total_new ? 0 : 1;
}
