"""Constraints in SciPy's forms, known by their attributes so that SciPy is not needed."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._arguments import Array, Reals, array, jacobian, spread, vector
from ._bounds import Box, Interval
from ._differences import differences
from ._errors import ArgumentError
from ._library import UNKNOWN_BOUND

Constraint: TypeAlias = Interval | Mapping[str, Any]
Constraints: TypeAlias = Constraint | Iterable[Constraint]

UPPER_SIDES = {"eq": 0.0, "ineq": math.inf}
DIFFERENCE_SCHEMES = (None, "2-point", "3-point", "cs")
MOST_SIDES = 10_000
"""The largest value of the option `constraints`."""
GROUPS = 1_000
"""More sides than that are put in this many groups. Fewer groups take more calls, and more take more time."""


def listed(constraints: Constraints | None) -> list[Any]:
    if isinstance(constraints, Iterable) and not isinstance(constraints, Mapping):
        return list(constraints)
    return [] if constraints is None else [constraints]


class Nonlinear(NamedTuple):
    """lb <= fun(x, *args) <= ub."""

    fun: Callable[..., Reals]
    lb: Reals
    ub: Reals
    jac: Callable[..., Reals] | str | None
    args: tuple[Any, ...] = ()


def nonlinear_of(constraint: Constraint) -> Nonlinear:
    given: Any = constraint
    if isinstance(given, Mapping) and (kind := str(given.get("type")).lower()) in UPPER_SIDES:
        fun: Any = given.get("fun")
        found = Nonlinear(fun, 0.0, UPPER_SIDES[kind], given.get("jac"), given.get("args", ()))
    elif all(hasattr(given, name) for name in ("fun", "lb", "ub", "jac")):
        found = Nonlinear(given.fun, given.lb, given.ub, given.jac)
    else:
        forms = 'a LinearConstraint, a NonlinearConstraint, or a dict whose "type" is "eq" or "ineq"'
        raise ArgumentError(f"a constraint must be {forms}, but one is {constraint!r:.60}")
    if not callable(found.fun):
        raise ArgumentError(f'a constraint\'s "fun" must be a function, but is {found.fun!r:.60}')
    if not (callable(found.jac) or (isinstance(found.jac, str | None) and found.jac in DIFFERENCE_SCHEMES)):
        raise ArgumentError(f'a constraint\'s "jac" must be a function or left out, but is {found.jac!r:.60}')
    return found


class Sides:
    """One of SciPy's nonlinear constraints, as an inequality c(x) <= 0 for each finite side of each entry."""

    def __init__(self, constraint: Constraint, start: Array, box: Box) -> None:
        """The function is called at `start`, to learn how many entries it has."""
        self.given, self.shape, self.box = nonlinear_of(constraint), start.shape, box
        first = np.atleast_1d(self.call(self.given.fun, start, "a constraint's value"))
        self.size = first.size
        lower, upper = spread("lb", self.given.lb, first.shape), spread("ub", self.given.ub, first.shape)
        if not ((lower <= upper) & (lower < math.inf) & (upper > -math.inf)).all():
            raise ArgumentError(f"no number lies from a constraint's lb = {lower} to its ub = {upper}")
        levels = np.r_[lower, upper]
        finite = np.flatnonzero(np.isfinite(levels))
        self.levels = levels[finite]
        self.entries = np.tile(np.arange(self.size), 2)[finite]
        self.signs = np.repeat([-1.0, 1.0], self.size)[finite]

    def call(self, function: Callable[..., Reals], x: Array, name: str) -> Array:
        """Both arrays are copies, as the function may write to its argument or reuse its result."""
        return array(name, function(x.reshape(self.shape).copy(), *self.given.args)).copy()

    def values(self, x: Array) -> Array:
        name = "a constraint's value"
        return vector(name, self.call(self.given.fun, x, name).ravel(), self.size)

    def at(self, x: Array) -> tuple[Array, Array]:
        """The value of each side, and its gradient."""
        values, name = self.values(x), "a constraint's jac"
        if callable(self.given.jac):
            slopes = jacobian(name, self.call(self.given.jac, x, name), self.size, self.shape)
        else:
            slopes = differences(self.values, x.ravel(), values, self.box)
        return self.signs * (values[self.entries] - self.levels), self.signs[:, None] * slopes[self.entries]


class Inequalities:
    """All the sides, as the solver's constraints: one for each, or for the largest of each group."""

    def __init__(self, constraints: list[Constraint], start: Array, box: Box, is_convex: bool) -> None:
        self.parts = [Sides(constraint, start, box) for constraint in constraints]
        # No proof may rest on differences. Without `convex` there is none, and an error only costs calls.
        error = UNKNOWN_BOUND if is_convex else 0.0
        self.slope_errors = [
            0.0 if callable(part.given.jac) else error for part in self.parts for _ in part.entries
        ]
        sides = len(self.slope_errors)
        self.count = sides if sides <= MOST_SIDES else GROUPS

    def answers(self, x: Array) -> list[tuple[float, Array, float, float]]:
        """For each of the solver's constraints, the arguments of `supply_constraint` after its number."""
        if self.count == 0:
            return []
        values, slopes = map(np.concatenate, zip(*(part.at(x) for part in self.parts), strict=True))
        chosen = range(values.size) if self.count == values.size else largest_in_groups(values, self.count)
        return [(values[side], slopes[side], 0.0, self.slope_errors[side]) for side in chosen]


def largest_in_groups(values: Array, count: int) -> list[int]:
    """A NaN counts as the largest, so that its failure is passed on."""
    return [int(group[values[group].argmax()]) for group in np.array_split(np.arange(values.size), count)]
