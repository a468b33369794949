"""A method for scipy.optimize.minimize."""

import inspect
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

from ._arguments import LARGEST_INT, Array, Reals, vector
from ._constraints import Bounds, Constraints
from ._errors import ArgumentError
from ._minimize import minimize
from ._options import Value
from ._solver import Answer, Solver

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

OUR_NAMES = {
    "tol": "tolerance",
    "maxiter": "max_evaluations",
    "maxfev": "max_evaluations",
    "maxfun": "max_evaluations",
    "disp": "log_level",
}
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

    `options` takes Bundle's options, and SciPy's `tol`, `maxiter`, `maxfev`, `maxfun` and `disp`. An
    iteration is one evaluation. Hessians are not used. The result's `status` is 0 for success, and its
    `solver` has all further results.
    """
    if not callable(jac):
        raise ArgumentError(
            "a bundle method needs subgradients, and finite differences are wrong at a kink: "
            "pass jac=True and return (value, subgradient), or pass a function as jac"
        )

    def oracle(x: Array) -> Answer:
        f = vector("the objective's value", fun(x.copy(), *args), 1).item()
        return f, jac(x, *args) if math.isfinite(f) else None

    wants_result = callback is not None and parameters(callback) == ["intermediate_result"]

    def report(solver: Solver) -> None:
        if callback and wants_result:
            callback(intermediate_result=scipy_result(x=solver.x, fun=solver.value))
        elif callback:
            callback(solver.x)

    found = minimize(oracle, x0, bounds=bounds, constraints=constraints, callback=report, **ours(options))
    failure = int(found.status) if found.solver.ended else STOPPED_BY_CALLBACK
    return scipy_result(
        x=found.x,
        fun=found.fun,
        success=found.success,
        status=0 if found.success else failure,
        message=found.message,
        nit=found.nfev,
        nfev=found.nfev,
        njev=found.nfev,
        maxcv=found.solver.get_real("violation"),
        proved=found.proved,
        lower_bound=found.lower_bound,
        upper_bound=found.upper_bound,
        solver=found.solver,
    )


def scipy_result(**fields: object) -> "OptimizeResult[Any]":
    """SciPy is imported only here, as the rest of the package does without it."""
    from scipy.optimize import OptimizeResult

    result: Any = OptimizeResult()
    result.update(fields)
    return cast("OptimizeResult[Any]", result)


def ours(options: dict[str, Any]) -> dict[str, Any]:
    """Bundle's own name wins over SciPy's. SciPy passes None for what the user has left out."""
    given = {name: value for name, value in options.items() if value is not None}
    limits = [value for name, value in given.items() if OUR_NAMES.get(name) == "max_evaluations"]
    translated = {OUR_NAMES[name]: value for name, value in given.items() if name in OUR_NAMES}
    if limits:
        translated["max_evaluations"] = min(*limits, LARGEST_INT)
    return translated | {name: value for name, value in given.items() if name not in OUR_NAMES}


def parameters(function: Callable[..., object]) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except ValueError:  # Some built-in functions have no signature.
        return []
