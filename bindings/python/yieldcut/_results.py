"""What studies return."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array, show
from ._design import Design
from ._distributions import Curve
from ._library import Status


class Simulations(NamedTuple):
    """Simulations that have been paid for: `points`, shape (n, k), and `responses`, shape (n, m)."""

    points: Array
    responses: Array

    def __repr__(self) -> str:
        return f"<{len(self.points)} simulations>"


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Prints its fields one to a line. `status` is OK, or the caveat on the result."""

    status: Status

    def _lines(self) -> list[str]:
        values = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "status"}
        shown = {name: show(value).replace("\n", "") for name, value in values.items() if value is not None}
        return [f"{name:<12} {value}" for name, value in shown.items()]

    def __repr__(self) -> str:
        caveat = [] if self.status == Status.OK else [f"{'caveat':<12} {self.status.name}: {self.status.text}"]
        return "\n".join(self._lines() + caveat)


@dataclass(frozen=True, eq=False)
class Step:
    """One entry of a history. `value` is the yield as the method then saw it, which may rest on a model alone."""

    simulations: int
    value: float
    nominal: Array
    tolerance: Array


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Result):
    """`simulations` counts the new ones, of which `failed_simulations` gave NaN. `simulated` holds all, for reuse."""

    simulations: int
    failed_simulations: int
    simulated: Simulations

    def _cost_line(self) -> str:
        return f"{'simulations':<12} {self.simulations} ({self.failed_simulations} failed)"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(StudyResult):
    """A yield from the real simulator: `value`, between `low` and `high` with 95% confidence.

    `loss` is 1 - value, accurate however small. `contributions[j, i]` is parameter i's share of the variance of
    response j. `worst_points[j]` is the most probable outcome that fails spec j, `worst_distances[j]` standard
    deviations away. Each of those three is None if the method did not find it.
    """

    value: float
    low: float
    high: float
    loss: float
    loss_low: float
    loss_high: float
    loss_ppm: float
    sigma: float
    spec_yields: Array
    spec_losses: Array
    contributions: Array | None
    worst_points: Array | None
    worst_distances: Array | None
    history: list[Step]

    def _lines(self) -> list[str]:
        digits = int(np.clip(1 - np.floor(np.log10(max(self.loss_high - self.loss_low, 1e-14))), 4, 15))
        lines = [
            f"{'yield':<12} {self.value:.{digits}f} (95% interval {self.low:.{digits}f} to {self.high:.{digits}f})",
            f"{'loss':<12} {float(f'{self.loss_ppm:.4g}'):g} ppm, {self.sigma:.2f} sigma",
        ]
        for j in np.argsort(-self.spec_losses, kind="stable")[:3]:
            if self.spec_losses[j] > 0:
                line = f"{f'spec {j}':<12} loss {self.spec_losses[j]:.3g}"
                if self.contributions is not None and self.contributions[j].max() > 0:
                    i = self.contributions[j].argmax()
                    line += f", {self.contributions[j, i]:.0%} of its variance from parameter {i}"
                lines.append(line)
        return [*lines, self._cost_line()]


@dataclass(frozen=True)
class Move:
    """One move of centers of gravity, with the `confidence` that its true `gain` in yield is positive."""

    simulations: int
    size: float
    gain: float
    confidence: float
    scheme: str


@dataclass(frozen=True, eq=False, repr=False)
class DesignResult(StudyResult):
    """The best `design`, and its `estimate`, which is None only if the study ended before it began one.

    `cost` comes from tolerance assignment and the choice of parts; `all_vertices_checked` and `worst_outcomes` from
    worst-case design; `moves` from centers of gravity.
    """

    design: Design
    estimate: Estimate | None
    history: list[Step]
    cost: float | None
    all_vertices_checked: bool | None
    worst_outcomes: Array | None
    moves: list[Move] | None

    def _lines(self) -> list[str]:
        lines = [f"{'nominal':<12} {show(self.design.nominal)}", f"{'tolerance':<12} {show(self.design.tolerance)}"]
        lines += [] if self.cost is None else [f"{'cost':<12} {self.cost:.7g}"]
        return lines + ([self._cost_line()] if self.estimate is None else self.estimate._lines())


@dataclass(frozen=True, eq=False, repr=False)
class PorterResult(StudyResult):
    """Porter's procedure. The first axis of every array is the response.

    `differentials[j, i]` is how much response j improves from its worst corner when parameter i goes to its other
    end, and `ranks` their order: 1 most needs a tighter tolerance. `curve_below` and `curve_above` are the two
    tails at `curve_values`.
    """

    worst_case: Array
    best_case: Array
    probable_worst_case: Array
    worst_corners: Array
    differentials: Array
    ranks: NDArray[np.int64]
    monotonic: NDArray[np.bool_]
    curve_values: Array
    curve_below: Array
    curve_above: Array

    def curve(self, response: int = 0) -> Curve:
        """The distribution of one response, to serve as a stage of `cascade`."""
        return Curve(self.curve_values[response], self.curve_below[response])

    def _lines(self) -> list[str]:
        lines = [f"{'response':<9}{'best':>13}{'probable worst':>16}{'worst':>13}  tighten first"]
        for j, ranks in enumerate(self.ranks):
            values = f"{self.best_case[j]:>13.6g}{self.probable_worst_case[j]:>16.6g}{self.worst_case[j]:>13.6g}"
            lines.append(f"{j:<9}{values}  parameter {ranks.argmin()}{'' if self.monotonic[j] else ' (not monotonic)'}")
        return [*lines, self._cost_line()]
