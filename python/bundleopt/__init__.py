"""Minimises a nonsmooth function from its values and subgradients, which may be inexact.

`minimize` does it in one call, and `minimize_max` and `minimize_absolute_sum` do so for smooth residuals.
`scipy_method` does it for `scipy.optimize.minimize`, and `Solver` is the library's whole interface.
"""

from ._errors import (
    ArgumentError,
    CheckpointError,
    Error,
    FileError,
    InternalError,
    MissingCheckpointError,
    OptionError,
    OrderError,
    OutOfMemoryError,
    UnsupportedError,
)
from ._library import MAX_DIMENSION, UNKNOWN_BOUND, Status, version
from ._minimize import minimize
from ._options import OptionInfo, options
from ._residuals import minimize_absolute_sum, minimize_max
from ._scipy import scipy_method
from ._solver import Result, Solver, Task

__version__ = version()

__all__ = [
    "MAX_DIMENSION",
    "UNKNOWN_BOUND",
    "ArgumentError",
    "CheckpointError",
    "Error",
    "FileError",
    "InternalError",
    "MissingCheckpointError",
    "OptionError",
    "OptionInfo",
    "OrderError",
    "OutOfMemoryError",
    "Result",
    "Solver",
    "Status",
    "Task",
    "UnsupportedError",
    "minimize",
    "minimize_absolute_sum",
    "minimize_max",
    "options",
    "scipy_method",
]
