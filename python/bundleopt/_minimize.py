"""Minimising in one call."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from ._arguments import Reals
from ._constraints import Bounds, Constraints, Inequalities, listed, sides_of
from ._library import Status
from ._options import Value
from ._result import Result
from ._solver import Oracle, Solver, checked


def minimize(
    oracle: Oracle,
    x0: Reals,
    *,
    bounds: Bounds | None = None,
    constraints: Constraints | None = None,
    callback: Callable[[Solver], object] | None = None,
    **options: Value,
) -> Result:
    """Minimises a function that need not be smooth or convex.

    oracle: takes x, and returns (f, g): the value and one subgradient. At a kink, the gradient of any active
        piece will do. An inexact oracle returns (f, g, f_error) or (f, g, f_error, g_error). One that cannot
        evaluate x returns (nan, None).
    x0: the start, which need not be feasible.
    bounds: a (lower, upper) pair for each variable, with None for no bound; or SciPy's Bounds.
    constraints: SciPy's LinearConstraint, or its NonlinearConstraint or dict for inequalities with a `jac`;
        or a list of those.
    callback: is given the solver after each evaluation, to read its `x` or `value` or to save it. It may
        raise StopIteration to end the run.
    options: such as convex=True, tolerance=1e-8, max_evaluations=500, maximize=True or log_level=2.
        `bundleopt.options()` lists them.
    """
    solver = Solver(x0, **options)
    lower, upper = sides_of(bounds, solver.dimension)
    if bounds is not None:
        solver.set_bounds(lower, upper)
    nonlinear = []
    for constraint in listed(constraints):
        if hasattr(constraint, "A"):
            solver.add_linear_constraints(constraint.A, constraint.lb, constraint.ub)
        else:
            nonlinear.append(Inequalities(constraint, np.clip(solver.x, lower, upper)))
    solver.set(constraints=sum(len(each.sides) for each in nonlinear))

    status, x = solver.step()
    while status is Status.EVALUATE:
        answer = checked(oracle(x.copy() if nonlinear else x))
        solver.supply(*answer)
        # Where the objective fails, the constraints may well raise, and they need no answer.
        if nonlinear and not failed(solver, answer[0]):
            for number, (value, g) in enumerate(side for each in nonlinear for side in each.answers(x)):
                solver.supply_constraint(number, value, g)
        status, x = solver.step()
        try:
            if callback:
                callback(solver)
        except StopIteration:
            if not solver.ended:
                return dataclasses.replace(solver.result(), message="the callback raised StopIteration")
    return solver.result()


def failed(solver: Solver, f: float) -> bool:
    return math.isnan(f) or f == (-math.inf if solver.get_int("maximize") else math.inf)
