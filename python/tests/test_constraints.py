"""Bounds and constraints in SciPy's forms."""

import math
from typing import Any

import bundleopt
import numpy as np
import pytest
import scipy.sparse
from bundleopt import Solver
from bundleopt._constraints import MOST_SIDES
from problems import START, TARGET, Array, by_scipy, distance, near
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeWarning


@pytest.mark.parametrize(
    "bounds",
    [
        lambda: [(None, 0.5), (-1, None), (None, None)],
        lambda: Bounds([-9, -1, -9], [0.5, 9, 9]),
        lambda: zip([-9, -1, -9], [0.5, 9, 9], strict=True),
        lambda: (iter(pair) for pair in [(None, 0.5), (-1, 9), (0, 9)]),
        lambda: [(None, np.array([0.5])), (-np.ones(1), 9), np.array([0, 9])],
    ],
)
def test_bounds(bounds: Any) -> None:
    near(bundleopt.minimize(distance, START, bounds=bounds()).x, [0.5, -1, 3])
    near(by_scipy(distance, START, bounds=bounds()).x, [0.5, -1, 3])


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
        {"type": "INEQ", "fun": lambda x: -x.sum()},
        {"type": "eq", "fun": np.sum, "jac": np.ones_like},
        {"type": "eq", "fun": lambda x, s: [[s * x.sum()]], "args": [2]},
        NonlinearConstraint(np.sum, 0, 0, jac="3-point"),
        NonlinearConstraint(lambda x: [x[2], x.sum()], [-9, 0], [9, 0]),
        [NonlinearConstraint(np.sum, -math.inf, math.inf), NonlinearConstraint(np.sum, -math.inf, 0)],
    ],
)
def test_each_form_of_constraint(constraints: Any) -> None:
    near(bundleopt.minimize(distance, START, constraints=constraints, convex=True).x, [-1, -2, 3])
    near(by_scipy(distance, START, constraints=constraints).x, [-1, -2, 3])


@pytest.mark.parametrize("jac", [lambda x: 2 * x, "2-point"])
def test_a_curved_equation_holds_from_inside(jac: Any) -> None:
    sphere = NonlinearConstraint(lambda x: x @ x, 56, 56, jac=jac)
    result = by_scipy(lambda x: ((x - TARGET) @ (x - TARGET), 2 * (x - TARGET)), START, constraints=sphere)
    assert result.success and result.fun == pytest.approx(14, abs=1e-4) and result.maxcv < 1e-5


def test_differences_stay_inside_the_bounds_and_prove_nothing() -> None:
    lower, upper = np.array([0, -2, 0]), np.array([9, -2, 9])

    def room(x: Array) -> float:
        assert (lower <= x).all() and (x <= upper).all()
        return float(2 - x[0] - x[2])

    limit = {"type": "ineq", "fun": room}
    result = bundleopt.minimize(distance, START, bounds=Bounds(lower, upper), constraints=limit, convex=True)
    near(result.x, [0, -2, 2])
    assert result.success and not result.proved and "warning" not in result.message


def test_more_constraints_than_the_library_counts() -> None:
    with pytest.raises(bundleopt.OptionError):
        Solver(START, constraints=MOST_SIDES + 1)
    angle = np.linspace(0, 2 * math.pi, 2 * MOST_SIDES + 1)
    normals = np.column_stack([np.cos(angle), np.sin(angle)])
    polygon = NonlinearConstraint(lambda x: normals @ x, -math.inf, 1, jac=lambda x: normals)
    result = by_scipy(lambda x: (x @ [3, 4], [3, 4]), [0, 0], constraints=polygon)
    assert result.success and result.fun == pytest.approx(-5, abs=1e-4)
    assert (normals @ result.x).max() < 1 + 1e-5


def test_keep_feasible_is_honoured_or_warned_of() -> None:
    def inside(x: Array) -> tuple[float, Array]:
        assert x.sum() <= 1 + 1e-9 and x.min() >= -1
        return distance(x)

    row = LinearConstraint([[1, 1, 1]], ub=1, keep_feasible=True)
    assert by_scipy(inside, START, bounds=Bounds(-1, 9, keep_feasible=True), constraints=row).success
    curved = NonlinearConstraint(lambda x: x @ x, 0, 4, keep_feasible=True)
    with pytest.warns(OptimizeWarning, match="keep_feasible") as told:
        by_scipy(distance, START, constraints=curved)
    assert told[0].filename.endswith("problems.py")
    with pytest.warns(UserWarning, match="keep_feasible") as told:
        bundleopt.minimize(distance, START, constraints=curved)
    assert told[0].filename == __file__


def test_constraints_are_answered_where_the_objective_fails(monkeypatch: pytest.MonkeyPatch) -> None:
    supplied, supply = [], Solver.supply_constraint

    def record(solver: Solver, number: int, value: float, *rest: Any) -> None:
        supplied.append(value)
        supply(solver, number, value, *rest)

    monkeypatch.setattr(Solver, "supply_constraint", record)
    ball = {"type": "ineq", "fun": lambda x: 4 - x @ x, "jac": lambda x: -2 * x}
    result = bundleopt.minimize(
        lambda x: distance(x) if x @ x <= 4 else (math.nan, None), START, constraints=ball, max_evaluations=20
    )
    assert len(supplied) == result.nfev
    assert sum(value > 0 for value in supplied) == result.solver.get_int("failed_evaluations") > 0


def test_a_constraint_may_not_raise_where_the_objective_has_a_value() -> None:
    def only_at_the_start(x: Array) -> float:
        return 1 / int((x == START).all())

    limit = {"type": "ineq", "fun": only_at_the_start, "jac": np.zeros_like}
    with pytest.raises(ZeroDivisionError):
        bundleopt.minimize(distance, START, constraints=limit)
