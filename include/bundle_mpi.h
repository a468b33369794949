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
 * never meet yours. A rank that runs out of memory calls MPI_Abort.
 */

#ifndef BUNDLE_MPI_H
#define BUNDLE_MPI_H

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "bundle.h"

/**
 * The status of a rank on which an MPI call has failed, if the communicator's error handler returns. Rank 0 passes
 * it on to the workers that it can reach, and its solver can go on or be saved. Other ranks may still be waiting.
 */
#define BUNDLE_MPI_ERROR (-100)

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

/* These two return whether MPI has succeeded. */
static inline int bundle_mpi_send_(const bundle_mpi_message_ *message, int rank, int tag, MPI_Comm comm) {
    return MPI_Send(message->data, message->size, MPI_DOUBLE, rank, tag, comm) == MPI_SUCCESS;
}

static inline int bundle_mpi_receive_(bundle_mpi_message_ *message, int source, MPI_Comm comm, MPI_Status *envelope) {
    int size;
    if (MPI_Probe(source, MPI_ANY_TAG, comm, envelope) != MPI_SUCCESS ||
        MPI_Get_count(envelope, MPI_DOUBLE, &size) != MPI_SUCCESS)
        return 0;
    bundle_mpi_resize_(message, size);
    return MPI_Recv(message->data, size, MPI_DOUBLE, envelope->MPI_SOURCE, envelope->MPI_TAG, comm,
                    MPI_STATUS_IGNORE) == MPI_SUCCESS;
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

/* Hands out tasks and takes in their answers, until there are neither. */
static inline bundle_status bundle_mpi_dispatch_(bundle_solver *solver, double *x, bundle_mpi_oracle oracle, void *user,
                                                 MPI_Comm comm, int ranks) {
    bundle_mpi_message_ request = {NULL, 0, 0}, reply = {NULL, 0, 0};
    int n = 0;
    bundle_status status = bundle_get_int(solver, "dimension", &n);
    const int workers = ranks > 1 ? ranks - 1 : 1;
    int *index = (int *)bundle_mpi_allocate_(NULL, n + workers + 2 * ranks, sizeof *index);
    /* A rank's function is -1 while it has no task. */
    int *idle = index + n, *ticket = idle + workers, *function = ticket + ranks, waiting = 0;
    for (int rank = 0; rank < ranks; rank++) function[rank] = -1;
    for (int rank = ranks - 1; waiting < workers; rank--) idle[waiting++] = rank;
    bundle_mpi_resize_(&request, BUNDLE_MPI_X_ + n);

    for (;;) {
        int rank = waiting > 0 ? idle[waiting - 1] : 0, asked = -1;
        if (waiting > 0 && status == BUNDLE_OK) status = bundle_next_task(solver, x, &asked, ticket + rank);
        if (status == BUNDLE_EVALUATE) {
            request.data[BUNDLE_MPI_FUNCTION_] = function[rank] = asked;
            request.data[BUNDLE_MPI_ACCURACY_] = bundle_requested_accuracy(solver);
            request.data[BUNDLE_MPI_CUTOFF_] = bundle_cutoff(solver);
            memcpy(request.data + BUNDLE_MPI_X_, x, (size_t)n * sizeof *x);
            if (rank == 0) bundle_mpi_evaluate_(&request, &reply, oracle, user);
            if (rank == 0 || bundle_mpi_send_(&request, rank, BUNDLE_MPI_TASK_TAG_, comm)) waiting--, status = BUNDLE_OK;
            else status = BUNDLE_MPI_ERROR;
        } else if (waiting < workers) {
            MPI_Status envelope;
            if (ranks > 1 && !bundle_mpi_receive_(&reply, MPI_ANY_SOURCE, comm, &envelope)) {
                status = BUNDLE_MPI_ERROR;
                break;
            }
            idle[waiting++] = rank = ranks > 1 ? envelope.MPI_SOURCE : 0;
            if (status < 0) continue;
            const bundle_status supplied = bundle_mpi_supply_(solver, ticket[rank], function[rank], &reply, index);
            if (supplied < 0) status = supplied;
            function[rank] = -1;
        } else {
            break;
        }
    }

    for (int rank = 0; rank < ranks; rank++)
        if (function[rank] >= 0) bundle_return_task(solver, ticket[rank]);
    free(index), free(request.data), free(reply.data);
    return status;
}

/* Tells every worker the status, and returns it. */
static inline bundle_status bundle_mpi_dismiss_(bundle_status status, MPI_Comm comm, int ranks) {
    double ending = status;
    const bundle_mpi_message_ message = {&ending, 1, 1};
    for (int rank = 1; rank < ranks; rank++)
        if (!bundle_mpi_send_(&message, rank, BUNDLE_MPI_END_TAG_, comm)) status = BUNDLE_MPI_ERROR;
    return status;
}

/**
 * Runs the solver on rank 0 until its run ends, a call is refused or MPI fails, and returns that status, with the
 * best point in x. It returns once every worker has finished its last task, and may then be called again. If the
 * communicator has no other rank, the oracle is called here.
 */
static inline bundle_status bundle_mpi_master(bundle_solver *solver, double *x, bundle_mpi_oracle oracle, void *user,
                                              MPI_Comm communicator) {
    bundle_status status = BUNDLE_MPI_ERROR;
    MPI_Comm comm;
    int ranks, n;
    if (MPI_Comm_size(communicator, &ranks) == MPI_SUCCESS && MPI_Comm_dup(communicator, &comm) == MPI_SUCCESS) {
        status = bundle_mpi_dismiss_(bundle_mpi_dispatch_(solver, x, oracle, user, comm, ranks), comm, ranks);
        if (MPI_Comm_free(&comm) != MPI_SUCCESS) status = BUNDLE_MPI_ERROR;
    }
    if (status < 0 && x && bundle_get_int(solver, "dimension", &n) == BUNDLE_OK) bundle_get_vector(solver, "point", n, x);
    return status;
}

/** Evaluates tasks on every other rank, for one call of bundle_mpi_master, and returns the same status. */
static inline bundle_status bundle_mpi_worker(bundle_mpi_oracle oracle, void *user, MPI_Comm communicator) {
    bundle_mpi_message_ request = {NULL, 0, 0}, reply = {NULL, 0, 0};
    bundle_status status = BUNDLE_MPI_ERROR;
    MPI_Status envelope;
    MPI_Comm comm;
    if (MPI_Comm_dup(communicator, &comm) != MPI_SUCCESS) return status;
    while (bundle_mpi_receive_(&request, 0, comm, &envelope)) {
        if (envelope.MPI_TAG == BUNDLE_MPI_END_TAG_) {
            status = (bundle_status)request.data[0];
            break;
        }
        bundle_mpi_evaluate_(&request, &reply, oracle, user);
        if (!bundle_mpi_send_(&reply, 0, BUNDLE_MPI_ANSWER_TAG_, comm)) break;
    }
    free(request.data), free(reply.data);
    return MPI_Comm_free(&comm) == MPI_SUCCESS ? status : BUNDLE_MPI_ERROR;
}

#endif
