/* A loop that ignores what its answers return must end with the refusal, and one that corrects them must not. */
#include <bundle.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* The first try at each answer has a negative error bound. */
static int behaves(int by_tasks, int corrects) {
    double x = 0;
    int function, ticket = 0, calls = 0;
    bundle_solver *solver;
    bundle_status status;
    bundle_create(1, &x, &solver);
    while ((status = by_tasks ? bundle_next_task(solver, &x, &function, &ticket) : bundle_step(solver, &x)) ==
               BUNDLE_EVALUATE && calls++ < 1000) {
        const double f = fabs(x - 3), g = x < 3 ? -1 : 1;
        for (int try = 0; try <= corrects; try++) {
            const double error = try == 0 ? -1e-12 : 0;
            if (by_tasks) bundle_supply_task(solver, ticket, f, &g, error, 0);
            else bundle_supply(solver, f, &g, error, 0);
        }
        /* An answer too many is refused as well, but nothing is missing for it. */
        if (corrects && by_tasks) bundle_supply_task(solver, ticket, f, &g, 0, 0);
        if (corrects && !by_tasks) bundle_supply(solver, f, &g, 0, 0);
    }
    int holds = corrects ? status == BUNDLE_CONVERGED
                         : status == BUNDLE_ERROR_ARGUMENT && calls == 1 && strstr(bundle_last_error(solver), "f_error");
    /* The refusal is repeated once, and the request stands. */
    if (!corrects && !by_tasks) holds = holds && bundle_step(solver, &x) == BUNDLE_EVALUATE;
    if (!corrects && by_tasks) holds = holds && bundle_select_task(solver, ticket) == BUNDLE_OK;
    if (!holds) printf("tasks %d, corrected %d: %s after %d calls\n", by_tasks, corrects, bundle_status_name(status), calls);
    bundle_destroy(solver);
    return holds;
}

int main(void) { return behaves(0, 0) & behaves(0, 1) & behaves(1, 0) & behaves(1, 1) ? 0 : 1; }
