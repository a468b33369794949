"""Turns Python's values into C's, with the checks that C cannot make.

An array goes in as bytes. That copy is the quickest way through ctypes for short ones, takes any strides, and
cannot be changed by another thread while the GIL is released.
"""

import ctypes
import math
import operator
import os
from collections.abc import Callable
from typing import Any, Protocol, SupportsIndex, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError
from ._library import MAX_DIMENSION


class Sparse(Protocol):
    """One of SciPy's sparse arrays or matrices."""

    def toarray(self) -> ArrayLike: ...


Array: TypeAlias = NDArray[np.float64]
Reals: TypeAlias = ArrayLike | Sparse
Real: TypeAlias = float | Array
Shape: TypeAlias = tuple[int, ...]
FilePath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

LARGEST_INT = 2**31 - 1

start_of: Callable[[Array | bytearray], object] = cast(Any, ctypes.c_char * 0).from_buffer
"""The address of an array that the library is to fill."""


def whole(name: str, value: SupportsIndex) -> int:
    """ctypes would silently drop the high bits."""
    number = operator.index(value)
    if abs(number) > LARGEST_INT:
        raise ArgumentError(f"{name} = {number} is out of range")
    return number


def text(name: str, value: str | bytes) -> bytes:
    encoded = value.encode() if isinstance(value, str) else value
    if b"\0" in encoded:
        raise ArgumentError(f"{name} = {value!r} holds a null character")
    return encoded


def file_path(path: FilePath) -> bytes:
    return text("path", os.fsencode(path))


def array(name: str, values: Reals) -> Array:
    found = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
    # NumPy would turn None into NaN and drop imaginary parts, and the run would go on with those.
    if found.dtype.kind not in "fiub" and (found.dtype.kind != "O" or None in found):
        raise ArgumentError(f"{name} must hold real numbers, but is {values!r:.60}")
    if found.size > MAX_DIMENSION:
        raise ArgumentError(f"{name} has {found.size} entries, and the most is {MAX_DIMENSION}")
    return found.astype(np.float64, copy=False)


def is_vector(values: Array) -> bool:
    """A single row or column will do too."""
    return values.ndim <= 1 or values.size == max(values.shape)


def vector(name: str, values: Reals, size: int | None = None) -> Array:
    found = array(name, values)
    if not is_vector(found):
        raise ArgumentError(f"{name} has the shape {found.shape}, but must be a vector")
    if size is not None and found.size != size:
        raise ArgumentError(f"{name} has {found.size} entries, but needs {size}")
    return found


def reals(name: str, values: Reals | None, size: int) -> bytes | None:
    return None if values is None else vector(name, values, size).tobytes()


def real(name: str, value: Real) -> float:
    """An array of one element will do too."""
    if hasattr(value, "__float__") and not isinstance(value, np.ndarray):
        return float(value)
    return float(vector(name, value, 1).item())


def point(name: str, values: Reals, shape: Shape) -> Array:
    """An array of this shape, or a vector with as many entries."""
    found = array(name, values)
    if found.shape == shape:
        return found
    if len(shape) > 1 and not is_vector(found):
        raise ArgumentError(f"{name} has the shape {found.shape}, but needs {shape}")
    return vector(name, found, math.prod(shape))


def spread(name: str, values: Reals, shape: Shape) -> Array:
    """As `point`, but flat, and a single number stands for every entry."""
    found = array(name, values)
    return np.full(math.prod(shape), found.item()) if found.size == 1 else point(name, found, shape).ravel()


def bound(name: str, values: Reals | None, shape: Shape) -> bytes | None:
    return None if values is None else spread(name, values, shape).tobytes()


def matrix(name: str, values: Reals, rows: int, columns: int) -> Array:
    found = array(name, values)
    if min(rows, columns) <= 1 and found.ndim <= 1 and found.size == rows * columns:
        return found.reshape(rows, columns)
    if found.shape != (rows, columns):
        raise ArgumentError(f"{name} has the shape {found.shape}, but needs {(rows, columns)}")
    return found


def jacobian(name: str, values: Reals, rows: int, shape: Shape) -> Array:
    """A row for each of several functions of a point of this shape. The rows may have that shape too."""
    found, n = array(name, values), math.prod(shape)
    has_shaped_rows = found.shape[-len(shape) :] == shape
    if found.size == rows * n and (has_shaped_rows or (rows == 1 and is_vector(found))):
        return found.reshape(rows, n)
    return matrix(name, found, rows, n)


def indices(name: str, values: ArrayLike) -> NDArray[np.intc]:
    found: NDArray[Any] = np.atleast_1d(values)
    if found.ndim > 1 or (found.size > 0 and found.dtype.kind not in "iu"):
        raise ArgumentError(f"{name} must be a vector of whole numbers, but is {values!r:.60}")
    narrow = found.astype(np.intc, copy=False)
    if narrow is not found and (narrow != found).any():
        raise ArgumentError(f"{name} holds {found[narrow != found][0]}, which is out of range")
    return narrow


def entries(index: ArrayLike, value: Reals) -> tuple[int, bytes, bytes]:
    """A sparse vector as C takes it: the count, the indices and the values."""
    positions = indices("index", index)
    return positions.size, positions.tobytes(), vector("value", value, positions.size).tobytes()
