/* Uses Bundle and another Rust archive side by side. */
#include <bundle.h>
#include <math.h>

int neighbour_recovers(void);

static double distance_to_three(int n, const double *x, double *g, void *user) {
    (void)n, (void)user;
    *g = *x < 3 ? -1 : 1;
    return neighbour_recovers() ? fabs(*x - 3) : NAN;
}

int main(void) {
    double x = 0;
    bundle_solver *solver;
    bundle_status status;
    bundle_create(1, &x, &solver);
    status = bundle_minimize(solver, &x, distance_to_three, NULL);
    bundle_destroy(solver);
    return status != BUNDLE_CONVERGED || fabs(x - 3) > 1e-5;
}
