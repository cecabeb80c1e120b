"""Least pth and minimax optimisation."""

import ctypes
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Array, Limits, matrix, vector
from ._library import Handle, call, warn
from ._results import Result


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Result):
    """The best `x`, the objective's `value` there, and the `values` of the errors and then the constraints."""

    x: Array
    value: float
    values: Array
    evaluations: int


def minimax(
    errors: Callable[[Array], ArrayLike],
    start: ArrayLike,
    *,
    constraints: Callable[[Array], ArrayLike] | None = None,
    gradients: Callable[[Array], ArrayLike] | None = None,
    bounds: tuple[Limits, Limits] | None = None,
    p: float = np.inf,
    max_evaluations: int | None = None,
) -> Solution:
    """The x that makes the largest of `errors(x)` least, with `constraints(x)` >= 0 and within `bounds`.

    A finite `p`, at least 2, gives the least pth solution instead. `gradients(x)` has a row for each error and then
    each constraint; without it differences are used. Variables may have any scale, and NaN marks a failed point.
    """
    functions = {"errors": errors} if constraints is None else {"errors": errors, "constraints": constraints}
    for name, function in (functions | ({} if gradients is None else {"gradients": gradients})).items():
        if not callable(function):
            raise TypeError(f"{name} must be callable, not {type(function).__name__}")
    first = vector("start", start)
    k = len(first)
    lowest, highest = _arrays.bounds((None, None) if bounds is None else bounds, k)
    # Refuses bad arguments before the user's functions see them, and gives a first point inside the bounds.
    options = first, lowest, highest, p, max_evaluations or 0
    points, n = np.empty((2 * k + 8, k)), ctypes.c_int32()
    call("yc_minimax_ask", Handle("yc_minimax_new", k, 1, 0, *options), 1, points, ctypes.byref(n))

    sizes: dict[str, int] = {}

    def evaluate(x: Array) -> Array:
        parts = {name: vector(f"the result of {name}", f(x.copy()), sizes.get(name)) for name, f in functions.items()}
        sizes.update({name: len(part) for name, part in parts.items()})
        return np.concatenate(list(parts.values()))

    known = {points[0].tobytes(): evaluate(points[0])}
    rows = sum(sizes.values())
    handle = Handle("yc_minimax_new", k, sizes["errors"], sizes.get("constraints", 0), *options)
    while call("yc_minimax_ask", handle, len(points), points, ctypes.byref(n)) >= 0 and n.value:
        values = np.array([known.pop(x.tobytes()) if x.tobytes() in known else evaluate(x) for x in points[: n.value]])
        slopes = None
        if gradients is not None and n.value == 1:
            slopes = matrix("the result of gradients", gradients(points[0].copy()), rows, k)
        call("yc_minimax_tell", handle, n.value, values, slopes)

    x, value, values, evaluations = np.empty(k), np.empty(1), np.empty(rows), np.zeros(1, np.int32)
    status = call("yc_minimax_result", handle, x, value, values, evaluations)
    return Solution(warn(status), x, value.item(), values, evaluations.item())
