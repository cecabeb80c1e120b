"""Calls into the C library, and turns its statuses into exceptions and warnings."""

import ctypes
import enum
import operator
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from ._header import CONSTANTS, SIGNATURES
from ._interrupts import Interrupts

_HERE = Path(__file__).parent
_TYPES: dict[str, Any] = {
    "void": None,
    "double": ctypes.c_double,
    "int32_t": ctypes.c_int32,
    "yc_status": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "uint64_t": ctypes.c_uint64,
}
_RANGES = {"int32_t": range(-(2**31), 2**31), "int64_t": range(-(2**63), 2**63), "uint64_t": range(2**64)}
_ndarray = np.ndarray
_view: Callable[[Any], Any] = (ctypes.c_char * 0).from_buffer


def _load() -> dict[str, tuple[Any, list[int], list[tuple[int, str, str]]]]:
    """Each export, the places of its pointers, and the place, name and type of each of its numbers."""
    path = next(_HERE.glob("libyieldcut.*"), None)
    if path is None:
        raise ImportError(f"{_HERE} holds no libyieldcut; install the package with pip, which builds it")
    library, functions = ctypes.CDLL(str(path)), {}
    for name, signature in SIGNATURES.items():
        returns, *words = signature.split()
        parameters = [word.split(":") for word in words]
        function = getattr(library, name)
        function.restype = _TYPES[returns]
        function.argtypes = [_TYPES.get(kind, ctypes.c_void_p) for _, kind in parameters]
        pointers = [at for at, (_, kind) in enumerate(parameters) if kind == "*"]
        numbers = [(at, parameter, sys.intern(kind)) for at, (parameter, kind) in enumerate(parameters) if kind != "*"]
        functions[name] = function, pointers, numbers
    return functions


_FUNCTIONS = _load()
_FREES = {name.replace("_free", "_new"): entry[0] for name, entry in _FUNCTIONS.items() if name.endswith("_free")}
_INTERRUPTS = Interrupts(_FUNCTIONS["yc_set_interrupt"][0])


class Status(enum.IntEnum):
    """How a computation ended. Anything but OK is a caveat on its result."""

    OK = CONSTANTS["YC_OK"]
    UNFINISHED = CONSTANTS["YC_UNFINISHED"]
    STOPPED = CONSTANTS["YC_STOPPED"]
    BUDGET_SPENT = CONSTANTS["YC_BUDGET_SPENT"]
    INACCURATE = CONSTANTS["YC_INACCURATE"]
    STALLED = CONSTANTS["YC_STALLED"]
    INFEASIBLE = CONSTANTS["YC_INFEASIBLE"]
    NOT_MONOTONIC = CONSTANTS["YC_NOT_MONOTONIC"]
    INTERIOR_WORST_CASE = CONSTANTS["YC_INTERIOR_WORST_CASE"]
    ALWAYS_NAN = CONSTANTS["YC_ALWAYS_NAN"]
    NO_VARIATION = CONSTANTS["YC_NO_VARIATION"]

    @property
    def text(self) -> str:
        """What the status means."""
        return text("yc_status_text", self.value)


class Error(Exception):
    """A call that the library refused. `status` is its negative status in C."""

    status: int = 0


class InputError(Error, ValueError):
    """An argument that is out of range, or a design that the method cannot honour."""


class FileError(Error, OSError):
    """A journal that is refused, or that cannot be read or written."""

    status = CONSTANTS["YC_ERROR_FILE"]


class CaveatWarning(UserWarning):
    """A result that is less than what was asked for. Its `status` says why."""


_INPUT_ERRORS = {CONSTANTS[f"YC_ERROR_{kind}"] for kind in ("POINTER", "SIZE", "VALUE", "SINGULAR", "UNSUPPORTED")}


def text(name: str, *arguments: int) -> str:
    buffer = ctypes.create_string_buffer(513)
    _FUNCTIONS[name][0](*arguments, buffer, len(buffer))
    return buffer.value.decode(errors="replace")


def integer(name: str, value: Any) -> int:
    """Accepts whole floats such as 1e6, which is how large counts are usually written."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return int(value)
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None


def _number(name: str, kind: str, value: Any) -> int | float:
    if kind in _RANGES:
        # ctypes would wrap an integer that does not fit.
        if (whole := integer(name, value)) not in _RANGES[kind]:
            raise InputError(f"{name} is {whole}, which does not fit {kind}")
        return whole
    if not isinstance(value, int | float | np.integer | np.floating):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    return float(value)


def call(name: str, *arguments: Any, rename: Callable[[str], str] | None = None) -> int:
    """Calls an export, with arrays passed by address. A read-only array is copied.

    A negative status raises, with its text passed through `rename`, by default that of the handle given.
    """
    function, pointers, numbers = _FUNCTIONS[name]
    _INTERRUPTS.watch()
    # A kernel can take less time than these loops, so the usual arguments pass through them without a call.
    values = [*arguments]
    for at in pointers:
        value = values[at]
        if type(value) is Handle:
            values[at] = value.pointer
        elif isinstance(value, _ndarray):
            # Either is several times as quick as `value.ctypes`.
            values[at] = _view(value) if value.flags.writeable else value.tobytes()
    for at, parameter, kind in numbers:
        value = values[at]
        if not (type(value) is float if kind == "double" else type(value) is int and 0 <= value < 2**31):
            values[at] = _number(parameter, kind, value)
    status: int = function(*values)
    if status >= 0:
        return status
    if status == CONSTANTS["YC_ERROR_INTERRUPTED"]:
        raise _INTERRUPTS.take()
    if status == CONSTANTS["YC_ERROR_MEMORY"]:
        raise MemoryError(text("yc_last_error"))
    rename = rename or next((each.rename for each in arguments if isinstance(each, Handle)), str)
    raised = FileError if status == FileError.status else InputError if status in _INPUT_ERRORS else Error
    error = raised(rename(text("yc_last_error")))
    error.status = status
    raise error


@contextmanager
def about(argument: str) -> Iterator[None]:
    """Says which argument an error is about, where the call that refuses it cannot know."""
    try:
        yield
    except (Error, TypeError) as error:
        error.args = (f"{argument}: {error}",)
        raise


def warn_user(message: str, category: type[Warning]) -> None:
    """Warns at the line of the user's code that led here."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and Path(frame.f_code.co_filename).parent == _HERE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn(status: int) -> Status:
    """Reports a caveat."""
    if not status:
        return Status.OK
    warn_user(f"{Status(status).name}: {Status(status).text}", CaveatWarning)
    return Status(status)


def choice(name: str, value: Any, choices: dict[str, int]) -> int:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}; it must be one of {', '.join(map(repr, choices))}")
    return choices[value]


def family(prefix: str) -> dict[str, int]:
    """The constants that begin with YC_`prefix`_, by the rest of their names in lower case."""
    start = f"YC_{prefix}_"
    return {name.removeprefix(start).lower(): value for name, value in CONSTANTS.items() if name.startswith(start)}


class Handle:
    """Owns a C handle, which the export `new` gives in its last argument. `rename` puts names in its errors."""

    def __init__(self, new: str, *arguments: Any, rename: Callable[[str], str] = str) -> None:
        self.pointer, self.rename = ctypes.c_void_p(), rename
        self._free = _FREES[new]
        call(new, *arguments, ctypes.byref(self.pointer), rename=rename)

    def free(self) -> None:
        address, self.pointer.value = self.pointer.value, None
        self._free(address)

    def __del__(self, is_finalizing: Callable[[], bool] = sys.is_finalizing) -> None:
        # At exit a daemon thread may still be using it.
        if not is_finalizing():
            self.free()
