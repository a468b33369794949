"""The feasible set, the known terms and the variables."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Real, Reals, array, bound, entries, indices, matrix, real, reals, spread, whole
from ._errors import ArgumentError
from ._handle import CFunction
from ._library import MAX_DIMENSION, c
from ._part import Part


class Problem(Part):
    """The part of `Solver` that states the problem. The next step applies a change, and keeps the cuts."""

    def set_bounds(self, lower: Reals | None = None, upper: Reals | None = None) -> None:
        """Replaces the bounds lower <= x <= upper. Each is a vector, one number for all, or None."""
        with self._handle.lock:
            sides = bound("lower", lower, self.shape), bound("upper", upper, self.shape)
            self._handle.call(c.bundle_set_bounds, *sides)

    def set_ball(self, centre: Reals | None, radius: float) -> None:
        """Replaces the ball ||x - centre|| <= radius. None is the origin, and an infinite radius no ball."""
        with self._handle.lock:
            self._handle.call(c.bundle_set_ball, self._entries("centre", centre), float(radius))

    def add_linear_constraint(
        self, index: ArrayLike, value: Reals, lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        """Adds the row lower <= value @ x[index] <= upper. Rows are numbered from 0 as they are added."""
        self._handle.call(c.bundle_add_linear_constraint, *entries(index, value), float(lower), float(upper))

    def add_linear_constraints(self, rows: Reals, lower: Reals = -math.inf, upper: Reals = math.inf) -> None:
        """Adds lower <= rows @ x <= upper, for a dense or a SciPy sparse matrix. It adds all or none."""
        with self._handle.lock:
            found = sparse_rows(rows, self._handle.dimension())
            sides = spread("lower", lower, (len(found),)), spread("upper", upper, (len(found),))
            # A row cannot be taken out again, so all are checked before the first goes in.
            for row, ((_, value), least, most) in enumerate(zip(found, *sides, strict=True)):
                if not np.isfinite(array("rows", value)).all():
                    raise ArgumentError(f"row {row} has an entry that is not finite")
                if not (least <= most and least < math.inf and most > -math.inf):
                    raise ArgumentError(
                        f"no number lies from lower[{row}] = {least} to upper[{row}] = {most}"
                    )
            for (index, value), least, most in zip(found, *sides, strict=True):
                self.add_linear_constraint(index, value, least, most)

    def set_linear_constraint_bounds(self, row: int, lower: float, upper: float) -> None:
        """Replaces the two sides of a row. With both infinite it has no effect."""
        self._handle.call(
            c.bundle_set_linear_constraint_bounds, whole("row", row), float(lower), float(upper)
        )

    def set_linear_term(self, coefficients: Reals | None) -> None:
        """Makes the objective f(x) + coefficients @ x, where the oracle answers for f alone."""
        self._set_vector(c.bundle_set_linear_term, "coefficients", coefficients)

    def set_quadratic_term(
        self, row: Reals | None, column: ArrayLike | None = None, value: Reals | None = None
    ) -> None:
        """Adds x @ Q @ x / 2 to the objective. Q is positive semidefinite, or under `maximize` negative.

        Give the entries of its lower triangle as three vectors. Or give one argument: the symmetric matrix,
        dense or SciPy sparse; its diagonal as a vector or one number; or None, which removes the term.
        """
        with self._handle.lock:
            if column is None and value is None:
                rows, column, value = lower_triangle(0 if row is None else row, self._handle.dimension())
            elif row is None or column is None or value is None:
                raise ArgumentError("give row, column and value, or a matrix alone")
            else:
                rows = np.asarray(row)
            places = indices("row", rows), indices("column", column)
            if (count := places[0].size) != places[1].size:
                raise ArgumentError(f"column has {places[1].size} entries, but needs {count}")
            triplets = places[0].tobytes(), places[1].tobytes(), reals("value", value, count)
            self._handle.call(c.bundle_set_quadratic_term, count, *triplets)

    def set_absolute_term(self, weight: Reals | None, centre: Reals | None = None) -> None:
        """Adds sum(weight * abs(x - centre)) to the objective. Each is a vector or one number for all.

        No weight may be negative, or under `maximize` positive. A weight of None removes the term.
        """
        with self._handle.lock:
            vectors = bound("weight", weight, self.shape), bound("centre", centre, self.shape)
            self._handle.call(c.bundle_set_absolute_term, *vectors)

    def set_scaling(self, sizes: Reals | None) -> None:
        """Gives each variable's typical size, before the first step. Only the ratios matter."""
        self._set_vector(c.bundle_set_scaling, "sizes", sizes)

    def move_centre(self, x: Reals) -> None:
        """Goes on from x, projected on the feasible set, even if it is worse than the best point so far."""
        self._set_vector(c.bundle_move_centre, "x", x)

    def add_variables(
        self, count: int, lower: Reals | None = None, upper: Reals | None = None, entries: Reals | None = None
    ) -> None:
        """Appends variables, which start at 0, and with which at 0 every function must be what it was.

        entries[cut, j] is the subgradient entry of a stored cut for new variable j; see `get_cut`. Without
        them the cuts are dropped.
        """
        self._require_vector()
        if not 0 <= whole("count", count) <= MAX_DIMENSION:
            raise ArgumentError(f"count = {count} must be from 0 to {MAX_DIMENSION}")
        with self._handle.lock:
            cuts = self._handle.integer(b"cuts")
            table = None if entries is None else matrix("entries", entries, cuts, count).tobytes()
            bounds = bound("lower", lower, (count,)), bound("upper", upper, (count,))
            self._handle.resize(c.bundle_add_variables, int(count), *bounds, table)

    def remove_variables(self, index: ArrayLike) -> None:
        """Fixes these variables at 0 and removes them. The others keep their order."""
        self._require_vector()
        positions = indices("index", index)
        self._handle.resize(c.bundle_remove_variables, positions.size, positions.tobytes())

    def reorder_variables(self, order: ArrayLike) -> None:
        """Makes variable k the one that was order[k], which names each variable once."""
        positions = indices("order", order)
        with self._handle.lock:
            if positions.size != (n := self._handle.dimension()):
                raise ArgumentError(f"order has {positions.size} entries, and there are {n} variables")
            self._handle.resize(c.bundle_reorder_variables, positions.tobytes())

    def add_cut(self, function: int, constant: Real, g: Reals, error: float = 0.0) -> None:
        """Adds the cut constant + g @ y of a function, at any time. It may cross the function by `error`."""
        which, terms = whole("function", function), real("constant", constant)
        with self._handle.lock:
            self._handle.call(c.bundle_add_cut, which, terms, self._entries("g", g), real("error", error))

    def revise_cuts(self, shift: Reals | None = None) -> None:
        """Says that the functions have changed, as from a node of branch and bound to its child.

        shift[cut] is added to that stored cut's constant, and NaN drops the cut. None drops them all.
        """
        with self._handle.lock:
            self._handle.call(c.bundle_revise_cuts, reals("shift", shift, self._handle.integer(b"cuts")))

    def _require_vector(self) -> None:
        if self._shape:
            raise ArgumentError(
                f"variables of the shape {self._shape} cannot change in number; start from x0.ravel()"
            )

    def _set_vector(self, function: CFunction, name: str, values: Reals | None) -> None:
        with self._handle.lock:
            self._handle.call(function, self._entries(name, values))


