"""Small problems whose solutions are known."""

from typing import Any

import bundleopt
import numpy as np
import scipy.optimize
from numpy.typing import NDArray

Array = NDArray[np.float64]

TARGET = np.array([1.0, -2.0, 3.0])
WEIGHT = np.array([1.0, 2.0, 3.0])
START = np.array([0.3, 0.7, -0.4])


def distance(x: Array) -> tuple[float, Array]:
    """A weighted l1 distance from TARGET."""
    return float(WEIGHT @ np.abs(x - TARGET)), WEIGHT * np.sign(x - TARGET)


def term(k: int, x: Array) -> tuple[float, Array]:
    """One of the three terms of `distance`."""
    return float(WEIGHT[k] * abs(x[k] - TARGET[k])), distance(x)[1] * np.eye(3)[k]


def near(found: object, expected: object) -> None:
    np.testing.assert_allclose(np.asarray(found, float), np.asarray(expected, float), rtol=0, atol=1e-4)


def by_scipy(fun: Any, x0: Any, **arguments: Any) -> Any:
    minimize: Any = scipy.optimize.minimize
    return minimize(fun, x0, **{"method": bundleopt.scipy_method, "jac": True, **arguments})
