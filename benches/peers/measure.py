"""What every comparison shares."""

import ctypes
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
ROOT = Path(__file__).resolve().parents[2]
LOOPS = ctypes.CDLL(str(ROOT / "build/bench/loops.so"))
LOOPS.cold_cdf.restype = LOOPS.fma_peak.restype = ctypes.c_double


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    theirs: str
    ratio: float
    target: float
    at_most: bool = False

    @property
    def met(self) -> bool:
        return self.ratio <= self.target if self.at_most else self.ratio >= self.target


def best_times(*works: Callable[[], object], seconds: float = 1.0) -> list[float]:
    """The least time of each, taking turns so that a drift in the machine's speed favours none."""
    best, end, rounds = [np.inf] * len(works), time.perf_counter() + seconds, 0
    while rounds < 3 or time.perf_counter() < end:
        for i, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[i] = min(best[i], time.perf_counter() - start)
        rounds += 1
    return best


def duration(seconds: float) -> str:
    unit, scale = next((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)) if seconds >= s)
    return f"{seconds / (scale or 1e-9):.3g} {unit}"