def sparse_rows(rows: Reals, columns: int) -> list[tuple[ArrayLike, ArrayLike]]:
    """The indices and the values in each row of a matrix. A sparse one is never made dense."""
    table = rows.tocsr() if hasattr(rows, "tocsr") else np.atleast_2d(array("rows", rows))
    if table.ndim > 2 or table.shape[-1] != columns:
        raise ArgumentError(f"the rows have the shape {table.shape}, but need {columns} columns")
    if isinstance(table, np.ndarray):
        return [(np.flatnonzero(row), row[row != 0]) for row in table]
    spans = map(slice, table.indptr[:-1], table.indptr[1:])
    return [(table.indices[span], table.data[span]) for span in spans]


def lower_triangle(quadratic: Reals, n: int) -> tuple[ArrayLike, ArrayLike, Reals]:
    """The rows, columns and values of a matrix's symmetric part, which is all that x @ Q @ x depends on."""
    table = quadratic.tocoo() if hasattr(quadratic, "tocoo") else array("the matrix", quadratic)
    if isinstance(table, np.ndarray) and table.ndim <= 1:
        return np.arange(n), np.arange(n), spread("the diagonal", table, (n,))
    if table.shape != (n, n):
        raise ArgumentError(f"the matrix has the shape {table.shape}, but needs {(n, n)}")
    if isinstance(table, np.ndarray):
        rows, columns = np.nonzero(table)
        values = table[rows, columns]
    else:
        rows, columns, values = table.row, table.col, table.data
    halves = np.where(rows == columns, 1, 0.5) * values
    return np.maximum(rows, columns), np.minimum(rows, columns), halves
