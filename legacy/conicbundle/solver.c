#include "solver.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "lookup.h"
#include "printing.h"
#include "sizes.h"

int bundle_cb_solver_dimension(cb_problemp p) { return p->variables.count > 0 ? p->variables.count : 1; }

double bundle_cb_figure(cb_problemp p, const char *name) {
    double figure = NAN;
    if (p->solver) bundle_get_real(p->solver, name, &figure);
    return figure;
}

void bundle_cb_drop_solver(cb_problemp p) {
    bundle_destroy(p->solver);
    p->solver = NULL;
}

void bundle_cb_give_up(cb_problemp p) {
    bundle_cb_fail(p, bundle_last_error(p->solver));
    bundle_cb_drop_solver(p);
}

void bundle_cb_forget_values(cb_problemp p) {
    int cuts = 0, i;
    if (p->solver) {
        bundle_get_int(p->solver, "cuts", &cuts);
        double *shift = calloc((size_t)cuts + 1, sizeof *shift);
        for (int cut = 0; shift && cut < cuts; cut++)
            if (bundle_get_cut(p->solver, cut, &i, 0, NULL) < 0 || p->functions[i].is_outdated) shift[cut] = NAN;
        if (bundle_revise_cuts(p->solver, shift) < 0) bundle_cb_drop_solver(p);
        free(shift);
    }
    for (i = 0; i < p->function_count; i++) p->functions[i].is_outdated = false;
}

static bool has_outdated_function(cb_problemp p) {
    for (int i = 0; i < p->function_count; i++)
        if (p->functions[i].is_outdated) return true;
    return false;
}

/* The original stops on the value alone, however far its approximate primal is from feasible. */
static bool create_solver(cb_problemp p) {
    p->new_bounds = p->new_parameters = true;
    return bundle_create(bundle_cb_solver_dimension(p), p->variables.centre, &p->solver) == BUNDLE_OK &&
           bundle_set_int(p->solver, "convex", 1) == BUNDLE_OK &&
           bundle_set_string(p->solver, "error_model", "lower") == BUNDLE_OK &&
           bundle_set_int(p->solver, "controllable_accuracy", 1) == BUNDLE_OK &&
           bundle_set_real(p->solver, "primal_tolerance", INFINITY) == BUNDLE_OK &&
           bundle_set_int(p->solver, "components", p->function_count) == BUNDLE_OK &&
           bundle_set_int(p->solver, "max_evaluations", INT_MAX) == BUNDLE_OK && bundle_cb_pass_sizes(p);
}

/* The option file comes last, so that it can overrule a program that nobody can recompile. */
static bool pass_parameters(cb_problemp p) {
    const int log_level = p->print_level < 2 ? 0 : p->print_level == 2 ? 2 : 3;
    const char *file = getenv("BUNDLE_OPTIONS");
    return bundle_set_real(p->solver, "tolerance", p->parameters.precision) == BUNDLE_OK &&
           bundle_set_int(p->solver, "log_level", log_level) == BUNDLE_OK &&
           (!file || !*file || bundle_read_options(p->solver, file) == BUNDLE_OK);
}

bool bundle_cb_prepare(cb_problemp p) {
    if (!bundle_cb_is_open(p)) return false;
    if (p->function_count == 0) return !bundle_cb_fail(p, "call cb_add_function first");
    if (has_outdated_function(p)) bundle_cb_forget_values(p);
    if ((!p->solver && !create_solver(p)) || (p->new_parameters && !pass_parameters(p))) {
        bundle_cb_give_up(p);
        return false;
    }
    p->new_parameters = false;
    if (p->new_bounds && bundle_set_bounds(p->solver, p->variables.lower, p->variables.upper) < 0)
        return !bundle_cb_fail(p, bundle_last_error(p->solver));
    p->new_bounds = false;
    return true;
}
