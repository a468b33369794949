/* A two-stage stochastic program. Capacity is built at some plants before the markets' demands are known.
 * Then, in each equally likely scenario, all demand is met at least cost, along the routes that exist. With
 * too little capacity in the right places a scenario has no solution: the recourse is not complete. */
#ifndef PLANNING_H
#define PLANNING_H

#include <bundle.h>
#include <glpk.h>

#define PLANTS 8
#define MARKETS 12
#ifndef SCENARIOS
#define SCENARIOS 40
#endif

typedef struct {
    double building_cost[PLANTS]; /* for a unit of capacity */
    double shipping_cost[PLANTS][MARKETS]; /* 0 where there is no route */
    double most_capacity; /* of all plants together */
    double demand[SCENARIOS][MARKETS];
} planning;

/* Gives the same instance on every rank. */
void make_planning(planning *problem);

/* A solver for the first stage, with a component for each scenario. */
bundle_solver *first_stage(const planning *problem);

/* One scenario's linear program, for the caller to delete. It minimises the scenario's share of the expected cost,
 * or else only the demand that is left unmet. */
typedef enum { COST, SHORTAGE } aim;
glp_prob *second_stage(const planning *problem, int scenario, aim wanted);

/* Returns the minimum, or NaN if there is none, and in g a subgradient with respect to the capacities. Each solve
 * starts from the last one's basis. */
double solve_second_stage(glp_prob *lp, const double *capacity, double *g);

/* The optimum of both stages and all scenarios as one linear program. */
double whole_program_optimum(const planning *problem);

#endif
