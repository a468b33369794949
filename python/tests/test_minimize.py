"""`minimize`."""

import math
from typing import Any

import bundleopt
import numpy as np
import pytest
import scipy.optimize
from bundleopt import Status
from problems import START, TARGET, Array, by_scipy, distance, near
from scipy.optimize import LinearConstraint, NonlinearConstraint


def test_the_result_describes_the_run() -> None:
    points = []

    def oracle(x: Array) -> tuple[float, Array]:
        points.append(x)
        return distance(x)

    result = bundleopt.minimize(oracle, START.tolist(), convex=True, bounds=[(-9, 9)])
    near(result.x, TARGET)
    assert result.success and result.status is Status.CONVERGED and result.message
    assert result.fun == distance(result.x)[0] and result.nfev == len(points)
    assert -1e-3 < result.lower_bound <= 0 <= result.upper_bound
    assert result.proved is result.message.startswith("proved")
    assert (points[0] == START).all(), "an oracle may keep its argument"


def test_a_limit_is_no_success_and_the_run_can_go_on() -> None:
    result = bundleopt.minimize(distance, START, max_evaluations=2)
    assert not result.success and result.status is Status.MAX_EVALUATIONS
    result.solver.set(max_evaluations=1000)
    assert result.solver.minimize(distance).fun == bundleopt.minimize(distance, START).fun


@pytest.mark.parametrize("args", [(TARGET,), TARGET])
def test_further_arguments_reach_the_oracle(args: object) -> None:
    near(bundleopt.minimize(lambda x, to: (abs(x - to).sum(), np.sign(x - to)), START, args=args).x, TARGET)


@pytest.mark.parametrize("wrap", [np.array, np.atleast_1d, np.atleast_2d, lambda f: [f]])
def test_a_value_may_be_an_array_of_one_element(wrap: Any) -> None:
    def oracle(x: Array) -> Any:
        f, g = distance(x)
        return wrap(f), g, wrap(0.0)

    expected = bundleopt.minimize(distance, START).fun
    assert bundleopt.minimize(oracle, START).fun == expected == bundleopt.Solver(START).minimize(oracle).fun


def test_random_fits_agree_with_linear_programming() -> None:
    random = np.random.default_rng(5)
    for _ in range(5):
        a, b, rows = random.normal(size=(20, 6)), random.normal(size=20), random.normal(size=(3, 6))

        def worst_residual(x: Array, a: Array, b: Array) -> tuple[float, Array]:
            k = np.argmax(abs(a @ x - b))
            return abs(a[k] @ x - b[k]), np.sign(a[k] @ x - b[k]) * a[k]

        region = {"bounds": [(-1, 1)] * 6, "constraints": LinearConstraint(rows, ub=-0.1)}
        found = by_scipy(
            worst_residual, np.zeros(6), args=(a, b), tol=1e-8, options={"convex": True}, **region
        )
        level = -np.ones((20, 1))
        table = np.block([[a, level], [-a, level], [rows, np.zeros((3, 1))]])
        sides = np.r_[b, -b, [-0.1] * 3]
        truth = scipy.optimize.linprog(np.eye(7)[6], table, sides, bounds=[(-1, 1)] * 6 + [(0, None)])
        assert found.success and found.status == 0 and found.fun == pytest.approx(truth.fun, abs=1e-6)


def test_an_oracle_may_fail_be_inexact_or_overwrite_its_argument() -> None:
    def oracle(x: Array) -> Any:
        answer = (math.nan, None) if x[2] > 3.2 else (*distance(x), 1e-7)
        x[:] = math.nan
        return answer

    def slack(x: Array) -> float:
        assert x[2] <= 3.2
        return float(9 - x[0])

    limit = {"type": "ineq", "fun": slack, "jac": lambda x: [-1, 0, 0]}
    result = bundleopt.minimize(oracle, START, constraints=limit)
    near(result.x, TARGET)
    assert result.solver.get_real("value_error") == 1e-7 and result.solver.get_int("failed_evaluations") > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tol": 1e-6}, 'did you mean "tolerance"'),
        ({"maxiter": 5}, 'did you mean "max_evaluations"'),
        ({"bounds": ([0, 0, 0], [1, 1, 1])}, "pair for each of the 3"),
        ({"bounds": [(2, 1)] * 3}, r"lower\[0\] = 2 is above"),
        ({"bounds": 3}, "pair for each of the 3"),
        ({"bounds": [(0, math.nan)]}, "upper"),
        ({"constraints": {"type": "eq"}}, '"fun" must be a function'),
        ({"constraints": {"type": "eq", "fun": np.sum, "jac": START}}, '"jac" must be a function'),
        ({"constraints": {"type": "eq", "fun": np.sum, "jac": np.diag}}, r"needs \(1, 3\)"),
        ({"constraints": NonlinearConstraint(np.sum, 1, 0)}, "no number lies"),
        ({"oracle": lambda x: (x, x)}, "f has 3 entries, but needs 1"),
        ({"oracle": lambda x: (None, x)}, "f must hold real numbers"),
        ({"constraints": 2}, "must be a LinearConstraint"),
        ({"oracle": lambda x: 1.0}, r"must return \(value, subgradient\)"),
    ],
)
def test_a_mistake_is_named(arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        bundleopt.minimize(**{"oracle": distance, "x0": START, **arguments})
