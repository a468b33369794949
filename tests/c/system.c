/* What the library asks of the operating system, where Windows differs: replacing and appending to files, and threads. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <bundle.h>

#define CHECK(claim) ((claim) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #claim), exit(1)))

/* Long enough to be split among threads. */
enum { LONG = 70000 };

static double x[LONG], g[LONG];

/* Answers so many requests for the sum of |x[i] - i mod 7|, and returns the last value. */
static double answer(bundle_solver *solver, int n, int requests) {
    double f = 0;
    while (requests-- > 0) {
        CHECK(bundle_step(solver, x) == BUNDLE_EVALUATE);
        f = 0;
        for (int i = 0; i < n; i++) f += fabs(x[i] - i % 7), g[i] = x[i] < i % 7 ? -1 : 1;
        CHECK(bundle_supply(solver, f, g, 0, 0) == BUNDLE_OK);
    }
    return f;
}

static bundle_solver *start(int n) {
    bundle_solver *solver;
    memset(x, 0, sizeof x);
    CHECK(bundle_create(n, x, &solver) == BUNDLE_OK);
    return solver;
}

static void a_checkpoint_replaces_the_last_and_resumes(void) {
    const char *path = "system.checkpoint";
    bundle_solver *solver = start(9), *loaded;
    for (int save = 0; save < 3; save++) CHECK(answer(solver, 9, 1) > 0 && bundle_save(solver, path) == BUNDLE_OK);
    CHECK(bundle_load(path, &loaded) == BUNDLE_OK && answer(loaded, 9, 2) == answer(solver, 9, 2));
    bundle_destroy(loaded);
    CHECK(remove(path) == 0 && bundle_load(path, &loaded) == BUNDLE_ERROR_FILE);
    CHECK(bundle_save(solver, "no such folder/system.checkpoint") == BUNDLE_ERROR_FILE);
    bundle_destroy(solver);
}

static void two_runs_share_one_heading_of_a_trace(void) {
    const char *path = "system.csv";
    char line[999];
    int headings = 0, rows = 0;
    remove(path);
    for (int run = 0; run < 2; run++) {
        bundle_solver *solver = start(9);
        CHECK(bundle_set_string(solver, "trace_file", path) == BUNDLE_OK);
        answer(solver, 9, 3);
        bundle_destroy(solver);
    }
    FILE *file = fopen(path, "r");
    while (file && fgets(line, sizeof line, file)) ++*(line[0] >= '0' && line[0] <= '9' ? &rows : &headings);
    CHECK(file && fclose(file) == 0 && remove(path) == 0 && headings == 1 && rows >= 4);
}

static double value_with(int threads) {
    bundle_solver *solver = start(LONG);
    CHECK(bundle_set_int(solver, "threads", threads) == BUNDLE_OK && bundle_set_real(solver, "memory_limit", 30) == BUNDLE_OK);
    const double f = answer(solver, LONG, 3);
    bundle_destroy(solver);
    return f;
}

int main(void) {
    a_checkpoint_replaces_the_last_and_resumes();
    two_runs_share_one_heading_of_a_trace();
    CHECK(value_with(1) == value_with(3));
    return 0;
}
