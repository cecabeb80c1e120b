"""Turns what users pass into the contiguous doubles that C takes, or raises an error that names the argument."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import InputError

Array = NDArray[np.float64]
# None, for all or for one, means no limit.
Limits = ArrayLike | Sequence[float | None] | None

_DOUBLE = np.dtype(np.float64)
# Such a NumPy only warns, and makes an array of the rows.
_TAKES_RAGGED_LISTS = np.lib.NumpyVersion(np.__version__) < "1.24.0"


def real(name: str, value: Any) -> Array:
    """A contiguous copy, of any shape. A masked entry becomes NaN."""
    if type(value) is np.ndarray and value.dtype is _DOUBLE:
        return value.copy()
    if type(value) is float:
        return np.array(value)
    try:
        if _TAKES_RAGGED_LISTS and _is_ragged(value):
            raise ValueError("its rows differ in length")
        array = np.asanyarray(value)
        if array.dtype.kind in "biuf" or (array.dtype.kind == "O" and all(map(_is_real, array.flat))):
            return np.array(np.ma.filled(array.astype(np.float64), np.nan), order="C")
    except (ValueError, OverflowError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    raise TypeError(f"{name} must hold real numbers, not {type(value).__name__ if array.ndim == 0 else array.dtype}")


def _is_ragged(value: Any) -> bool:
    entries = np.array(value, object).flat if isinstance(value, Sequence) else ()
    return any(isinstance(entry, list | tuple | range) or getattr(entry, "ndim", 0) for entry in entries)


def _is_real(value: Any) -> bool:
    return hasattr(value, "__float__") and not isinstance(value, complex)


def vector(name: str, value: Any, length: int | None = None, *, repeat: bool = False) -> Array:
    """A row, a column or a flat array. With `repeat`, a scalar stands for every entry."""
    array = real(name, value)
    if array.ndim == 1 and (length is None or len(array) == length):
        return array
    if repeat and array.ndim == 0 and length is not None:
        return np.full(length, array)
    if sum(side != 1 for side in array.shape) > 1:
        raise InputError(f"{name} has shape {array.shape}; it must be a vector")
    if length is not None and array.size != length:
        raise InputError(f"{name} has {array.size} values; it must have {length}")
    return array.reshape(-1)


def matrix(name: str, value: Any, rows: int | None, columns: int | None) -> Array:
    """A 2-D array. A vector is one row, or one column where only that fits."""
    array = real(name, value)
    if array.ndim < 2:
        fitting = [(1, array.size), (array.size, 1)] + [(0, columns or 0)] * (array.size == 0)
        shape = next((s for s in fitting if rows in (None, s[0]) and columns in (None, s[1])), None)
        array = array if shape is None else array.reshape(shape)
    if array.ndim != 2 or rows not in (None, array.shape[0]) or columns not in (None, array.shape[1]):
        wanted = ", ".join("any" if side is None else str(side) for side in (rows, columns))
        raise InputError(f"{name} has shape {array.shape}; it must have shape ({wanted})")
    return array


def limits(name: str, value: Any, missing: float) -> Array:
    """Limits in which None, for all or for one, means `missing`."""
    if isinstance(value, list | tuple):
        value = [missing if limit is None else limit for limit in value]
    return real(name, missing if value is None else value)


def pair(name: str, value: Any) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise InputError(f"{name} must be a pair (lowest, highest)")
    return value[0], value[1]


def bounds(value: Any, length: int) -> tuple[Array, Array]:
    value = pair("bounds", value)
    lowest, highest = limits("bounds[0]", value[0], -np.inf), limits("bounds[1]", value[1], np.inf)
    return vector("bounds[0]", lowest, length, repeat=True), vector("bounds[1]", highest, length, repeat=True)


def integers(name: str, value: Any, length: int | None = None) -> NDArray[np.int32]:
    array = vector(name, value, length)
    if not np.all((array == np.round(array)) & (np.abs(array) < 2**31)):
        raise InputError(f"{name} must hold whole numbers")
    return array.astype(np.int32)


def frozen(array: Array) -> Array:
    array.setflags(write=False)
    return array


def show(array: Any) -> str:
    """Every value, to six digits, on one line."""
    formatter: Any = {"float_kind": "{:.6g}".format}
    text = np.array2string(np.asarray(array), sys.maxsize, formatter=formatter, separator=", ", threshold=sys.maxsize)
    return text.replace("\n", "")
