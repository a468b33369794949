"""Minimising the largest of smooth residuals, or the sum of their absolute values."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ._arguments import Array, Reals, Shape, array, jacobian
from ._bounds import Bounds
from ._constraints import Constraints
from ._errors import ArgumentError, OptionError
from ._options import Value
from ._run import Callback, Run, arguments_of
from ._solver import Result, Solver

Residuals: TypeAlias = Callable[..., tuple[Reals, Reals | None]]

MOST_PIECES = 1000
"""Of more, the solver gets the highest. It can neither store them all nor learn their curvatures."""


def minimize_max(
    residuals: Residuals,
    x0: Reals,
    *,
    absolute: bool = False,
    args: object = (),
    bounds: Bounds | None = None,
    constraints: Constraints | None = None,
    callback: Callback | None = None,
    **options: Value,
) -> Result:
    """Minimises the largest of the smooth functions r[i], or with `absolute` the largest abs(r[i]).

    `residuals(x)` returns (r, jacobian), where jacobian[i] is the gradient of r[i]. Where it cannot evaluate
    x, it returns NaN in r, and the Jacobian may be None. The solver gets the tangent of every residual, so it
    needs far fewer calls than `minimize`, whose other arguments these are.

    `convex=True` promises that every r[i] is convex, or with `absolute` that every abs(r[i]) is.
    """
    solver = solver_for_residuals(x0, options)
    run, reader = Run(solver, bounds, constraints), Reader(residuals, args, solver.shape)
    signed = signed_pieces(solver)

    def answer(x: Array) -> float:
        if (found := reader.read(x)) is None:
            return give_up(solver)
        values, slopes = signed(*found) if absolute else found
        values, slopes = values.ravel(), slopes.reshape(-1, x.size)
        if values.size > MOST_PIECES:
            highest = np.sort(np.argpartition(values, -MOST_PIECES)[-MOST_PIECES:])
            values, slopes = values[highest], slopes[highest]
        return supply_pieces(solver, 0, values, slopes)

    return run.finish(answer, callback)


def minimize_absolute_sum(
    residuals: Residuals,
    x0: Reals,
    *,
    args: object = (),
    bounds: Bounds | None = None,
    constraints: Constraints | None = None,
    callback: Callback | None = None,
    **options: Value,
) -> Result:
    """Minimises the sum of abs(r[i]) for smooth functions r[i]: a fit that outliers do not disturb.

    The arguments are those of `minimize_max`. `convex=True` promises that every abs(r[i]) is convex.
    """
    solver = solver_for_residuals(x0, options)
    run, reader = Run(solver, bounds, constraints), Reader(residuals, args, solver.shape)
    solver.set(components=reader.count_at(run.start))
    signed = signed_pieces(solver)

    def answer(x: Array) -> float:
        if (found := reader.read(x)) is None:
            return give_up(solver)
        return sum(
            supply_pieces(solver, k, *each) for k, each in enumerate(zip(*signed(*found), strict=True))
        )

    return run.finish(answer, callback)


def solver_for_residuals(x0: Reals, options: dict[str, Value]) -> Solver:
    solver = Solver(x0, **options)
    for name, only in {"maximize": 0, "components": 1, "objectives": 1}.items():
        if solver.get_int(name) != only:
            raise OptionError(f"{name} cannot be set here: the residuals define what is minimised")
    return solver


class Reader:
    """Calls the residuals, and checks what they return."""

    def __init__(self, residuals: Residuals, args: object, shape: Shape) -> None:
        self.residuals, self.args, self.shape = residuals, arguments_of(args), shape
        self.count: int | None = None
        self.early: dict[bytes, tuple[Array, Reals | None]] = {}
        """The answer that `count_at` has paid for."""

    def count_at(self, x: Array) -> int:
        values, _ = self.early[x.tobytes()] = self.call(x.copy())
        self.count = values.size
        return values.size

    def call(self, x: Array) -> tuple[Array, Reals | None]:
        answer = self.residuals(x, *self.args)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise ArgumentError(f"residuals must return (r, jacobian), but returned {answer!r:.60}")
        values = array("r", answer[0]).ravel()
        if values.size == 0:
            raise ArgumentError("r has no entries")
        return values, answer[1]

    def read(self, x: Array) -> tuple[Array, Array] | None:
        """The residuals and their gradients, unless some are not finite."""
        early, self.early = self.early.get(x.tobytes()), {}
        values, given = early or self.call(x)
        if not np.isfinite(values).all():
            return None
        if self.count not in (None, values.size):
            raise ArgumentError(f"r has {values.size} entries, and had {self.count} at the start")
        if given is None:
            raise ArgumentError("the jacobian is None, although r is finite")
        slopes = jacobian("the jacobian", given, values.size, self.shape)
        return (values, slopes) if np.isfinite(slopes).all() else None


def signed_pieces(solver: Solver) -> Callable[[Array, Array], tuple[Array, Array]]:
    """A function that gives the pieces of each abs(r[i]) in row i: r[i] and -r[i], with their gradients.

    Under `convex` it gives only the larger, as the other's tangent may cross a convex abs(r[i]).
    """
    is_convex = solver.get_int("convex") == 1

    def pieces(values: Array, slopes: Array) -> tuple[Array, Array]:
        signs = np.copysign(1, values)[:, None] if is_convex else np.array([[1.0, -1.0]])
        return signs * values[:, None], signs[:, :, None] * slopes[:, None, :]

    return pieces


def supply_pieces(solver: Solver, component: int, values: Array, slopes: Array) -> float:
    """Answers for a component that is the largest of these pieces, and returns its value."""
    top = values.argmax()
    solver.supply_component(component, values[top], slopes[top])
    if values.size > 1:
        for value, slope in zip(values, slopes, strict=True):
            solver.supply_cut(component, value, slope)
    return float(values[top])


def give_up(solver: Solver) -> float:
    solver.supply_component(0, math.nan, None)
    return math.nan
