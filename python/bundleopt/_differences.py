"""The Jacobian of a smooth function, from its values."""

from collections.abc import Callable

import numpy as np

from ._arguments import Array
from ._bounds import Box

RELATIVE_STEP = float(np.finfo(float).eps ** (1 / 2))
"""A longer step has less rounding in it, but reaches across a kink from further off."""


def differences(function: Callable[[Array], Array], x: Array, values: Array, box: Box) -> Array:
    """Central differences, cut short at the bounds. `values` is the function at x, and all are flat."""
    slopes = np.zeros((values.size, x.size))
    step = RELATIVE_STEP * np.maximum(abs(x), 1)
    below, above = np.maximum(x - step, box.lb), np.minimum(x + step, box.ub)

    def moved(i: int, entry: float) -> Array:
        if entry == x[i]:
            return values
        y = x.copy()
        y[i] = entry
        return function(y)

    for i in np.flatnonzero(below < above).tolist():
        low, high = moved(i, below[i]), moved(i, above[i])
        # Slopes that are not finite tell the solver that the point has failed.
        with np.errstate(invalid="ignore", over="ignore"):
            slopes[:, i] = (high - low) / (above[i] - below[i])
    return slopes
