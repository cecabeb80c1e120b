"""Designs and specs."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Array, Limits, frozen, limits, matrix, show, vector
from ._distributions import Distribution, JointCells, Uniform
from ._library import Handle, InputError, call, integer

_UNIFORM = Uniform()


class Design:
    """What varies: an outcome is nominal + tolerance * mu, with mu random. A design never changes.

    `tolerance`, `distribution`, `relative` and `tuning` take one value for all parameters, or one for each.
    `relative` makes a tolerance a fraction of its nominal. `correlation` is a k by k matrix. `bounds` is
    (lowest, highest) for the nominals that a study may choose; equal bounds fix one. `tuning` is how far a parameter
    can be adjusted after manufacture, relative if its tolerance is, or as `relative_tuning` says.
    """

    def __init__(
        self,
        nominal: ArrayLike,
        tolerance: ArrayLike,
        distribution: Distribution | Sequence[Distribution] = _UNIFORM,
        relative: ArrayLike = False,
        correlation: ArrayLike | None = None,
        bounds: tuple[Limits, Limits] | None = None,
        *,
        tuning: ArrayLike = 0.0,
        relative_tuning: ArrayLike | None = None,
        joint_cells: JointCells | None = None,
    ) -> None:
        self._nominal = frozen(vector("nominal", nominal))
        k = len(self._nominal)
        self._tolerance = frozen(vector("tolerance", tolerance, k, repeat=True))
        # Samples and curves are placed by the values that the design first had.
        self._first = self._nominal, self._tolerance
        self._distributions = _distributions(distribution, k)
        self._relative = vector("relative", relative, k, repeat=True) != 0
        self._correlation = None if correlation is None else matrix("correlation", correlation, k, k)
        self._bounds = None if bounds is None else _arrays.bounds(bounds, k)
        self._tuning = vector("tuning", tuning, k, repeat=True)
        relative_tuning = relative if relative_tuning is None else relative_tuning
        self._relative_tuning = vector("relative_tuning", relative_tuning, k, repeat=True) != 0
        if not isinstance(joint_cells, JointCells | None):
            raise TypeError(f"joint_cells must be a JointCells, not {type(joint_cells).__name__}")
        self._joint_cells = copy.deepcopy(joint_cells)
        self._handle = self._build()

    def _build(self) -> Handle:
        handle = Handle("yc_design_new", len(self._nominal), *self._first)
        for i in np.flatnonzero(self._relative):
            call("yc_design_set_relative", handle, i, 1)
        for j, distribution in enumerate(self._distributions):
            if distribution is not _UNIFORM:
                distribution._apply(handle, j)
        if self._joint_cells is not None:
            self._joint_cells._apply(handle)
        if self._correlation is not None:
            call("yc_design_set_correlation", handle, self._correlation)
        if self._bounds is not None:
            call("yc_design_set_bounds", handle, *self._bounds)
        for i in np.flatnonzero(self._tuning):
            call("yc_design_set_tuning", handle, i, self._tuning[i], int(self._relative_tuning[i]))
        if self._nominal is not self._first[0]:
            call("yc_design_set_values", handle, self._nominal, self._tolerance)
        return handle

    @property
    def nominal(self) -> Array:
        """The nominals, read-only."""
        return self._nominal

    @property
    def tolerance(self) -> Array:
        """The tolerances, each absolute or relative as it was given; read-only."""
        return self._tolerance

    @property
    def absolute_tolerance(self) -> Array:
        """The tolerances in the parameters' own units."""
        return self._tolerance * np.where(self._relative, np.abs(self._nominal), 1.0)

    def with_values(self, nominal: ArrayLike | None = None, tolerance: ArrayLike | None = None) -> "Design":
        """A design with other nominals or tolerances, and everything else the same."""
        k, state = len(self._nominal), self.__getstate__()
        state["_nominal"] = vector("nominal", self._nominal if nominal is None else nominal, k)
        state["_tolerance"] = vector("tolerance", self._tolerance if tolerance is None else tolerance, k, repeat=True)
        design = object.__new__(Design)
        design.__setstate__(state)
        return design

    def sample(self, n: int, *, seed: int = 0, first: int = 0) -> Array:
        """`n` random outcomes, shape (n, k): those from `first` on in the endless list that `seed` names."""
        n, k = integer("n", n), len(self._nominal)
        # The library refuses a count that does not fit before it writes anything.
        points = np.empty((n if 0 <= n * k < 2**31 else 0, k))
        call("yc_design_sample", self._handle, seed, first, n, points)
        return points

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_handle"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._nominal, self._tolerance = frozen(self._nominal), frozen(self._tolerance)
        self._handle = self._build()

    def __repr__(self) -> str:
        relative = "" if not self._relative.any() else f", relative={self._relative.all() or show(self._relative)}"
        return f"Design(nominal={show(self._nominal)}, tolerance={show(self._tolerance)}{relative})"


def _distributions(given: Any, k: int) -> list[Distribution]:
    each = list(given) if isinstance(given, list | tuple | np.ndarray) else [given] * k
    if len(each) != k:
        raise InputError(f"distribution has {len(each)} entries; it must have {k}")
    for one in each:
        if not isinstance(one, Distribution):
            raise TypeError(f"distribution must be one such as Uniform() or a list of them, not {one!r}")
    return copy.deepcopy(each, {id(_UNIFORM): _UNIFORM})


def checked(design: Any) -> Design:
    if not isinstance(design, Design):
        raise TypeError(f"design must be a Design, not {type(design).__name__}")
    return design


class Specs:
    """A lower and an upper limit for each response. None, for all or for one, means no limit.

    A single number applies to every response.
    """

    def __init__(self, lower: Limits = None, upper: Limits = None) -> None:
        low, high = limits("lower", lower, -np.inf), limits("upper", upper, np.inf)
        count = next((side.size for side in (low, high) if side.ndim > 0), None)
        if count is not None:
            low, high = vector("lower", low, count, repeat=True), vector("upper", high, count, repeat=True)
        self.lower: Array = frozen(low)
        self.upper: Array = frozen(high)
        # The library has the one definition of valid limits.
        Handle("yc_study_new", Design(0, 0)._handle, low.size, low, high, 1)

    def _responses(self) -> int | None:
        return len(self.lower) if self.lower.ndim else None

    def _limits(self, m: int) -> tuple[Array, Array]:
        return vector("lower", self.lower, m, repeat=True), vector("upper", self.upper, m, repeat=True)

    def __repr__(self) -> str:
        return f"Specs(lower={show(self.lower)}, upper={show(self.upper)})"


def checked_specs(specs: Any) -> Specs:
    if not isinstance(specs, Specs):
        raise TypeError(f"specs must be a Specs, not {type(specs).__name__}")
    return specs
