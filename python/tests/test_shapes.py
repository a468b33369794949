"""Every point has the shape of the start."""

import copy
import pickle
from collections.abc import Callable
from pathlib import Path

import bundleopt
import numpy as np
import pytest
from bundleopt import ArgumentError, Solver
from problems import Array, near
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

DATA = np.array([[1.0, 4, 2], [9, 7, 5]])


def distance_from(data: Array) -> Callable[[Array], tuple[float, Array]]:
    def oracle(x: Array) -> tuple[float, Array]:
        assert x.shape == data.shape
        return abs(x - data).sum(), np.sign(x - data)

    return oracle


@pytest.mark.parametrize(
    "data", [DATA, DATA.T, DATA.reshape(6, 1), DATA.reshape(1, 6), DATA.reshape(1, 2, 3)]
)
def test_the_oracle_and_the_result_have_the_starts_shape(data: Array) -> None:
    result = bundleopt.minimize(distance_from(data), data / 2, convex=True)
    near(result.x, data)
    assert result.x.shape == result.solver.shape == data.shape
    assert result.solver.get_vector("aggregate_subgradient").shape == data.shape
    assert (task := Solver(data).next_task()) and task.x.tolist() == data.tolist()


def test_bounds_and_constraints_on_a_matrix() -> None:
    first_entry = LinearConstraint(np.eye(6)[0], ub=0)
    corner = {"type": "ineq", "fun": lambda x: 3 - x[1, 2], "jac": lambda x: [[0, 0, 0], [0, 0, -1]]}
    entries = NonlinearConstraint(lambda x: x, -9, np.array([[9.0, 9, 1], [9, 9, 9]]))
    result = bundleopt.minimize(
        distance_from(DATA),
        np.zeros((2, 3)),
        bounds=Bounds(-9, np.array([[9.0, 9, 9], [8, 9, 9]])),
        constraints=[first_entry, corner, entries],
    )
    near(result.x, [[0, 4, 1], [8, 7, 3]])


def test_residuals_of_a_matrix() -> None:
    def residuals(x: Array) -> tuple[Array, Array]:
        return x - DATA, np.eye(6).reshape(2, 3, 2, 3)

    near(bundleopt.minimize_max(residuals, 0 * DATA, absolute=True).x, DATA)
    near(bundleopt.minimize_absolute_sum(residuals, 0 * DATA).x, DATA)


def test_copies_keep_the_shape_and_a_checkpoint_is_told_it(tmp_path: Path) -> None:
    solver = Solver(DATA)
    solver.save(tmp_path / "run")
    twins = [solver.clone(), copy.deepcopy(solver), pickle.loads(pickle.dumps(solver))]
    twins += [Solver.load(tmp_path / "run", (2, 3)), Solver.load_memory(solver.save_memory(), shape=(2, 3))]
    assert [twin.step()[1].tolist() for twin in twins] == [DATA.tolist()] * 5
    with pytest.raises(ArgumentError, match="does not fit the 6 variables"):
        Solver.load(tmp_path / "run", (2, 2))


def test_what_would_mix_up_the_entries_is_refused() -> None:
    solver = Solver(DATA)
    solver.step()
    with pytest.raises(ArgumentError, match=r"g has the shape \(3, 2\), but needs \(2, 3\)"):
        solver.supply(0, DATA.T)
    solver.supply(0, DATA.ravel())
    with pytest.raises(ArgumentError, match="cannot change in number"):
        solver.add_variables(1)
    with pytest.raises(ArgumentError, match="cannot change in number"):
        solver.remove_variables([0])
