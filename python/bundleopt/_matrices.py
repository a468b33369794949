"""Matrix cuts, which C takes packed."""

import ctypes
import math

import numpy as np

from ._arguments import Array, Reals, array, real, start_of, whole
from ._errors import ArgumentError
from ._library import c
from ._part import Part

ASYMMETRY = 1e-8
"""What passes for rounding, as a share of the largest entry."""


def packed(name: str, matrices: Array, order: int) -> Array:
    """The lower triangles of symmetric matrices, one to a row."""
    stack = matrices.reshape(-1, order, order)
    # An uneven combination of them shows an asymmetry in any, for a fraction of the work.
    with np.errstate(all="ignore"):
        mixed = np.tensordot(np.sqrt(np.arange(1.0, len(stack) + 1)), stack, 1)
        if not abs(mixed - mixed.T).max() <= ASYMMETRY * abs(mixed).max() < np.inf:
            if not np.isfinite(stack).all():
                raise ArgumentError(f"{name} holds {stack[~np.isfinite(stack)][0]}, which is not finite")
            gap = abs(matrices - matrices.swapaxes(-1, -2))
            if gap.max() > ASYMMETRY * abs(stack).max():
                place = ", ".join(map(str, np.unravel_index(gap.argmax(), gap.shape)))
                raise ArgumentError(f"{name} is not symmetric: {name}[{place}] differs from its mirror image")
    return stack.reshape(-1, order * order).take(np.flatnonzero(np.tri(order)), axis=1)


class Matrices(Part):
    """The part of `Solver` for functions that are largest eigenvalues."""

    def supply_matrix_cut(
        self,
        function: int,
        value: Reals,
        slope: Reals,
        f_error: float = 0.0,
        g_error: float = 0.0,
    ) -> None:
        """Adds the cut lambda_max(value + sum of (y - x)[i] * slope[i]) for a function that is answered.

        The shapes are (k, k) and (n, k, k), and each matrix is symmetric. If the function has primal arrays,
        `attach_primal_matrices` must follow.
        """
        value, slope = array("value", value), array("slope", slope)
        if value.ndim != 2 or not value.shape[0] == value.shape[1] > 0:
            raise ArgumentError(f"value has the shape {value.shape}, but must be a square matrix")
        order, errors = len(value), (real("f_error", f_error), real("g_error", g_error))
        with self._handle.lock:
            if slope.shape not in [(*self.shape, order, order), (math.prod(self.shape), order, order)]:
                raise ArgumentError(
                    f"slope has the shape {slope.shape}, but needs {self.shape + value.shape}"
                )
            matrices = start_of(packed("value", value, order)), start_of(packed("slope", slope, order))
            self._handle.call(
                c.bundle_supply_matrix_cut, whole("function", function), order, *matrices, *errors
            )

    def attach_primal_matrices(self, matrices: Reals) -> None:
        """As `attach_primal`, for a matrix cut: a symmetric k by k matrix B for each entry of a primal array.

        The cut of a unit vector v then has v @ B @ v for that entry.
        """
        found = array("matrices", matrices)
        if found.ndim < 2 or not found.shape[-2] == found.shape[-1] > 0:
            raise ArgumentError(f"matrices has the shape {found.shape}, but must end in (k, k)")
        rows = packed("matrices", found, found.shape[-1])
        self._handle.call(c.bundle_attach_primal, rows.size, start_of(rows))

    def get_matrix_basis(self, function: int) -> Array:
        """The combinations C of the last matrix cut's basis P that the next should keep.

        Its shape is (k, count), or (0, 0) at first. Let the next basis span P @ C and the new eigenvectors.
        """
        with self._handle.lock:
            order, count = self.get_matrix_order(function), ctypes.c_int()
            vectors = np.empty((order, order))
            self._handle.call(c.bundle_get_matrix_basis, function, ctypes.byref(count), start_of(vectors))
        return vectors[: count.value].T

    def get_matrix_order(self, function: int) -> int:
        """The order k of the last matrix cut that a function was given, or 0."""
        order = ctypes.c_int()
        self._handle.call(c.bundle_get_matrix_order, whole("function", function), ctypes.byref(order))
        return order.value
