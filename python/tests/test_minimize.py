"""`minimize`, and the method for SciPy."""

import math
from typing import Any

import bundleopt
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from bundleopt import Status
from problems import START, TARGET, Array, distance, near
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint


def by_scipy(fun: Any, x0: Any, **arguments: Any) -> Any:
    minimize: Any = scipy.optimize.minimize
    return minimize(fun, x0, method=bundleopt.scipy_method, **{"jac": True, **arguments})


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


@pytest.mark.parametrize(
    "bounds", [[(None, 0.5), (-1, None), (None, None)], Bounds([-9, -1, -9], [0.5, 9, 9])]
)
def test_bounds(bounds: Any) -> None:
    near(bundleopt.minimize(distance, START, bounds=bounds).x, [0.5, -1, 3])
    near(by_scipy(distance, START, bounds=bounds).x, [0.5, -1, 3])


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([[1, 1, 1]], ub=0),
        [LinearConstraint(scipy.sparse.csr_array(np.array([[1.0, 1, 1], [0, 0, 1]])), [0, -9], [0, 9])],
        NonlinearConstraint(np.sum, -5, 0, jac=np.ones_like),
        NonlinearConstraint(
            lambda x: [x[2], x.sum()], -9, [9, 0], jac=lambda x: np.array([[0.0, 0, 1], [1, 1, 1]])
        ),
        {"type": "ineq", "fun": lambda x, s: s * x.sum(), "jac": lambda x, s: [s] * 3, "args": (-1,)},
    ],
)
def test_each_form_of_constraint(constraints: Any) -> None:
    near(bundleopt.minimize(distance, START, constraints=constraints, convex=True).x, [-1, -2, 3])
    near(by_scipy(distance, START, constraints=constraints).x, [-1, -2, 3])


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


def test_scipys_options_and_callbacks(capsys: pytest.CaptureFixture[str]) -> None:
    points: list[Array] = []
    options = {"maxiter": 3, "maxfev": 50, "disp": True}
    found = by_scipy(
        lambda x: distance(x)[0], START, jac=lambda x: distance(x)[1], options=options, callback=points.append
    )
    assert (found.nfev, len(points), found.success, found.status) == (3, 3, False, Status.MAX_EVALUATIONS)
    assert "max_evaluations" in capsys.readouterr().out

    def stop(intermediate_result: Any) -> None:
        if intermediate_result.fun < 5:
            raise StopIteration

    found = by_scipy(distance, START, callback=stop, options={"method": "kiwiel", "convex": True})
    assert (found.success, found.status) == (False, 99) and 0 < found.fun < 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tol": 1e-6}, 'did you mean "tolerance"'),
        ({"maxiter": 5}, 'did you mean "max_evaluations"'),
        ({"bounds": ([0, 0, 0], [1, 1, 1])}, "pair for each of the 3"),
        ({"bounds": [(2, 1)] * 3}, r"lower\[0\] = 2 is above"),
        ({"constraints": {"type": "eq", "fun": np.sum, "jac": np.ones_like}}, "must be linear"),
        ({"constraints": NonlinearConstraint(np.sum, 0, 1)}, 'needs "jac"'),
        ({"constraints": 2}, "must be a LinearConstraint"),
        ({"oracle": lambda x: 1.0}, r"must return \(value, subgradient\)"),
    ],
)
def test_a_mistake_is_named(arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        bundleopt.minimize(**{"oracle": distance, "x0": START, **arguments})


def test_scipy_without_subgradients_is_refused() -> None:
    with pytest.raises(ValueError, match="needs subgradients"):
        by_scipy(lambda x: distance(x)[0], START, jac=None)
