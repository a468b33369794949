"""A method for scipy.optimize.minimize."""

import inspect
import math
import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ._arguments import LARGEST_INT, Array, Reals, point, real
from ._bounds import Bounds, Box, box_of
from ._constraints import Constraints
from ._errors import ArgumentError
from ._options import Value
from ._options import options as all_options
from ._run import Run
from ._solver import Solver

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

LIMITS = ("maxiter", "maxfev", "maxfun")
HIGHEST_LOG_LEVEL = 3
CALLER = 4
"""A warning's stack level: its own function, `scipy_method`, SciPy's `minimize`, and the user's line."""
STOPPED_BY_CALLBACK = 99
"""The status that SciPy's own methods give for that."""


def scipy_method(
    fun: Callable[..., Any],
    x0: Reals,
    args: tuple[Any, ...] = (),
    *,
    jac: Callable[..., Reals] | None = None,
    hess: object = None,
    hessp: object = None,
    bounds: Bounds | None = None,
    constraints: Constraints | None = None,
    callback: Callable[..., object] | None = None,
    **options: Value | None,
) -> "OptimizeResult[Any]":
    """Pass this as `method` to scipy.optimize.minimize, with `jac=True` or a function for the subgradient.

    `options` takes Bundle's options, and SciPy's `tol`, `maxiter`, `maxfev`, `maxfun` and `disp`. Any other
    draws SciPy's warning. An iteration is one evaluation. Hessians are not used. The result's `status` is 0
    for success, its `jac` is the subgradient at `x`, and its `solver` has all further results.
    """
    from scipy.optimize import OptimizeWarning

    if not callable(jac):
        raise ArgumentError(
            "a bundle method needs subgradients, and finite differences are wrong at a kink: "
            "pass jac=True and return (value, subgradient), or pass a function as jac"
        )

    solver = Solver(x0, **ours(options, OptimizeWarning))
    objective = Objective(solver, fun, jac, args)
    tell = None if callback is None else reporter(callback)

    def report(solver: Solver) -> None:
        objective.keep_if_best()
        if tell is not None:
            tell(solver)

    run = Run(solver, without_nan(bounds, solver), constraints, OptimizeWarning, CALLER)
    found = run.finish(objective.answer, report)
    slope = objective.slope_at_best()
    failure = int(found.status) if found.solver.ended else STOPPED_BY_CALLBACK
    return scipy_result(
        x=found.x,
        fun=found.fun,
        jac=slope,
        success=found.success,
        status=0 if found.success else failure,
        message=found.message,
        nit=found.nfev,
        nfev=objective.calls,
        njev=objective.calls,
        maxcv=found.solver.get_real("violation"),
        proved=found.proved,
        lower_bound=found.lower_bound,
        upper_bound=found.upper_bound,
        solver=found.solver,
    )


class Objective:
    """SciPy's `fun` and `jac` as an oracle, which remembers the subgradient at the best point."""

    def __init__(
        self, solver: Solver, fun: Callable[..., Any], jac: Callable[..., Reals], args: tuple[Any, ...]
    ) -> None:
        self.solver, self.fun, self.jac, self.args = solver, fun, jac, args
        self.calls = 0
        self.last: dict[bytes, Array] = {}
        self.best: dict[bytes, Array] = {}

    def evaluate(self, x: Array) -> tuple[float, Array | None]:
        self.calls += 1
        f = real("the objective's value", self.fun(x.copy(), *self.args))
        if not math.isfinite(f):
            return f, None
        return f, point("jac", self.jac(x.copy(), *self.args), x.shape).reshape(x.shape).copy()

    def answer(self, x: Array) -> float:
        f, g = self.evaluate(x)
        self.last = {} if g is None else {x.tobytes(): g}
        self.solver.supply(f, g)
        return f

    def keep_if_best(self) -> None:
        if self.solver.x.tobytes() in self.last:
            self.best = self.last

    def slope_at_best(self) -> Array:
        """It takes one more call if the solver has gone back to an earlier point."""
        x = self.solver.x
        slope = self.best.get(x.tobytes())
        if slope is None and math.isfinite(self.solver.value):
            _, slope = self.evaluate(x)
        return np.full(x.shape, math.nan) if slope is None else slope


def without_nan(bounds: Bounds | None, solver: Solver) -> Box | None:
    """SciPy takes NaN for no bound, as that is what None becomes in an array."""
    if bounds is None:
        return None
    lower, upper = box_of(bounds, solver.shape)
    return Box(np.fmax(lower, -math.inf), np.fmin(upper, math.inf))


def scipy_result(**fields: object) -> "OptimizeResult[Any]":
    """SciPy is imported only where it is used, as the rest of the package does without it."""
    from scipy.optimize import OptimizeResult

    result: Any = OptimizeResult()
    result.update(fields)
    return cast("OptimizeResult[Any]", result)


def ours(options: dict[str, Any], warning: type[Warning]) -> dict[str, Any]:
    """Bundle's own name wins over SciPy's. SciPy passes None for what the user has left out."""
    given = {name: value for name, value in options.items() if value is not None}
    translated = {}
    if "tol" in given:
        translated["tolerance"] = given.pop("tol")
    if "disp" in given:
        translated["log_level"] = min(max(given.pop("disp"), 0), HIGHEST_LOG_LEVEL)
    if limits := [given.pop(name) for name in LIMITS if name in given]:
        # Even a run of no iterations evaluates the start.
        translated["max_evaluations"] = int(max(min(*limits, LARGEST_INT), 1))
    known = all_options()
    if unknown := [name for name in given if name.lower() not in known]:
        warnings.warn(f"Unknown solver options: {', '.join(unknown)}", warning, CALLER)
    return translated | {name: value for name, value in given.items() if name not in unknown}


def reporter(callback: Callable[..., object]) -> Callable[[Solver], object]:
    """As in SciPy, the name of its parameter says whether a callback gets a result or only the point."""
    if parameters(callback) == ["intermediate_result"]:
        return lambda solver: callback(intermediate_result=scipy_result(x=solver.x, fun=solver.value))
    return lambda solver: callback(solver.x)


def parameters(function: Callable[..., object]) -> list[str]:
    try:
        if sys.version_info >= (3, 14):
            from annotationlib import Format

            # An annotation may name what only a type checker imports, so none is evaluated.
            return list(inspect.signature(function, annotation_format=Format.STRING).parameters)
        return list(inspect.signature(function).parameters)
    except ValueError:  # Some built-in functions have no signature.
        return []
