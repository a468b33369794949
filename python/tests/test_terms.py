"""The quadratic and the absolute term."""

from typing import Any

import bundleopt
import numpy as np
import pytest
import scipy.sparse

MATRIX = np.array([[2.0, 1.0], [1.0, 2.0]])


def solve(solver: bundleopt.Solver) -> list[float]:
    """Adds |x[0] - 3| + |x[1] - 3| to the terms."""
    for x in solver.requests():
        solver.supply(np.abs(x - 3).sum(), np.sign(x - 3))
    assert solver.status == bundleopt.Status.CONVERGED
    return list(solver.x)


@pytest.mark.parametrize(
    "term",
    [
        ([0, 1, 1], [0, 0, 1], [2, 1, 2]),
        (MATRIX,),
        ([[2, 2], [0, 2]],),
        (scipy.sparse.csr_array(MATRIX),),
        ([3, 3],),
        (3,),
    ],
)
def test_a_quadratic_term_in_any_form_gives_a_proof(term: tuple[Any, ...]) -> None:
    solver = bundleopt.Solver([0, 0], convex=True)
    solver.set_quadratic_term(*term)
    assert solve(solver) == pytest.approx([1 / 3, 1 / 3], abs=1e-2)
    assert 17 / 3 - 1e-5 < solver.get_real("lower_bound") <= 17 / 3
    solver.set_quadratic_term(None)
    assert solve(solver) == pytest.approx([3, 3], abs=1e-4)


def test_an_absolute_term_holds_variables_exactly() -> None:
    solver = bundleopt.Solver([5, 5], convex=True)
    solver.set_absolute_term(2, [0.1, 0.7])
    assert solve(solver) == [0.1, 0.7]
    solver.set_absolute_term(None)
    assert solve(solver) == pytest.approx([3, 3], abs=1e-4)


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        ((-MATRIX,), "not positive semidefinite"),
        ((np.eye(3),), "shape"),
        (([0], [0]), "row, column and value"),
        (([0, 1], [0], [1, 1]), "column has 1"),
    ],
)
def test_a_bad_quadratic_term_is_refused(term: tuple[Any, ...], cause: str) -> None:
    with pytest.raises(bundleopt.ArgumentError, match=cause):
        bundleopt.Solver([0, 0]).set_quadratic_term(*term)
