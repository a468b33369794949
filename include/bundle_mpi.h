/**
 * Bundle over MPI, for C99 and C++, header only. The library itself does not use MPI.
 *
 * Rank 0 owns the solver and hands out its tasks, and the other ranks evaluate them. A rank gets a new task
 * as soon as it has answered, so that none waits for a slower one.
 *
 *     if (rank == 0) status = bundle_mpi_master(solver, x, oracle, user, MPI_COMM_WORLD);
 *     else status = bundle_mpi_worker(oracle, user, MPI_COMM_WORLD);
 *
 * Any rank may be asked for any function. The messages travel on a duplicate of the communicator, so they
 * never meet yours. MPI's errors go to its error handler, and a rank that runs out of memory calls MPI_Abort.
 */

#ifndef BUNDLE_MPI_H
#define BUNDLE_MPI_H

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "bundle.h"

/** What is asked. accuracy and cutoff are those of bundle_requested_accuracy and bundle_cutoff. */
typedef struct {
    int function, n;
    const double *x;
    double accuracy, cutoff;
} bundle_mpi_task;

/** What the oracle fills in. Everything is 0 at first, the n entries of g too. */
typedef struct {
    /** As in bundle_supply. */
    double f, *g, f_error, g_error;
    /** If this is positive, x is outside the domain, and g goes with it as in bundle_supply_infeasible. */
    double violation;
    /** As in bundle_attach_primal. The vector is yours, and must last until the oracle is called again. */
    int primal_size;
    const double *primal;
} bundle_mpi_answer;

typedef void (*bundle_mpi_oracle)(const bundle_mpi_task *task, bundle_mpi_answer *answer, void *user);

/* Names that end in an underscore are private. A message is an array of doubles: these fields, and then x for a
 * task, or for an answer the nonzeros of g, their indices and the primal vector. */
enum { BUNDLE_MPI_FUNCTION_, BUNDLE_MPI_ACCURACY_, BUNDLE_MPI_CUTOFF_, BUNDLE_MPI_X_ };
enum { BUNDLE_MPI_F_, BUNDLE_MPI_F_ERROR_, BUNDLE_MPI_G_ERROR_, BUNDLE_MPI_VIOLATION_, BUNDLE_MPI_NONZEROS_,
       BUNDLE_MPI_G_ };
enum { BUNDLE_MPI_TASK_TAG_, BUNDLE_MPI_ANSWER_TAG_, BUNDLE_MPI_END_TAG_ };

typedef struct {
    double *data;
    int size, capacity;
} bundle_mpi_message_;

static inline void *bundle_mpi_allocate_(void *old, int count, size_t size) {
    void *memory = realloc(old, (size_t)(count + 1) * size);
    if (!memory) MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE), abort();
    return memory;
}

static inline void bundle_mpi_resize_(bundle_mpi_message_ *message, int size) {
    if (size > message->capacity) {
        message->data = (double *)bundle_mpi_allocate_(message->data, size, sizeof(double));
        message->capacity = size;
    }
    message->size = size;
}

static inline MPI_Status bundle_mpi_receive_(bundle_mpi_message_ *message, int source, MPI_Comm comm) {
    MPI_Status status;
    int size;
    MPI_Probe(source, MPI_ANY_TAG, comm, &status);
    MPI_Get_count(&status, MPI_DOUBLE, &size);
    bundle_mpi_resize_(message, size);
    MPI_Recv(message->data, size, MPI_DOUBLE, status.MPI_SOURCE, status.MPI_TAG, comm, MPI_STATUS_IGNORE);
    return status;
}

static inline void bundle_mpi_evaluate_(const bundle_mpi_message_ *request, bundle_mpi_message_ *reply,
                                        bundle_mpi_oracle oracle, void *user) {
    const double *asked = request->data;
    const int n = request->size - BUNDLE_MPI_X_;
    const bundle_mpi_task task = {(int)asked[BUNDLE_MPI_FUNCTION_], n, asked + BUNDLE_MPI_X_,
                                  asked[BUNDLE_MPI_ACCURACY_], asked[BUNDLE_MPI_CUTOFF_]};
    double *g = (double *)memset(bundle_mpi_allocate_(NULL, n, sizeof *g), 0, (size_t)n * sizeof *g);
    bundle_mpi_answer answer = {0, g, 0, 0, 0, 0, NULL};
    int nonzeros = 0;
    oracle(&task, &answer, user);

    for (int i = 0; i < n; i++) nonzeros += answer.g[i] != 0;
    const int primal_size = answer.primal && answer.primal_size > 0 ? answer.primal_size : 0;
    bundle_mpi_resize_(reply, BUNDLE_MPI_G_ + 2 * nonzeros + primal_size);
    double *value = reply->data + BUNDLE_MPI_G_, *index = value + nonzeros;
    reply->data[BUNDLE_MPI_F_] = answer.f;
    reply->data[BUNDLE_MPI_F_ERROR_] = answer.f_error;
    reply->data[BUNDLE_MPI_G_ERROR_] = answer.g_error;
    reply->data[BUNDLE_MPI_VIOLATION_] = answer.violation;
    reply->data[BUNDLE_MPI_NONZEROS_] = nonzeros;
    for (int i = 0; i < n; i++)
        if (answer.g[i] != 0) *value++ = answer.g[i], *index++ = i;
    for (int k = 0; k < primal_size; k++) index[k] = answer.primal[k];
    free(g);
}

