/* MPI ranks share the scenarios of a stochastic program, and rank 0 runs the solver. Each scenario is one
 * component of the objective. The start builds nothing, so that no scenario has a solution there. */
#include <stdio.h>

#include "scenarios.h"

static scenarios all;

static int lead(void) {
    double x[PLANTS], cost;
    int tasks, cuts;
    bundle_solver *solver = first_stage(&all.problem);
    bundle_status status = bundle_mpi_master(solver, x, evaluate_scenario, &all, MPI_COMM_WORLD);
    bundle_get_real(solver, "value", &cost);
    bundle_get_int(solver, "tasks_answered", &tasks);
    bundle_get_int(solver, "feasibility_cuts", &cuts);
    bundle_destroy(solver);

    double optimum = whole_program_optimum(&all.problem);
    printf("%s after %d tasks, with %d feasibility cuts\n", bundle_status_name(status), tasks, cuts);
    printf("expected cost      %.6f\n", cost);
    printf("GLPK, all at once  %.6f\n", optimum);
    return status == BUNDLE_CONVERGED && cuts > 0 && fabs(cost / optimum - 1) <= 1e-7 ? 0 : 1;
}

static int follow(void) {
    return bundle_mpi_worker(evaluate_scenario, &all, MPI_COMM_WORLD) == BUNDLE_CONVERGED ? 0 : 1;
}

int main(int argc, char **argv) {
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    make_scenarios(&all);
    int exit_code = rank == 0 ? lead() : follow();
    glp_free_env();
    MPI_Finalize();
    return exit_code;
}
