"""Simulations needed to center within one point of the best yield, beside CMA-ES.

Both are judged alike: the least budget at which the median true yield of 10 seeds is that good. CMA-ES maximises a
smoothed yield over fixed Sobol points, and gets the best of several sample sizes and smoothings for each circuit.
"""

import json
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import cma
import numpy as np
from measure import ROOT, Array, Row
from scipy.special import log_expit, logsumexp
from scipy.stats import qmc

import yieldcut as yc

SEEDS = range(10)
BUDGETS = np.unique((4 * 1.2 ** np.arange(60)).astype(int))


def transformer2(z: Array) -> Array:
    angle, load = np.pi / 2 * np.linspace(0.5, 1.5, 11), np.complex128(10)
    for line in z[:, 1:], z[:, :1]:
        load = (
            line
            * (load * np.cos(angle) + 1j * line * np.sin(angle))
            / (line * np.cos(angle) + 1j * load * np.sin(angle))
        )
    return np.asarray(np.abs((load - 1) / (load + 1)))


def lowpass(x: Array) -> Array:
    s = 1j * np.array([0.45, 0.5, 0.55, 1.0, 2.5])
    left, right = 1 + s * x[:, [0]], 1 + s * x[:, [2]]
    return np.asarray(20 * np.log10(np.abs(left + right + left * right * s * x[:, [1]]) / 2))


def karafin(x: Array) -> Array:
    omega = 2 * np.pi * np.array([420.0, 190, 240, 360, 480, 490, 700, 860])
    arms = x[:, 0::2, None] * (omega[0] / 16.755 + 1j * omega) - 1j / (x[:, 1::2, None] * omega)
    left, right = 1200 + arms[:, 0], 1200 + arms[:, 1]
    size = np.abs(left + right + left * right * (1 / arms[:, 2] + 1 / arms[:, 3]))
    return np.asarray(20 * np.log10(size[:, 1:] / size[:, :1]))


@dataclass
class Circuit:
    simulate: Callable[[Array], Array]
    specs: yc.Specs
    start: Array
    tolerance: Array

    def margins(self, x: Array) -> Array:
        responses = self.simulate(x)
        return np.minimum(responses - self.specs.lower, self.specs.upper - responses)

    def sobol(self, n: int, seed: int) -> Array:
        return np.asarray((2 * qmc.Sobol(len(self.start), seed=seed).random(n) - 1) * self.tolerance)

    @cached_property
    def dense(self) -> Array:
        return self.sobol(1 << 14, 1000)

    def is_centered(self, nominals: list[Array]) -> bool:
        best = json.loads((ROOT / "tests/data/designs.json").read_text())[self.simulate.__name__]["best_yield"]
        yields = [np.mean(self.margins(nominal + self.dense).min(axis=1) >= 0) for nominal in nominals]
        return bool(np.median(yields) >= best - 0.01)


KARAFIN = np.array([3.0142, 4.975e-8, 2.902, 5.0729e-8, 0.82836, 5.5531e-7, 0.30319, 1.6377e-7])
CIRCUITS = [
    Circuit(transformer2, yc.Specs(upper=[0.55] * 11), np.array([2.0, 5.6]), np.array([0.5, 0.75])),
    Circuit(
        lowpass,
        yc.Specs([None] * 4 + [25], [1.5] * 4 + [None]),
        np.array([1.628, 1.09, 1.628]),
        np.array([0.3, 0.13, 0.3]),
    ),
    Circuit(
        karafin,
        yc.Specs([35, 35, None, None, None, 35, 35], [None, None, 3, 3, 3, None, None]),
        KARAFIN * [1.08, 1.05, 0.96, 0.97, 1.05, 1.04, 0.95, 0.97],
        0.1 * KARAFIN,
    ),
]


def ours(circuit: Circuit) -> int:
    bounds = circuit.start - 2 * circuit.tolerance, circuit.start + 2 * circuit.tolerance
    design = yc.Design(circuit.start, circuit.tolerance, bounds=bounds)

    def found(budget: int, seed: int) -> Array:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", yc.CaveatWarning)
            result = yc.center(
                circuit.simulate, design, circuit.specs, max_simulations=budget, seed=seed, vectorized=True
            )
        return result.design.nominal

    return next(int(n) for n in BUDGETS if circuit.is_centered([found(int(n), seed) for seed in SEEDS]))


def cma_means(circuit: Circuit, points: int, blur: float, seed: int) -> Iterator[tuple[int, Array]]:
    """The simulations used and the mean of the search, after each generation."""
    k, offsets, used = len(circuit.start), circuit.sobol(points, seed), 0
    width = blur * circuit.margins(circuit.start + offsets).std(axis=0)
    search = cma.CMAEvolutionStrategy(np.zeros(k), 0.5, {"bounds": [-2, 2], "seed": seed + 1, "verbose": -9})
    while not search.stop():
        moves = search.ask()
        outcomes = (circuit.start + np.array(moves) * circuit.tolerance)[:, None] + offsets
        scores = log_expit((circuit.margins(outcomes.reshape(-1, k)) / width).min(axis=1)).reshape(len(moves), points)
        search.tell(moves, (-logsumexp(scores, axis=1)).tolist())
        used += scores.size
        yield used, circuit.start + search.result.xfavorite * circuit.tolerance


def cma_needs(circuit: Circuit, points: int, blur: float, most: int) -> int:
    """The simulations that CMA-ES needs with these settings, or `most` if it needs more."""
    searches = [cma_means(circuit, points, blur, seed) for seed in SEEDS]
    states = [(0, circuit.start)] * len(searches)
    for budget in BUDGETS[(8 * points <= BUDGETS) & (most > BUDGETS)]:
        for i, search in enumerate(searches):
            while states[i][0] < budget and (state := next(search, None)):
                states[i] = state
        if circuit.is_centered([mean for _, mean in states]):
            return min(most, max(used for used, _ in states))
    return most


def centering() -> Iterator[Row]:
    for circuit in CIRCUITS:
        mine, theirs = ours(circuit), int(BUDGETS[-1])
        for points in 256, 64, 32, 16:
            for blur in 0.1, 0.3:
                theirs = cma_needs(circuit, points, blur, theirs)
        yield Row(
            f"Simulations to center {circuit.simulate.__name__}", str(mine), f"CMA-ES {theirs}", theirs / mine, 30
        )
