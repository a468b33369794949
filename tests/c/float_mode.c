/* A program that traps floating-point exceptions, or rounds its own way, gets the same run as any other, and
 * finds its mode and flags as it left them. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <stdio.h>

#include <bundle.h>

#if defined(__GLIBC__) && (defined(__x86_64__) || defined(__aarch64__))

#ifdef __x86_64__
#include <xmmintrin.h>
static unsigned get_mode(void) { return _mm_getcsr(); }
static void flush_to_zero(void) { _mm_setcsr(get_mode() | 0x8040); }
#else
#include <fpu_control.h>
static unsigned get_mode(void) {
    fpu_control_t mode;
    _FPU_GETCW(mode);
    return mode;
}
static void flush_to_zero(void) { _FPU_SETCW((fpu_control_t)(get_mode() | 1u << 24)); }
#endif

/* The oracle is |x|, which no mode can change, and it refuses one point. */
static double third_request(void) {
    double x = 12345.678, third = 0, g, upper = INFINITY;
    int calls = 0;
    bundle_solver *solver;
    bundle_create(1, &x, &solver);
    bundle_set_bounds(solver, NULL, &upper);
    bundle_set_real(solver, "tolerance", NAN);
    while (bundle_step(solver, &x) == BUNDLE_EVALUATE) {
        g = copysign(1, x);
        if (++calls == 3) third = x;
        bundle_supply(solver, calls == 2 ? NAN : fabs(x), &g, 0, 0);
    }
    bundle_get_real(solver, "lower_bound", &g);
    bundle_destroy(solver);
    return third;
}

int main(void) {
    double plain, trapped;
    unsigned mode;
    feclearexcept(FE_ALL_EXCEPT);
    plain = third_request();
    if (fetestexcept(FE_ALL_EXCEPT)) return puts("the library raised the caller's flags"), 1;

    fesetround(FE_UPWARD);
    flush_to_zero();
    if (feenableexcept(FE_ALL_EXCEPT) < 0) puts("this processor has no traps; the rest is tested");
    mode = get_mode();
    trapped = third_request();
    if (get_mode() != mode) return puts("the caller's mode was not put back"), 1;
    fedisableexcept(FE_ALL_EXCEPT);
    if (plain == 0 || trapped != plain) return puts("the caller's mode changed the run"), 1;
    return 0;
}
#else
int main(void) { return puts("skipped: the mode is guarded on x86-64 and aarch64 only"), 0; }
#endif
