/* The oracle: one scenario of the planning problem, for whichever rank is asked. */
#ifndef SCENARIOS_H
#define SCENARIOS_H

#include <bundle_mpi.h>
#include <math.h>

#include "planning.h"

typedef struct {
    planning problem;
    glp_prob *cost[SCENARIOS], *shortage[SCENARIOS]; /* glp_free_env deletes them */
} scenarios;

static inline void make_scenarios(scenarios *all) {
    make_planning(&all->problem);
    for (int s = 0; s < SCENARIOS; s++) {
        all->cost[s] = second_stage(&all->problem, s, COST);
        all->shortage[s] = second_stage(&all->problem, s, SHORTAGE);
    }
}

/* The unmet demand is convex in the capacities and must be 0, so its tangent is a feasibility cut. */
static inline void evaluate_scenario(const bundle_mpi_task *task, bundle_mpi_answer *answer, void *user) {
    scenarios *all = user;
    answer->f = solve_second_stage(all->cost[task->function], task->x, answer->g);
    if (isnan(answer->f)) answer->violation = solve_second_stage(all->shortage[task->function], task->x, answer->g);
}

#endif
