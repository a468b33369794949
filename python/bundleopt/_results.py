"""Reading results by name."""

import ctypes

import numpy as np

from ._arguments import Array, start_of, text, whole
from ._library import c
from ._part import Part

# For each vector that does not have n entries, the counts that add up to its length, and a constant.
LENGTHS: dict[str, tuple[list[bytes], int]] = {
    # Either components or objectives is 1.
    "answered": ([b"components", b"objectives", b"constraints"], -1),
    "objective_values": ([b"objectives"], 0),
    "objective_multipliers": ([b"objectives"], 0),
    "constraint_values": ([b"constraints"], 0),
    "constraint_multipliers": ([b"constraints"], 0),
    "row_multipliers": ([b"linear_constraints"], 0),
    "ball_multiplier": ([], 1),
}


class Results(Part):
    """The part of `Solver` that reads results and options by name. They can be read at any time."""

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return self._handle.dimension()

    @property
    def x(self) -> Array:
        """The best point so far."""
        return self.get_vector("point")

    @property
    def value(self) -> float:
        """The objective at the best point so far, or NaN."""
        return self.get_real("value")

    def get_int(self, name: str) -> int:
        """Reads a whole number, such as `evaluations` or `cuts`."""
        return self._handle.integer(text("name", name))

    def get_real(self, name: str) -> float:
        """Reads any number, such as `lower_bound` or `violation`. One that is not known yet is NaN."""
        value = ctypes.c_double()
        self._handle.call(c.bundle_get_real, text("name", name), ctypes.byref(value))
        return value.value

    def get_string(self, name: str) -> str:
        """Reads `stop_reason`, `warning` or `oracle_report`, or any option or number as text."""
        return self._handle.string(text("name", name))

    def get_vector(self, name: str) -> Array:
        """Reads a vector, such as `aggregate_subgradient` or `row_multipliers`.

        One that has an entry for each variable comes in the start's shape.
        """
        with self._handle.lock:
            if length := LENGTHS.get(name.strip().lower()):
                counts, constant = length
                values = np.empty(sum(map(self._handle.integer, counts)) + constant)
            else:
                values = self._new_point()
            self._handle.call(c.bundle_get_vector, text("name", name), values.size, start_of(values))
        return values

    def get_primal(self, function: int, shape: int | tuple[int, ...]) -> Array:
        """The mixture of a function's attached arrays, of this shape, with the aggregate cut's weights.

        For a Lagrangian dual it tends to a solution of the convexified primal problem.
        """
        primal = np.empty(shape)
        size = whole("size", primal.size)
        self._handle.call(c.bundle_get_primal, whole("function", function), size, start_of(primal))
        return primal

    def get_primal_at(self, place: str, function: int, shape: int | tuple[int, ...]) -> Array:
        """The array attached to a function's answer at the `point`, the `centre` or the `candidate`."""
        primal = np.empty(shape)
        arguments = text("place", place), whole("function", function), whole("size", primal.size)
        self._handle.call(c.bundle_get_primal_at, *arguments, start_of(primal))
        return primal

    def get_cut(self, cut: int, shape: int | tuple[int, ...] = 0) -> tuple[int, Array]:
        """The function of one of the stored `cuts`, and its attached array if you give room for one.

        Where the array is smaller than the shape, the rest is NaN.
        """
        function, primal = ctypes.c_int(), np.full(shape, np.nan)
        room = whole("size", primal.size), start_of(primal) if primal.size else None
        self._handle.call(c.bundle_get_cut, whole("cut", cut), ctypes.byref(function), *room)
        return function.value, primal

    def get_cut_terms(self, cut: int) -> tuple[float, Array]:
        """The constant and the slope g of one of the stored `cuts`, which is constant + g @ y."""
        constant = ctypes.c_double()
        with self._handle.lock:
            g = self._new_point()
            self._handle.call(c.bundle_get_cut_terms, whole("cut", cut), ctypes.byref(constant), start_of(g))
        return constant.value, g
