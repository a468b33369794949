"""Bounds in SciPy's forms, known by their attributes so that SciPy is not needed."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, Real, Shape, real, spread
from ._errors import ArgumentError


class Interval(Protocol):
    """SciPy's Bounds, LinearConstraint or NonlinearConstraint."""

    @property
    def lb(self) -> ArrayLike: ...
    @property
    def ub(self) -> ArrayLike: ...


Bounds: TypeAlias = Interval | Iterable[Iterable[Real | None]]


class Box(NamedTuple):
    """The lower and the upper bound of each variable, as flat vectors."""

    lb: Array
    ub: Array

    def nearest(self, x: Array) -> Array:
        return np.clip(x.ravel(), self.lb, self.ub).reshape(x.shape)


def box_of(bounds: Bounds | None, shape: Shape) -> Box:
    lower: Any = -math.inf
    upper: Any = math.inf
    if bounds is not None and hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower, upper = bounds.lb, bounds.ub
    elif bounds is not None:
        pairs = pairs_of(bounds, math.prod(shape))
        lower = [lower if side is None else real("a lower bound", side) for side, _ in pairs]
        upper = [upper if side is None else real("an upper bound", side) for _, side in pairs]
    return Box(spread("lower", lower, shape), spread("upper", upper, shape))


def pairs_of(bounds: object, n: int) -> list[tuple[Any, ...]]:
    """A single pair stands for every variable."""
    listed = bounds if isinstance(bounds, Iterable) else []
    pairs = [tuple(pair) if isinstance(pair, Iterable) else () for pair in listed]
    if len(pairs) not in (n, 1) or any(len(pair) != 2 for pair in pairs):
        raise ArgumentError(f"bounds must be a (lower, upper) pair for each of the {n} variables")
    return pairs
