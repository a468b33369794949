"""The loop behind every function that minimises in one call."""

import dataclasses
import math
import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from ._arguments import Array, Real, real
from ._bounds import Bounds, box_of
from ._constraints import Constraints, Inequalities, listed
from ._library import Status
from ._solver import Result, Solver

Callback: TypeAlias = Callable[[Solver], object]


class Run:
    """A solver with bounds and constraints in SciPy's forms."""

    def __init__(
        self,
        solver: Solver,
        bounds: Bounds | None,
        constraints: Constraints | None,
        warning: type[Warning] = UserWarning,
        stacklevel: int = 3,
    ) -> None:
        """The last two are for a `keep_feasible` that is not honoured."""
        self.solver = solver
        box = box_of(bounds, solver.shape)
        if bounds is not None:
            solver.set_bounds(*box)
        self.start = box.nearest(solver.x)
        """The first request, unless it violates a linear constraint."""
        nonlinear = []
        for constraint in listed(constraints):
            if hasattr(constraint, "A"):
                solver.add_linear_constraints(constraint.A, constraint.lb, constraint.ub)
            else:
                nonlinear.append(constraint)
        if any(np.any(getattr(constraint, "keep_feasible", False)) for constraint in nonlinear):
            message = "keep_feasible is ignored for nonlinear constraints: trial points may violate them"
            warnings.warn(message, warning, stacklevel)
        self.inequalities = Inequalities(nonlinear, self.start, box, solver.get_int("convex") == 1)
        solver.set(constraints=self.inequalities.count)

    def finish(self, answer: Callable[[Array], Real], callback: Callback | None) -> Result:
        """answer(x) supplies the objective and returns its value. It may overwrite x."""
        solver = self.solver
        status, x = solver.step()
        while status is Status.EVALUATE:
            if self.inequalities.count:
                self.answer_constraints(x, real("f", answer(x.copy())))
            else:
                answer(x)
            status, x = solver.step()
            try:
                if callback is not None:
                    callback(solver)
            except StopIteration:
                if not solver.ended:
                    return dataclasses.replace(solver.result(), message="the callback raised StopIteration")
        return solver.result()

    def answer_constraints(self, x: Array, objective: float) -> None:
        """Where the objective has failed they show the way back, but need no answer, and may raise."""
        worst = -math.inf if self.solver.get_int("maximize") else math.inf
        try:
            answers = self.inequalities.answers(x)
        except Exception:
            if math.isnan(objective) or objective == worst:
                return
            raise
        for number, answer in enumerate(answers):
            self.solver.supply_constraint(number, *answer)


def arguments_of(args: object) -> tuple[Any, ...]:
    """As in SciPy, anything but a tuple is a single argument."""
    return args if isinstance(args, tuple) else (args,)
