/* Times the stochastic program with a slow rank: in whole rounds, and then with tasks that need not wait for it.
 * Every scenario sleeps for the milliseconds given as the argument, and on the last rank ten times as long. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <time.h>

#include "scenarios.h"

static scenarios all;
static double seconds;

static void sleep_and_evaluate(const bundle_mpi_task *task, bundle_mpi_answer *answer, void *user) {
    struct timespec pause = {(time_t)seconds, (long)(1e9 * fmod(seconds, 1))};
    nanosleep(&pause, NULL);
    evaluate_scenario(task, answer, user);
}

/* Returns the time taken, or NaN if the run missed the optimum. */
static double lead(int whole_rounds) {
    double x[PLANTS], cost, began = MPI_Wtime();
    int tasks;
    bundle_solver *solver = first_stage(&all.problem);
    bundle_set_int(solver, "whole_rounds", whole_rounds);
    bundle_status status = bundle_mpi_master(solver, x, sleep_and_evaluate, &all, MPI_COMM_WORLD);
    double time = MPI_Wtime() - began;
    bundle_get_real(solver, "value", &cost);
    bundle_get_int(solver, "tasks_answered", &tasks);
    bundle_destroy(solver);
    printf("%-7s %s at %.6f after %4d tasks and %.2f s\n", whole_rounds ? "rounds" : "tasks",
           bundle_status_name(status), cost, tasks, time);
    return status == BUNDLE_CONVERGED && fabs(cost / whole_program_optimum(&all.problem) - 1) <= 1e-7 ? time : NAN;
}

int main(int argc, char **argv) {
    int rank, ranks;
    double share = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    seconds = 1e-3 * (argc > 1 ? atof(argv[1]) : 10) * (rank == ranks - 1 ? 10 : 1);
    make_scenarios(&all);
    if (rank == 0) {
        double rounds = lead(1);
        share = lead(0) / rounds;
        printf("tasks took %.2f of the time\n", share);
    } else {
        for (int run = 0; run < 2; run++) bundle_mpi_worker(sleep_and_evaluate, &all, MPI_COMM_WORLD);
    }
    glp_free_env();
    MPI_Finalize();
    return isnan(share) ? 1 : 0;
}
