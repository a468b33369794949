"""Setting options, and the list of them."""

import numbers
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ._arguments import LARGEST_INT, FilePath, file_path, text
from ._errors import OptionError
from ._library import c
from ._part import Part

Value: TypeAlias = float | str | os.PathLike[str] | np.integer[Any] | np.floating[Any] | np.bool_


@dataclass(frozen=True)
class OptionInfo:
    name: str
    type: str
    range: str
    default: str
    description: str
    changes: str
    """When the option may be set."""


def options() -> dict[str, OptionInfo]:
    """Describes every option, under its name."""
    described = [
        OptionInfo(
            *(c.bundle_option_info(index, field.encode()).decode() for field in OptionInfo.__match_args__)
        )
        for index in range(c.bundle_option_count())
    ]
    return {option.name: option for option in described}


class Options(Part):
    """The part of `Solver` that sets options."""

    def set(self, **options: Value) -> None:
        """Sets options, as in `set(convex=True, tolerance=1e-8)`. `bundleopt.options()` lists them.

        They are set one by one, so those before a refused one have taken effect.
        """
        for name, value in options.items():
            key = text("name", name)
            if isinstance(value, str | os.PathLike):
                self._handle.call(c.bundle_set_string, key, text(name, os.fspath(value)))
            elif isinstance(value, numbers.Integral | np.bool_) and abs(int(value)) <= LARGEST_INT:
                self._handle.call(c.bundle_set_int, key, int(value))
            elif isinstance(value, numbers.Real):
                self._handle.call(c.bundle_set_real, key, float(value))
            else:
                raise OptionError(
                    f"{name} cannot be {value!r:.60}: an option is a number, a string or a path"
                )

    def read_options(self, path: FilePath) -> None:
        """Sets options from a file of `name = value` lines. If any line is wrong, none takes effect."""
        self._handle.call(c.bundle_read_options, file_path(path))

    def set_log_callback(self, callback: Callable[[str], object] | None) -> None:
        """Sends the log's lines to `callback` in place of `sys.stdout`. `log_level` says how much is logged.

        It is called once the call that logged has done its work, so it may use the solver, and may raise.
        """
        self._handle.log_callback = callback
