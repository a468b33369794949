#include "oracle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "printing.h"

/* The original never asks for less precision than this, and oracles count on that. */
static const double COARSEST_PRECISION = 1e-3;

static const double *subgradient_of(cb_problemp p, const struct answer *answer, int cut) {
    return answer->subgradients + (size_t)cut * (size_t)p->variables.count;
}

/* An oracle that reports a failure has not bounded its function, whatever it leaves in *objective. */
static bool has_upper_bound(const struct answer *answer) {
    return answer->status == 0 && answer->objective < cb_get_plus_infinity();
}

static bool all_finite(const double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(numbers[i])) return false;
    return true;
}

/* The buffers start at zero, for an oracle that writes only its nonzeros. */
static bool renew_buffers(struct function *function, int m) {
    struct answer *answer = &function->answer;
    size_t cuts = (size_t)function->max_cuts;
    free(answer->values);
    *answer = (struct answer){0};
    answer->values = calloc(cuts, (2 + (size_t)m + (size_t)function->primal_size) * sizeof(double));
    if (!answer->values) return false;
    answer->primals = answer->values + cuts;
    answer->subgradients = answer->primals + cuts * (size_t)function->primal_size;
    return true;
}

/* Why the answer cannot be used, or null. Finds its highest cut. */
static const char *inspect(cb_problemp p, struct function *function, int max_cuts, double precision) {
    struct answer *answer = &function->answer;
    if (answer->count < 1) return "an oracle gave no subgradient";
    if (answer->count > max_cuts) return "an oracle gave more subgradients than it may";
    size_t cuts = (size_t)answer->count;
    if (isnan(answer->objective) || !all_finite(answer->values, cuts) ||
        !all_finite(answer->subgradients, cuts * (size_t)p->variables.count) ||
        !all_finite(answer->primals, cuts * (size_t)function->primal_size))
        return "an oracle gave a number that is not finite";
    for (int cut = 1; cut < answer->count; cut++)
        if (answer->values[cut] > answer->values[answer->highest]) answer->highest = cut;
    double highest = answer->values[answer->highest];
    if (has_upper_bound(answer) && answer->objective < highest - precision * (1 + fabs(highest)))
        return "an oracle's upper bound is below the value of its own subgradient";
    return NULL;
}

static const char *call(cb_problemp p, struct function *function, double accuracy, double threshold) {
    struct answer *answer = &function->answer;
    const int max_cuts = function->max_cuts;
    double precision = fmax(FINEST_PRECISION, fmin(COARSEST_PRECISION, accuracy / (1 + function->magnitude)));
    if (!renew_buffers(function, p->variables.count)) return "there is not enough memory";
    answer->objective = fmin(threshold, cb_get_plus_infinity());
    /* The point is not const for the oracle, so each gets it afresh. */
    memcpy(p->variables.request, p->variables.candidate, (size_t)p->variables.count * sizeof(double));
    p->in_callback = true;
    answer->status = function->oracle(function->key, p->variables.request, precision, max_cuts, &answer->objective,
                                      &answer->count, answer->values, answer->subgradients,
                                      function->primal_size > 0 ? answer->primals : NULL);
    p->in_callback = false;
    const char *fault = inspect(p, function, max_cuts, precision);
    if (!fault && has_upper_bound(answer)) function->magnitude = fabs(answer->objective);
    return fault;
}

/* How far the function may lie above the highest cut. An oracle that stopped at its threshold has given no
   upper bound, and the solver takes none from an answer that reaches the cutoff. */
static double gap(const struct answer *answer) {
    return has_upper_bound(answer) ? fmax(answer->objective - answer->values[answer->highest], 0) : BUNDLE_UNKNOWN_BOUND;
}

static bundle_status supply_cut(cb_problemp p, int i, int cut) {
    const struct function *function = &p->functions[i];
    const struct answer *answer = &function->answer;
    const double value = answer->values[cut], *g = subgradient_of(p, answer, cut);
    bundle_status status = cut == answer->highest ? bundle_supply_component(p->solver, i, value, g, gap(answer), 0)
                                                  : bundle_supply_cut(p->solver, i, value, g, 0, 0);
    if (status < 0 || function->primal_size == 0) return status;
    const double *primal = answer->primals + (size_t)cut * (size_t)function->primal_size;
    return bundle_attach_primal(p->solver, function->primal_size, primal);
}

static bool supply(cb_problemp p, int i) {
    const struct answer *answer = &p->functions[i].answer;
    bundle_status status = supply_cut(p, i, answer->highest);
    for (int cut = 0; status == BUNDLE_OK && cut < answer->count; cut++)
        if (cut != answer->highest) status = supply_cut(p, i, cut);
    return status == BUNDLE_OK;
}

/* Cuts without an upper bound serve only if they have the point rejected. Any other such point could become the
   centre, with a value that is too low. */
static enum verdict answer_for(cb_problemp p, int i) {
    const struct answer *answer = &p->functions[i].answer;
    const double threshold = bundle_component_cutoff(p->solver, i);
    const char *fault = call(p, &p->functions[i], bundle_component_accuracy(p->solver, i), threshold);
    if (!fault && !has_upper_bound(answer) && answer->values[answer->highest] < threshold) return NOT_BOUNDED;
    if (!fault && !supply(p, i)) fault = bundle_last_error(p->solver);
    if (fault) bundle_cb_fail(p, fault);
    return fault ? FAULTY : ANSWERED;
}

enum verdict bundle_cb_evaluate(cb_problemp p, int *function) {
    enum verdict verdict = ANSWERED;
    bool complained = false;
    double objective = 0;
    memcpy(p->variables.candidate, p->variables.request, (size_t)p->variables.count * sizeof(double));
    for (*function = 0; *function < p->function_count; ++*function) {
        verdict = answer_for(p, *function);
        if (verdict != ANSWERED) break;
        complained |= p->functions[*function].answer.status != 0;
        objective += p->functions[*function].answer.objective;
    }
    p->progress.failures += verdict != ANSWERED || complained;
    p->progress.candidate_value = verdict == ANSWERED && !complained ? objective : cb_get_plus_infinity();
    return verdict;
}
