"""Distributions of `mu`, where an outcome is nominal + tolerance * mu."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import integers, real, vector
from ._library import Handle, InputError, call


class Distribution(ABC):
    """The distribution of one parameter, in units of its tolerance."""

    @abstractmethod
    def _apply(self, design: Handle, i: int) -> None: ...


@dataclass(frozen=True)
class Uniform(Distribution):
    """Uniform over the tolerance."""

    def _apply(self, design: Handle, i: int) -> None:
        call("yc_design_set_uniform", design, i)


@dataclass(frozen=True)
class Normal(Distribution):
    """Normal with sigma = tolerance / `sigmas`; `truncated` cuts it at the tolerance."""

    sigmas: float = 3.0
    truncated: bool = False

    def _apply(self, design: Handle, i: int) -> None:
        call("yc_design_set_normal", design, i, self.sigmas, bool(self.truncated))


@dataclass(frozen=True)
class TruncatedNormal(Distribution):
    """Normal with sigma = tolerance / `sigmas`, cut to `low` <= mu <= `high`."""

    sigmas: float = 3.0
    low: float = -1.0
    high: float = 1.0

    def _apply(self, design: Handle, i: int) -> None:
        call("yc_design_set_truncated_normal", design, i, self.sigmas, self.low, self.high)


@dataclass(frozen=True)
class DiscretisedNormal(Distribution):
    """The normal cut at the tolerance, as equal cells. The defaults are those of Abdel-Malek and Bandler."""

    sigmas: float = 2.0
    cells: int = 3

    def _apply(self, design: Handle, i: int) -> None:
        call("yc_design_set_discretised_normal", design, i, self.sigmas, self.cells)


@dataclass(frozen=True)
class Lognormal(Distribution):
    """Lognormal with its median at the nominal, and nominal + tolerance `sigmas` deviations above it."""

    sigmas: float = 3.0

    def _apply(self, design: Handle, i: int) -> None:
        call("yc_design_set_lognormal", design, i, self.sigmas)


@dataclass(frozen=True)
class TwoPoint(Distribution):
    """Half at each end of the tolerance."""

    def _apply(self, design: Handle, i: int) -> None:
        call("yc_design_set_two_point", design, i)


@dataclass(frozen=True)
class Screened(Distribution):
    """Uniform with the accurate parts, |mu| < `inner`, removed."""

    inner: float

    def _apply(self, design: Handle, i: int) -> None:
        call("yc_design_set_screened", design, i, self.inner)


@dataclass(frozen=True, eq=False)
class Cells(Distribution):
    """Uniform inside each cell: n + 1 edges of mu, and n weights. Zero width is a point mass, zero weight a gap."""

    edges: ArrayLike
    weights: ArrayLike

    def _apply(self, design: Handle, i: int) -> None:
        weights = vector("weights", self.weights)
        call("yc_design_set_cells", design, i, len(weights), vector("edges", self.edges, len(weights) + 1), weights)


@dataclass(frozen=True, eq=False)
class Samples(Distribution):
    """The histogram of values measured in the parameter's own units, in `cells` cells of equal width.

    With 0 the library chooses cells that follow the values, even if some are strays.
    """

    samples: ArrayLike
    cells: int = 0

    def _apply(self, design: Handle, i: int) -> None:
        samples = vector("samples", self.samples)
        call("yc_design_set_samples", design, i, len(samples), samples, self.cells)


@dataclass(frozen=True, eq=False)
class Curve(Distribution):
    """Probability `below` at or below each of `values`, in the parameter's own units, and straight in between."""

    values: ArrayLike
    below: ArrayLike

    def _apply(self, design: Handle, i: int) -> None:
        values = vector("values", self.values)
        call("yc_design_set_curve", design, i, len(values), values, vector("below", self.below, len(values)))


@dataclass(frozen=True, eq=False)
class JointCells:
    """A joint table for `parameters`. `edges[j]` are the edges of member j's mu, and axis j of `weights` its cells."""

    parameters: Sequence[int]
    edges: Sequence[ArrayLike]
    weights: ArrayLike

    def _apply(self, design: Handle) -> None:
        edges = [vector(f"edges[{j}]", member) for j, member in enumerate(self.edges)]
        parameters, weights = integers("parameters", self.parameters, len(edges)), real("weights", self.weights)
        cells = tuple(len(member) - 1 for member in edges)
        if weights.shape != cells or not cells:
            raise InputError(f"weights has shape {weights.shape}, but edges gives cells of shape {cells}")
        flat = np.concatenate(edges), weights.flatten(order="F")
        call("yc_design_set_joint_cells", design, len(edges), parameters, np.array(cells, np.int32), *flat)
