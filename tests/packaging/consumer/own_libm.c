/* The C library's sqrt and fmod set errno, and the ones that come with Rust do not. */
#include <bundle.h>
#include <errno.h>
#include <math.h>

int main(void) {
    volatile double minus_one = -1, zero = 0;
    errno = 0;
    if (!isnan(sqrt(minus_one)) || errno != EDOM) return 1;
    errno = 0;
    if (!isnan(fmod(minus_one, zero)) || errno != EDOM) return 2;
    return !*bundle_version();
}
