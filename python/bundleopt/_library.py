"""The C interface as bundle.h declares it. ctypes releases the GIL for every call."""

import ctypes
import enum
import os
import sys
from ctypes import c_char_p as text
from ctypes import c_double as real
from ctypes import c_int as whole
from ctypes import c_size_t as size
from ctypes import c_void_p as pointer
from pathlib import Path
from typing import Any, Final

UNKNOWN_BOUND: Final = -1.0
"""As an error bound: inexact, by an amount that is not known."""
MAX_DIMENSION: Final = 100_000_000
"""The most variables, and the most entries in any one vector."""


class Status(enum.IntEnum):
    """Where a run stands. From CONVERGED on, it has ended."""

    OK = 0
    EVALUATE = 1
    CONVERGED = 2
    NOISE_LIMITED = 3
    TARGET_REACHED = 4
    MAX_EVALUATIONS = 5
    TIME_LIMIT = 6
    STALLED = 7
    UNBOUNDED = 8
    INFEASIBLE = 9
    ORACLE_FAILED = 10
    MAX_SERIOUS_STEPS = 11

    def __str__(self) -> str:
        return str(c.bundle_status_name(self).decode())

    def __format__(self, specification: str) -> str:
        return format(str(self), specification)


# Each function's result, and then its arguments.
SIGNATURES: dict[str, list[Any]] = {
    "bundle_status_name": [text, whole],
    "bundle_version": [text],
    "bundle_create": [whole, whole, pointer, pointer],
    "bundle_clone": [whole, pointer, pointer],
    "bundle_destroy": [None, pointer],
    "bundle_last_error": [text, pointer],
    "bundle_set_int": [whole, pointer, text, whole],
    "bundle_set_real": [whole, pointer, text, real],
    "bundle_set_string": [whole, pointer, text, text],
    "bundle_read_options": [whole, pointer, text],
    "bundle_option_count": [whole],
    "bundle_option_info": [text, whole, text],
    "bundle_set_log_callback": [whole, pointer, pointer, pointer],
    "bundle_set_bounds": [whole, pointer, pointer, pointer],
    "bundle_set_ball": [whole, pointer, pointer, real],
    "bundle_add_linear_constraint": [whole, pointer, whole, pointer, pointer, real, real],
    "bundle_set_linear_constraint_bounds": [whole, pointer, whole, real, real],
    "bundle_set_linear_term": [whole, pointer, pointer],
    "bundle_set_quadratic_term": [whole, pointer, whole, pointer, pointer, pointer],
    "bundle_set_absolute_term": [whole, pointer, pointer, pointer],
    "bundle_set_scaling": [whole, pointer, pointer],
    "bundle_move_centre": [whole, pointer, pointer],
    "bundle_step": [whole, pointer, pointer],
    "bundle_requested_accuracy": [real, pointer],
    "bundle_cutoff": [real, pointer],
    "bundle_component_accuracy": [real, pointer, whole],
    "bundle_component_cutoff": [real, pointer, whole],
    "bundle_supply": [whole, pointer, real, pointer, real, real],
    "bundle_supply_component": [whole, pointer, whole, real, pointer, real, real],
    "bundle_supply_objective": [whole, pointer, whole, real, pointer, real, real],
    "bundle_supply_constraint": [whole, pointer, whole, real, pointer, real, real],
    "bundle_supply_sparse": [whole, pointer, whole, real, whole, pointer, pointer, real, real],
    "bundle_supply_infeasible": [whole, pointer, whole, real, pointer],
    "bundle_supply_infeasible_sparse": [whole, pointer, whole, real, whole, pointer, pointer],
    "bundle_supply_cut": [whole, pointer, whole, real, pointer, real, real],
    "bundle_supply_curvature": [whole, pointer, pointer],
    "bundle_attach_primal": [whole, pointer, whole, pointer],
    "bundle_supply_matrix_cut": [whole, pointer, whole, whole, pointer, pointer, real, real],
    "bundle_get_matrix_basis": [whole, pointer, whole, pointer, pointer],
    "bundle_get_matrix_order": [whole, pointer, whole, pointer],
    "bundle_next_task": [whole, pointer, pointer, pointer, pointer],
    "bundle_supply_task": [whole, pointer, whole, real, pointer, real, real],
    "bundle_select_task": [whole, pointer, whole],
    "bundle_return_task": [whole, pointer, whole],
    "bundle_get_int": [whole, pointer, text, pointer],
    "bundle_get_real": [whole, pointer, text, pointer],
    "bundle_get_string": [whole, pointer, text, pointer],
    "bundle_get_vector": [whole, pointer, text, whole, pointer],
    "bundle_get_primal": [whole, pointer, whole, whole, pointer],
    "bundle_get_primal_at": [whole, pointer, text, whole, whole, pointer],
    "bundle_get_cut": [whole, pointer, whole, pointer, whole, pointer],
    "bundle_get_cut_terms": [whole, pointer, whole, pointer, pointer],
    "bundle_add_cut": [whole, pointer, whole, real, pointer, real],
    "bundle_add_variables": [whole, pointer, whole, pointer, pointer, pointer],
    "bundle_reorder_variables": [whole, pointer, pointer],
    "bundle_remove_variables": [whole, pointer, whole, pointer],
    "bundle_revise_cuts": [whole, pointer, pointer],
    "bundle_save": [whole, pointer, text],
    "bundle_load": [whole, text, pointer],
    "bundle_save_memory": [whole, pointer, pointer, size, pointer],
    "bundle_load_memory": [whole, pointer, size, pointer],
}


def load() -> ctypes.CDLL:
    """The library inside the package, or the one that BUNDLEOPT_LIBRARY names."""
    name = "libbundle" + {"darwin": ".dylib", "win32": ".dll"}.get(sys.platform, ".so")
    # An editable installation keeps what is built in a folder of its own.
    places = [Path(folder, name) for folder in sys.modules[__name__.rpartition(".")[0]].__path__]
    path = os.environ.get("BUNDLEOPT_LIBRARY") or str(next(filter(Path.exists, places), places[0]))
    try:
        library = ctypes.CDLL(path)
        for function, (result, *arguments) in SIGNATURES.items():
            getattr(library, function).restype = result
            getattr(library, function).argtypes = arguments
    except (OSError, AttributeError) as error:
        advice = "install the package with pip, or set BUNDLEOPT_LIBRARY to a library of the same release"
        raise ImportError(f"bundleopt cannot load its library ({error}); {advice}") from error
    return library


c = load()


def version() -> str:
    return str(c.bundle_version().decode())
