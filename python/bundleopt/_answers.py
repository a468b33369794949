"""What a request asks for, and the ways to answer it."""

import math

from numpy.typing import ArrayLike

from ._arguments import Real, Reals, array, entries, matrix, real, whole
from ._errors import ArgumentError
from ._handle import CFunction
from ._library import c
from ._part import Part


class Answers(Part):
    """The part of `Solver` that takes answers.

    A `function` counts the components (or the objectives) first, and then the constraints.
    """

    def requested_accuracy(self) -> float:
        """The absolute error that the solver can afford in this answer: 0 without `controllable_accuracy`."""
        return float(c.bundle_requested_accuracy(self._handle.pointer))

    def cutoff(self) -> float:
        """The level beyond which the requested point will be rejected anyway, so that an oracle may stop."""
        return float(c.bundle_cutoff(self._handle.pointer))

    def component_accuracy(self, component: int) -> float:
        """One component's share of `requested_accuracy`."""
        return self._component_figure(c.bundle_component_accuracy, component)

    def component_cutoff(self, component: int) -> float:
        """As `cutoff`, for one component, given the answers so far and the model of the rest."""
        return self._component_figure(c.bundle_component_cutoff, component)

    def supply(self, f: Real, g: Reals | None, f_error: float = 0.0, g_error: float = 0.0) -> None:
        """Answers the pending request with the objective's value and a subgradient.

        The errors are bounds, whose meaning the option `error_model` sets: 0 for exact, UNKNOWN_BOUND if you
        cannot say. If the point cannot be evaluated, supply NaN and None, and the solver steps back.
        """
        self._supply(c.bundle_supply, (), f, g, f_error, g_error)

    def supply_component(
        self, component: int, f: Real, g: Reals | None, f_error: float = 0.0, g_error: float = 0.0
    ) -> None:
        """As `supply`, for one of the `components` whose sum is the objective."""
        self._supply(c.bundle_supply_component, (whole("component", component),), f, g, f_error, g_error)

    def supply_objective(
        self, objective: int, f: Real, g: Reals | None, f_error: float = 0.0, g_error: float = 0.0
    ) -> None:
        """As `supply`, for one of several `objectives`."""
        self._supply(c.bundle_supply_objective, (whole("objective", objective),), f, g, f_error, g_error)

    def supply_constraint(
        self, constraint: int, value: Real, g: Reals | None, error: float = 0.0, g_error: float = 0.0
    ) -> None:
        """As `supply`, for one of the `constraints` c(x) <= 0."""
        self._supply(c.bundle_supply_constraint, (whole("constraint", constraint),), value, g, error, g_error)

    def supply_sparse(
        self,
        function: int,
        f: Real,
        index: ArrayLike,
        value: Reals,
        f_error: float = 0.0,
        g_error: float = 0.0,
    ) -> None:
        """As `supply`, for any function, with g[index] = value and 0 elsewhere. Repeated indices add up."""
        answer = real("f", f), *entries(index, value), real("f_error", f_error), real("g_error", g_error)
        self._handle.call(c.bundle_supply_sparse, whole("function", function), *answer)

    def supply_infeasible(self, function: int, violation: Real, g: Reals) -> None:
        """Answers that x is outside the function's domain, where violation + g @ (y - x) <= 0 for every y.

        The violation is positive. That is a Benders feasibility cut, and no later request violates it.
        """
        with self._handle.lock:
            normal = self._entries("g", g)
            self._handle.call(
                c.bundle_supply_infeasible, whole("function", function), real("violation", violation), normal
            )

    def supply_infeasible_sparse(
        self, function: int, violation: Real, index: ArrayLike, value: Reals
    ) -> None:
        """As `supply_infeasible`, with g given as in `supply_sparse`."""
        cut = real("violation", violation), *entries(index, value)
        self._handle.call(c.bundle_supply_infeasible_sparse, whole("function", function), *cut)

    def supply_cut(
        self, function: int, value: Real, g: Reals, f_error: float = 0.0, g_error: float = 0.0
    ) -> None:
        """Adds the cut value + g @ (y - x) for a function that has been answered at the requested x."""
        self._supply(c.bundle_supply_cut, (whole("function", function),), value, g, f_error, g_error)

    def supply_curvature(self, curvature: Reals) -> None:
        """Gives an n by n matrix at the requested point: the active piece's Hessian, or Q(x) for `noll`."""
        with self._handle.lock:
            n = self._handle.dimension()
            self._handle.call(c.bundle_supply_curvature, matrix("curvature", curvature, n, n).tobytes())

    def attach_primal(self, primal: Reals) -> None:
        """Attaches an array to the cut supplied last: the subproblem's solution, say. See `get_primal`."""
        found = array("primal", primal)
        self._handle.call(c.bundle_attach_primal, found.size, found.tobytes())

    def _supply(
        self,
        function: CFunction,
        which: tuple[int, ...],
        f: Real,
        g: Reals | None,
        f_error: float,
        g_error: float,
    ) -> None:
        with self._handle.lock:
            slope = self._entries("g", g)
            self._handle.call(
                function, *which, real("f", f), slope, real("f_error", f_error), real("g_error", g_error)
            )

    def _component_figure(self, function: CFunction, component: int) -> float:
        figure = float(function(self._handle.pointer, whole("component", component)))
        if math.isnan(figure):
            raise ArgumentError(f"there is no component {component}")
        return figure