/* index has room for n entries. */
static inline bundle_status bundle_mpi_supply_(bundle_solver *solver, int ticket, int function,
                                               const bundle_mpi_message_ *reply, int *index) {
    const double *said = reply->data, *value = said + BUNDLE_MPI_G_;
    const int nonzeros = (int)said[BUNDLE_MPI_NONZEROS_], primal_size = reply->size - BUNDLE_MPI_G_ - 2 * nonzeros;
    bundle_status status = bundle_select_task(solver, ticket);
    if (status < 0) return status;
    for (int k = 0; k < nonzeros; k++) index[k] = (int)value[nonzeros + k];
    if (said[BUNDLE_MPI_VIOLATION_] > 0)
        status = bundle_supply_infeasible_sparse(solver, function, said[BUNDLE_MPI_VIOLATION_], nonzeros, index, value);
    else
        status = bundle_supply_sparse(solver, function, said[BUNDLE_MPI_F_], nonzeros, index, value,
                                      said[BUNDLE_MPI_F_ERROR_], said[BUNDLE_MPI_G_ERROR_]);
    if (status < 0) bundle_return_task(solver, ticket);
    return status < 0 || primal_size == 0 ? status : bundle_attach_primal(solver, primal_size, value + 2 * nonzeros);
}

/**
 * Runs the solver on rank 0 until its run ends or a call is refused, and returns that status, with the best
 * point in x. It returns once every worker has finished its last task, and may then be called again. If the
 * communicator has no other rank, the oracle is called here.
 */
static inline bundle_status bundle_mpi_master(bundle_solver *solver, double *x, bundle_mpi_oracle oracle, void *user,
                                              MPI_Comm communicator) {
    bundle_mpi_message_ request = {NULL, 0, 0}, reply = {NULL, 0, 0};
    MPI_Comm comm;
    int ranks, n = 0;
    bundle_status status = bundle_get_int(solver, "dimension", &n);
    MPI_Comm_dup(communicator, &comm);
    MPI_Comm_size(comm, &ranks);
    const int workers = ranks > 1 ? ranks - 1 : 1;
    int *index = (int *)bundle_mpi_allocate_(NULL, n + workers + 2 * ranks, sizeof *index);
    int *idle = index + n, *ticket = idle + workers, *function = ticket + ranks, waiting = 0;
    for (int rank = ranks - 1; waiting < workers; rank--) idle[waiting++] = rank;
    bundle_mpi_resize_(&request, BUNDLE_MPI_X_ + n);

    for (;;) {
        int rank = waiting > 0 ? idle[waiting - 1] : 0;
        if (waiting > 0 && status == BUNDLE_OK) status = bundle_next_task(solver, x, function + rank, ticket + rank);
        if (status == BUNDLE_EVALUATE) {
            request.data[BUNDLE_MPI_FUNCTION_] = function[rank];
            request.data[BUNDLE_MPI_ACCURACY_] = bundle_requested_accuracy(solver);
            request.data[BUNDLE_MPI_CUTOFF_] = bundle_cutoff(solver);
            memcpy(request.data + BUNDLE_MPI_X_, x, (size_t)n * sizeof *x);
            if (rank > 0) MPI_Send(request.data, request.size, MPI_DOUBLE, rank, BUNDLE_MPI_TASK_TAG_, comm);
            else bundle_mpi_evaluate_(&request, &reply, oracle, user);
            waiting--, status = BUNDLE_OK;
        } else if (waiting < workers) {
            if (ranks > 1) rank = bundle_mpi_receive_(&reply, MPI_ANY_SOURCE, comm).MPI_SOURCE;
            if (status < 0) {
                bundle_return_task(solver, ticket[rank]);
            } else {
                const bundle_status supplied = bundle_mpi_supply_(solver, ticket[rank], function[rank], &reply, index);
                if (supplied < 0) status = supplied;
            }
            idle[waiting++] = rank;
        } else {
            break;
        }
    }

    const double ending = status;
    for (int rank = 1; rank < ranks; rank++) MPI_Send(&ending, 1, MPI_DOUBLE, rank, BUNDLE_MPI_END_TAG_, comm);
    MPI_Comm_free(&comm);
    free(index), free(request.data), free(reply.data);
    return status;
}

/** Evaluates tasks on every other rank, for one call of bundle_mpi_master, and returns the same status. */
static inline bundle_status bundle_mpi_worker(bundle_mpi_oracle oracle, void *user, MPI_Comm communicator) {
    bundle_mpi_message_ request = {NULL, 0, 0}, reply = {NULL, 0, 0};
    MPI_Comm comm;
    MPI_Comm_dup(communicator, &comm);
    while (bundle_mpi_receive_(&request, 0, comm).MPI_TAG == BUNDLE_MPI_TASK_TAG_) {
        bundle_mpi_evaluate_(&request, &reply, oracle, user);
        MPI_Send(reply.data, reply.size, MPI_DOUBLE, 0, BUNDLE_MPI_ANSWER_TAG_, comm);
    }
    const bundle_status status = (bundle_status)request.data[0];
    MPI_Comm_free(&comm);
    free(request.data), free(reply.data);
    return status;
}

#endif
