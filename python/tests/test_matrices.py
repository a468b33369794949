"""Matrix cuts, which Python packs for C."""

import pickle

import bundleopt
import numpy as np
import pytest


def test_a_bound_on_the_largest_cut_comes_with_its_primal_matrix() -> None:
    """For a cycle of five nodes the bound is 5 (1 + cos 36 degrees) / 2."""
    n, one = 5, np.eye(5)
    laplacian = (2 * one - np.roll(one, 1, 0) - np.roll(one, -1, 0)) / 4
    solver, basis = bundleopt.Solver(np.arange(5.0), convex=True), np.empty((n, 0))
    while solver.step()[0] == bundleopt.Status.EVALUATE:
        solver = pickle.loads(pickle.dumps(solver))
        x = solver.get_vector("requested_point")
        matrix = n * (laplacian - np.diag(x)) + x.sum() * one
        values, vectors = np.linalg.eigh(matrix)
        solver.supply(values[-1], 1 - n * vectors[:, -1] ** 2)
        solver.attach_primal(n * np.outer(vectors[:, -1], vectors[:, -1]))
        assert solver.get_matrix_order(0) == basis.shape[1]
        basis = np.linalg.qr(np.hstack([vectors[:, -2:], basis @ solver.get_matrix_basis(0)]))[0]
        products = n * np.einsum("ia,jb->ijab", basis, basis)
        solver.supply_matrix_cut(0, basis.T @ matrix @ basis, basis.T @ basis - products[range(n), range(n)])
        solver.attach_primal_matrices((products + products.swapaxes(2, 3)) / 2)
    primal, bound = solver.get_primal(0, (n, n)), 2.5 * (1 + np.cos(np.pi / 5))
    assert solver.result().success
    assert solver.value == pytest.approx(bound, abs=1e-5)
    assert np.vdot(laplacian, primal) == pytest.approx(bound, abs=1e-2)
    assert np.diag(primal) == pytest.approx(1, abs=1e-2)
    assert np.linalg.eigvalsh(primal)[0] > -1e-12


def test_a_bad_matrix_is_refused() -> None:
    solver, good = bundleopt.Solver(np.zeros((1, 3))), np.ones((3, 2, 2))
    solver.step()
    solver.supply(2, np.full(3, 2))
    lopsided, endless = good.copy(), good.copy()
    lopsided[1, 0, 1], endless[2, 0, 1] = 0, np.inf
    for value, slope, words in [
        (good[0, 0], good, "must be a square matrix"),
        (good[0], good[:2], r"but needs \(1, 3, 2, 2\)"),
        (good[0], lopsided, r"slope\[1, 0, 1\] differs"),
        (lopsided[1], good, "value is not symmetric"),
        (good[0], endless, "slope holds inf"),
    ]:
        with pytest.raises(bundleopt.ArgumentError, match=words):
            solver.supply_matrix_cut(0, value, slope)
    assert solver.get_matrix_basis(0).shape == (0, 0)
    solver.supply_matrix_cut(0, good[0], good.reshape(1, 3, 2, 2))
    assert abs(solver.get_matrix_basis(0)[:, 0]) == pytest.approx(0.5**0.5)
