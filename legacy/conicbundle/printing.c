#include "printing.h"

#include <stdio.h>

int bundle_cb_fail(cb_problemp p, const char *reason) {
    if (p && p->print_level >= 0) printf("**** ERROR: %s\n", reason);
    return 1;
}

/* People search their logs for "endit", and read the columns by position. Unless told, 0.3.11 prints these lines
   and 1.a.2 does not. */
void bundle_cb_print_progress(cb_problemp p) {
    if (p->has_print_level ? p->print_level < 1 : p->is_second_generation) return;
    const struct progress *now = &p->progress;
    const long hundredths = (long)(100.0 * (double)(clock() - p->started) / CLOCKS_PER_SEC), seconds = hundredths / 100;
    printf("%02ld:%02ld:%02ld.%02ld %s %3d %4d %4d %#6.3g %#7.3g %#12.10g %#12.10g\n", seconds / 3600,
           seconds / 60 % 60, seconds % 60, hundredths % 100, now->termination_code ? "_endit" : "endit", now->descents,
           now->evaluations, now->evaluations, p->parameters.weight, now->aggregate_norm,
           now->objective - now->predicted_decrease, now->objective);
    fflush(stdout);
}

int cb_print_termination_code(cb_problemp p) {
    static const struct {
        int bit;
        const char *meaning;
    } causes[] = {{PRECISE, "the relative precision is reached"},
                  {OUT_OF_TIME, "the time is up"},
                  {INVALID_VALUES, "an oracle's values contradict its subgradients"},
                  {UNBOUNDED, "the objective is unbounded below"},
                  {NO_PROGRESS, "no further progress is possible"},
                  {OUT_OF_EVALUATIONS, "the limit on evaluations is reached"},
                  {ORACLE_FAILURES, "an oracle keeps failing, or is not precise enough"}};
    if (!p) return 1;
    const int code = p->progress.termination_code;
    printf("termination status: %d%s", code, code ? "" : " (not terminated)");
    for (size_t i = 0; i < sizeof causes / sizeof *causes; i++)
        if (code & causes[i].bit) printf(", %s", causes[i].meaning);
    printf("\n");
    fflush(stdout);
    return 0;
}
