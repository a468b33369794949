"""`minimize_max` and `minimize_absolute_sum`."""

import functools
import math
from typing import Any

import bundleopt
import numpy as np
import pytest
from bundleopt import minimize_absolute_sum, minimize_max
from problems import Array, near
from scipy.optimize import LinearConstraint, linprog

minimize_absolute_max = functools.partial(minimize_max, absolute=True)
BOTH: list[Any] = [minimize_absolute_max, minimize_absolute_sum]


def decay(x: Array, t: Array, data: Array) -> tuple[Array, Array]:
    curve = np.exp(-x[1] * t)
    return x[0] * curve + x[2] - data, np.column_stack([curve, -t * x[0] * curve, np.ones_like(t)])


@pytest.mark.parametrize("convex", [False, True])
@pytest.mark.parametrize("m", [1, 40])
def test_linear_fits_agree_with_linear_programming(m: int, convex: bool) -> None:
    random = np.random.default_rng(m)
    a, b = random.normal(size=(m, 4)), random.normal(size=m) + 9
    region: Any = {"bounds": [(-1, 1)] * 4, "constraints": LinearConstraint(np.ones(4), ub=-0.5)}
    for minimize, above in zip(BOTH, [np.ones((m, 1)), np.eye(m)], strict=True):
        found = minimize(lambda x: (a @ x - b, a), np.zeros(4), convex=convex, **region)
        cost = np.r_[np.zeros(4), np.ones(above.shape[1])]
        table = np.vstack([np.block([[a, -above], [-a, -above]]), 1 - cost])
        truth = linprog(cost, table, np.r_[b, -b, -0.5], bounds=[(-1, 1)] * 4 + [(0, None)] * above.shape[1])
        assert found.success and found.fun == pytest.approx(truth.fun, rel=1e-5)


def test_every_residual_saves_calls() -> None:
    t = np.linspace(0, 4, 30)
    data = 3 * np.exp(-1.5 * t) + 1 + 0.1 * np.sin(40 * t)

    def oracle(x: Array, largest_only: bool) -> tuple[float, Array]:
        r, slopes = decay(x, t, data)
        signs = np.sign(r) * (np.arange(r.size) == abs(r).argmax() if largest_only else 1)
        return signs @ r, signs @ slopes

    for minimize, largest_only in zip(BOTH, [True, False], strict=True):
        found = minimize(decay, [1, 1, 0], args=(t, data))
        plain = bundleopt.minimize(oracle, [1, 1, 0], args=largest_only)
        assert found.success and found.fun == pytest.approx(plain.fun, abs=1e-4)
        assert found.nfev < plain.nfev


def test_the_largest_keeps_its_sign() -> None:
    found = minimize_max(lambda x: ([x[0] ** 2 - 9, (x[0] - 2) ** 2 - 9], [2 * x[0], 2 * x[0] - 4]), 5)
    near([*found.x, found.fun], [1, -8])


def test_thousands_of_residuals() -> None:
    """The cubic nearest to t⁴ is t² - 1/8."""
    t = np.linspace(-1, 1, 5001)
    powers = np.vander(t, 4)
    near(minimize_absolute_max(lambda x: (powers @ x - t**4, powers), np.zeros(4)).x, [0, 1, 0, -1 / 8])


@pytest.mark.parametrize("minimize", BOTH)
def test_convex_residuals_that_are_not_linear_keep_the_bounds_true(minimize: Any) -> None:
    towns = np.array([[1.0, 0], [-1, 0], [0, 1], [0, -1]])

    def squares(x: Array) -> tuple[Array, Array]:
        return ((x - towns) ** 2).sum(axis=1), 2 * (x - towns)

    found = minimize(squares, [3, 2], convex=True, bounds=[(-5, 5)])
    least = 4 if minimize is minimize_absolute_sum else 1
    assert found.success and "warning" not in found.message
    assert least - 1e-2 < found.lower_bound <= least + 1e-12 and found.fun < least + 1e-4


@pytest.mark.parametrize("minimize", BOTH)
def test_each_call_is_an_evaluation_and_may_fail(minimize: Any) -> None:
    calls = []

    def residuals(x: Array) -> Any:
        calls.append(x[0])
        return (np.log(x[0]) + [6, 6], [1 / x[0]] * 2) if x[0] > 0 else (math.nan, None)

    found = minimize(residuals, [9], bounds=[(None, 1)])
    assert found.success and found.fun < 1e-4
    assert len(calls) == found.nfev and max(calls) == 1 and min(calls) <= 0


@pytest.mark.parametrize("minimize", BOTH)
@pytest.mark.parametrize(
    ("residuals", "options", "message"),
    [
        (lambda x: x, {}, r"must return \(r, jacobian\)"),
        (lambda x: ([], []), {}, "no entries"),
        (lambda x: (x, None), {}, "jacobian is None"),
        (lambda x: ([1, 2, 3], np.ones((2, 3))), {}, r"needs \(3, 2\)"),
        (lambda x: (x, np.eye(2)), {"maximize": True}, "maximize cannot be set"),
    ],
)
def test_a_mistake_is_named(minimize: Any, residuals: Any, options: dict[str, Any], message: str) -> None:
    with pytest.raises(bundleopt.Error, match=message):
        minimize(residuals, [1, 2], **options)


def test_a_sum_keeps_its_length() -> None:
    lengths = iter([2, 3])
    with pytest.raises(bundleopt.ArgumentError, match="3 entries, and had 2"):
        minimize_absolute_sum(lambda x: (np.ones(m := next(lengths)), np.ones(m)), [0])
