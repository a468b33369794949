"""Bounds and constraints in SciPy's forms, known by their attributes so that SciPy is not needed."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, Reals, matrix, spread, vector
from ._errors import ArgumentError, UnsupportedError


class Interval(Protocol):
    """SciPy's Bounds, LinearConstraint or NonlinearConstraint."""

    @property
    def lb(self) -> ArrayLike: ...
    @property
    def ub(self) -> ArrayLike: ...


Bounds: TypeAlias = Interval | Sequence[Sequence[float | None]] | Array
Constraint: TypeAlias = Interval | Mapping[str, Any]
Constraints: TypeAlias = Constraint | Iterable[Constraint]


def sides_of(bounds: Bounds | None, n: int) -> tuple[Array, Array]:
    """The lower and the upper bound of each variable."""
    lower: Any = -math.inf
    upper: Any = math.inf
    if bounds is not None and hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower, upper = bounds.lb, bounds.ub
    elif bounds is not None:
        pairs = np.array(bounds, dtype=object)
        if pairs.shape not in [(n, 2), (1, 2)]:
            raise ArgumentError(f"bounds must be a (lower, upper) pair for each of the {n} variables")
        lower = [lower if side is None else side for side in pairs[:, 0]]
        upper = [upper if side is None else side for side in pairs[:, 1]]
    return spread("lower", lower, n), spread("upper", upper, n)


def listed(constraints: Constraints | None) -> list[Any]:
    if isinstance(constraints, Iterable) and not isinstance(constraints, Mapping):
        return list(constraints)
    return [] if constraints is None else [constraints]


class Inequalities:
    """lower <= fun(x) <= upper, as one constraint c(x) <= 0 for each finite side of each entry."""

    def __init__(self, constraint: Constraint, start: Array) -> None:
        """The function is called at `start`, to learn how many entries it has."""
        lower: ArrayLike
        upper: ArrayLike
        if isinstance(constraint, Mapping) and constraint.get("type") in ("eq", "ineq"):
            fun, jac, self.args = constraint["fun"], constraint.get("jac"), constraint.get("args", ())
            lower, upper = 0.0, 0.0 if constraint["type"] == "eq" else math.inf
        elif (
            hasattr(constraint, "fun") and hasattr(constraint, "jac") and not isinstance(constraint, Mapping)
        ):
            fun, jac, self.args = constraint.fun, constraint.jac, ()
            lower, upper = constraint.lb, constraint.ub
        else:
            forms = 'a LinearConstraint, a NonlinearConstraint, or a dict whose "type" is "ineq"'
            raise ArgumentError(f"a constraint must be {forms}, but one is {constraint!r:.60}")
        if not callable(jac):
            raise ArgumentError(
                'a nonlinear constraint needs "jac", a function that returns its subgradients'
            )
        self.fun: Callable[..., Reals] = fun
        self.jac: Callable[..., Reals] = jac

        self.size = vector("a constraint's value", fun(start.copy(), *self.args)).size
        least, most = spread("lb", lower, self.size), spread("ub", upper, self.size)
        if (least == most).any():
            raise UnsupportedError("an equation must be linear, and given as a LinearConstraint")
        if not (least < most).all():
            raise ArgumentError(f"a constraint's lb = {least} is not below its ub = {most}")
        self.sides = [(entry, -1.0, side) for entry, side in enumerate(least) if side > -math.inf]
        self.sides += [(entry, 1.0, side) for entry, side in enumerate(most) if side < math.inf]

    def answers(self, x: Array) -> Iterator[tuple[float, Array]]:
        values = vector("a constraint's value", self.fun(x.copy(), *self.args), self.size).ravel()
        slopes = matrix("a constraint's jac", self.jac(x.copy(), *self.args), self.size, x.size)
        for entry, sign, side in self.sides:
            yield sign * (values[entry] - side), sign * slopes[entry]
