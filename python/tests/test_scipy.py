"""What SciPy's own methods take, `scipy_method` takes too."""

import math
import sys
from typing import TYPE_CHECKING, Any

import numpy as np
import pytest
from bundleopt import Status
from problems import START, TARGET, Array, by_scipy, distance, near
from scipy.optimize import OptimizeWarning

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult


def bowl(x: Array, centre: Array = TARGET) -> tuple[float, Array]:
    return float((x - centre) @ (x - centre)), 2 * (x - centre)


@pytest.mark.parametrize(
    "arguments",
    [
        {"args": -TARGET},
        {"bounds": np.array([[None, 0], [0, None], [None, None]], dtype=float)},
        {"bounds": [(1, 1), (2, 2), (0, 0)]},
        {"constraints": ()},
        {
            "constraints": [
                {"type": "eq", "fun": lambda x: x[:2] - x[1:]},
                {"type": "ineq", "fun": np.negative},
            ]
        },
        {"options": {"maxiter": 1e3, "disp": False}, "tol": 1e-9},
    ],
)
def test_the_answer_is_slsqps(arguments: dict[str, Any]) -> None:
    ours, theirs = by_scipy(bowl, START, **arguments), by_scipy(bowl, START, method="SLSQP", **arguments)
    assert ours.success and theirs.success and ours.fun == pytest.approx(theirs.fun, abs=1e-4)


def test_the_result_has_the_subgradient_at_its_point() -> None:
    calls, buffer = [], np.empty(3)

    def into_one_buffer(x: Array) -> tuple[float, Array]:
        calls.append(x)
        f, buffer[:] = distance(x)
        return f + float(x @ x), np.add(buffer, 2 * x, out=buffer)

    for limit in 0, 2, 3, 5, 1000:
        calls.clear()
        found = by_scipy(into_one_buffer, START, options={"maxiter": limit})
        assert found.nfev == len(calls)
        assert (found.jac == distance(found.x)[1] + 2 * found.x).all()
    assert np.isnan(by_scipy(lambda x: (math.nan, x), START).jac).all()


def test_another_methods_option_draws_a_warning() -> None:
    with pytest.warns(OptimizeWarning, match="^Unknown solver options: ftol, iprint$") as told:
        found = by_scipy(distance, START, options={"ftol": 1e-9, "convex": True, "iprint": -1, "disp": -1})
    near(found.x, TARGET)
    assert found.solver.get_int("convex") == 1 and told[0].filename.endswith("problems.py")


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


def test_a_callback_may_be_false() -> None:
    class History(list[Array]):
        def __call__(self, x: Array) -> None:
            self.append(x)

    history = History()
    assert by_scipy(distance, START, callback=history).nit == len(history)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="earlier versions evaluate annotations at once")
def test_a_callback_may_be_annotated_for_the_type_checker_alone() -> None:
    values = []

    def record(intermediate_result: OptimizeResult[Any]) -> None:
        values.append(intermediate_result.fun)

    assert by_scipy(distance, START, callback=record).fun == values[-1]


def test_scipy_without_subgradients_is_refused() -> None:
    with pytest.raises(ValueError, match="needs subgradients"):
        by_scipy(lambda x: distance(x)[0], START, jac=None)
