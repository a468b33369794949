/* Checks for the callers. A failure is named on standard error, and counted for the exit code. */
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>

static int failed_checks;

static void check(int holds, const char *claim, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s\n", line, claim);
    failed_checks++;
}

#define CHECK(claim) check(claim, #claim, __LINE__)
#define NEAR(value, wanted, tolerance) CHECK(fabs((value) - (wanted)) <= (tolerance) * (1 + fabs((double)(wanted))))

#endif
