"""Minimising in one call."""

from collections.abc import Callable

from ._arguments import Array, Real, Reals
from ._bounds import Bounds
from ._constraints import Constraints
from ._options import Value
from ._run import Callback, Run, arguments_of
from ._solver import Answer, Result, Solver, checked


def minimize(
    oracle: Callable[..., Answer],
    x0: Reals,
    *,
    args: object = (),
    bounds: Bounds | None = None,
    constraints: Constraints | None = None,
    callback: Callback | None = None,
    **options: Value,
) -> Result:
    """Minimises a function that need not be smooth or convex.

    - `oracle` takes x, and returns (f, g): the value and one subgradient. At a kink, the gradient of any
      active piece will do. An inexact oracle returns (f, g, f_error) or (f, g, f_error, g_error). One that
      cannot evaluate x returns (nan, None).
    - `x0` is the start, which need not be feasible. Every point has its shape, which may be a matrix's.
    - `args` are passed to the oracle after x.
    - `bounds` has a (lower, upper) pair for each variable, with None for no bound; or is SciPy's Bounds.
    - `constraints` is SciPy's LinearConstraint, NonlinearConstraint or dict, or a list of those. One
      without a `jac` is differenced, and must be smooth.
    - `callback` is given the solver after each evaluation, to read its `x` or `value` or to save it. It may
      raise StopIteration to end the run.
    - `options` are such as convex=True, tolerance=1e-8, max_evaluations=500, maximize=True or log_level=2.
      `bundleopt.options()` lists them.
    """
    solver, extra = Solver(x0, **options), arguments_of(args)

    def answer(x: Array) -> Real:
        found = checked(oracle(x, *extra))
        solver.supply(*found)
        return found[0]

    return Run(solver, bounds, constraints).finish(answer, callback)
