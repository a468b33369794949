/* After a refused answer or a failed MPI call, every rank hears of it, x is the best point, and the run can go on. */
#include <math.h>
#include <stdio.h>

#include <bundle_mpi.h>

#define CHECK(claim) ((claim) ? 0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #claim), MPI_Abort(MPI_COMM_WORLD, 1)))

enum fault { NONE, REFUSAL, SEND, RECEIVE };

static enum fault fault;
static int rank, ranks, messages;

/* MPI's profiling interface lets these stand in for its own. One call on rank 0 fails, once the start is known. */
static int fails(enum fault kind) { return fault == kind && rank == 0 && ++messages == 3; }

int MPI_Send(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
    return fails(SEND) ? MPI_ERR_OTHER : PMPI_Send(data, count, type, to, tag, comm);
}

int MPI_Recv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm comm, MPI_Status *status) {
    const int code = PMPI_Recv(data, count, type, from, tag, comm, status);
    return fails(RECEIVE) ? MPI_ERR_OTHER : code;
}

/* |x - 10|, with an error bound that is refused anywhere but at the start. */
static void oracle(const bundle_mpi_task *task, bundle_mpi_answer *answer, void *user) {
    (void)user;
    answer->f = fabs(task->x[0] - 10);
    answer->g[0] = task->x[0] > 10 ? 1 : -1;
    if (fault == REFUSAL && task->x[0] != 0) answer->f_error = -7;
}

static bundle_status run(bundle_solver *solver, double *x, MPI_Comm comm) {
    return rank == 0 ? bundle_mpi_master(solver, x, oracle, NULL, comm) : bundle_mpi_worker(oracle, NULL, comm);
}

static void fails_and_goes_on(enum fault kind, MPI_Comm comm, bundle_status expected) {
    double x = 0, best;
    int outstanding;
    bundle_solver *solver;
    CHECK(bundle_create(1, &x, &solver) == BUNDLE_OK);
    x = NAN, fault = kind, messages = 0;
    CHECK(run(solver, &x, comm) == expected);
    CHECK(bundle_get_vector(solver, "point", 1, &best) == BUNDLE_OK && (rank > 0 || x == best));
    CHECK(bundle_get_int(solver, "tasks_outstanding", &outstanding) == BUNDLE_OK && outstanding == 0);
    fault = NONE;
    CHECK(run(solver, &x, MPI_COMM_WORLD) == BUNDLE_CONVERGED && (rank > 0 || fabs(x - 10) < 1e-4));
    bundle_destroy(solver);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_RETURN);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    fails_and_goes_on(REFUSAL, MPI_COMM_WORLD, BUNDLE_ERROR_ARGUMENT);
    fails_and_goes_on(NONE, MPI_COMM_NULL, BUNDLE_MPI_ERROR);
    for (enum fault kind = SEND; ranks > 1 && kind <= RECEIVE; kind++)
        fails_and_goes_on(kind, MPI_COMM_WORLD, BUNDLE_MPI_ERROR);
    return MPI_Finalize();
}
