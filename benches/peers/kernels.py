"""The kernels beside OpenTURNS, SciPy and NumPy."""

import ctypes
import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import openturns as ot
from measure import LOOPS, ROOT, Array, Row, best_times, duration
from scipy.stats import multivariate_normal

import yieldcut as yc

SIZES = 8, 20, 50, 1000

# By default OpenTURNS takes a slower and less accurate route for more than 100 terms.
ot.ResourceMap.SetAsUnsignedInteger("LinearCombinationDistribution-SmallSize", 100_000)
ot.Log.Show(ot.Log.NONE)


def _cases(name: str) -> dict[str, Any]:
    return {case["name"]: case for case in json.loads((ROOT / "tests/data" / name).read_text())}


def _uniform_sum(k: int) -> tuple[Array, Array, Array, Array]:
    """A case with exact answers, and 1,000 values within four deviations of its mean."""
    case = _cases("sums.json")[f"uniform-{k}"]
    nominal, tolerance, slope = (np.array(case[key], float) for key in ("nominal", "tolerance", "slope"))
    reach = min(4 * np.sqrt(tolerance @ tolerance / 3), 0.99 * tolerance.sum())
    return nominal, tolerance, slope, slope @ nominal + reach * np.linspace(-1, 1, 1000)


def _openturns(nominal: Array, tolerance: Array, slope: Array) -> Any:
    terms = [ot.Uniform(x - t, x + t) for x, t in zip(nominal.tolist(), tolerance.tolist(), strict=True)]
    return ot.LinearCombinationDistribution(terms, slope.tolist())


def _cold_cdf(k: int) -> Row:
    nominal, tolerance, slope, values = _uniform_sum(k)
    repeats = 2000 // k + 1
    arrays = [array.ctypes for array in (nominal, tolerance, slope)]

    def peer(value: float) -> float:
        return float(_openturns(nominal, tolerance, slope).computeCDF(value))

    times = []
    # The middle, the shoulder and the tail cost differently, so the ratio is of their means.
    for value in values[[480, 375, 125]].tolist():
        loop = partial(LOOPS.cold_cdf, repeats, k, *arrays, ctypes.c_double(value))
        assert abs(loop() - peer(value)) < 1e-8
        times.append(best_times(loop, partial(peer, value), seconds=0.5))
    ours, theirs = np.mean(times, axis=0) / [repeats, 1]
    return Row(f"Cold CDF, {k} uniforms", duration(ours), f"OpenTURNS {duration(theirs)}", theirs / ours, 50)


def _curve(k: int) -> Row:
    nominal, tolerance, slope, values = _uniform_sum(k)
    curve = partial(yc.porter_cdf, yc.Design(nominal, tolerance), slope, values)
    warm, sample = _openturns(nominal, tolerance, slope), ot.Sample(values[:, None])
    assert np.abs(np.ravel(warm.computeCDF(sample)) - curve().below).max() < 1e-8
    peers = partial(warm.computeCDF, sample), partial(warm.computeCDF, values[0], values[-1], len(values))
    ours, *rest = (time / len(values) for time in best_times(curve, *peers))
    return Row(f"Curve, {k} uniforms, a point", duration(ours), f"OpenTURNS {duration(min(rest))}", min(rest) / ours, 5)


def sums() -> Iterator[Row]:
    yield from map(_cold_cdf, SIZES)
    yield from map(_curve, SIZES)


def gradients() -> Iterator[Row]:
    random = np.random.default_rng(1)
    for k in 8, 30:
        design = yc.Design(np.zeros(k), 1, yc.Cells([-1, -0.25, 0.5, 1], [3, 2, 5]))
        q = random.normal(size=(100, k))
        c, value, slopes = -1.5 * np.linalg.norm(q, axis=1), np.empty(1), np.empty((2, k))
        call = partial(yc._library.call, "yc_cut_yield", design._handle, len(q), q, c, value, None)
        both, alone = (time / len(q) for time in best_times(partial(call, *slopes), partial(call, None, None)))
        work = f"Cell yield with gradients, {k} parameters"
        yield Row(work, duration(both), f"value alone {duration(alone)}", both / alone, 3, at_most=True)


def joint() -> Iterator[Row]:
    case = _cases("cuts.json")["dense"]
    q, c, design = np.array(case["q"]), np.array(case["c"]), yc.Design(np.zeros(8), 1, yc.Normal(sigmas=1))
    seeds = range(20)

    def ours() -> list[float]:
        return [yc.joint_yield(design, q, c, error=4e-5, seed=seed).value for seed in seeds]

    def scipy(points: int) -> list[float]:
        peers = (multivariate_normal(cov=q @ q.T, seed=seed, maxpts=points, abseps=1e-9) for seed in seeds)
        return [peer.cdf(-c) for peer in peers]

    def error(values: list[float]) -> float:
        return float(np.sqrt(np.mean((np.array(values) - case["yield"]) ** 2)))

    # SciPy gets the fewest points with which its measured error is as small as was asked of both.
    points = next(n for n in (int(2000 * 1.25**j) for j in range(40)) if error(scipy(n)) <= 4e-5)
    mine, theirs = (time / len(seeds) for time in best_times(ours, partial(scipy, points)))
    peer = f"SciPy {duration(theirs)}, off by {error(scipy(points)):.1e}"
    yield Row("Joint yield to 4e-5", f"{duration(mine)}, off by {error(ours()):.1e}", peer, theirs / mine, 20)


def sampling() -> Iterator[Row]:
    k, m, samples = 8, 7, 4_000_000
    coefficients = np.random.default_rng(2).normal(size=(m, 45))
    models, design, specs = yc.Models(coefficients), yc.Design(np.zeros(k), 1), yc.Specs(upper=5)

    def blocked(block: int, samples: int) -> float:
        random, terms, passed = np.random.Generator(np.random.SFC64(0)), np.ones((45, block)), 0
        x, values = terms[36:44], np.empty((m, block))
        for _ in range(samples // block):
            random.random(out=x)
            x *= 2
            x -= 1
            np.square(x, out=terms[:k])
            row = k
            for i in range(k - 1):
                np.multiply(x[i], x[i + 1 :], out=terms[row : row + k - 1 - i])
                row += k - 1 - i
            passed += int(np.count_nonzero(np.matmul(coefficients, terms, out=values).max(axis=0) <= 5))
        return passed / (samples // block * block)

    one, two = (partial(models.sample, design, specs, samples, threads=threads) for threads in (1, 2))
    assert one().value == two().value and abs(one().value - blocked(1024, 1 << 19)) < 0.003
    sink = ctypes.c_double()
    peak = partial(LOOPS.fma_peak, ctypes.c_int64(5_000_000), ctypes.c_double(0.5), ctypes.byref(sink))
    peers = [partial(blocked, block, 1 << 19) for block in (512, 1024, 2048, 4096)]
    single, double, flat_out, *rest = best_times(one, two, peak, *peers, seconds=5)
    rate, numpy, fmas = samples / single, (1 << 19) / min(rest), peak() / flat_out
    shown = f"{rate / 1e6:.0f} M/s"
    yield Row("Sampling 7 quadratics", shown, f"NumPy {numpy / 1e6:.1f} M/s", rate / numpy, 5)
    # A quadratic needs a multiply-add for each coefficient but the constant. Drawing the outcomes is not counted.
    # The peak is that of double precision, whose answers the sampler gives; it screens most samples in single.
    useful = rate * m * 44
    yield Row(
        "The same, share of peak", f"{useful / 1e9:.1f} GFMA/s", f"peak {fmas / 1e9:.1f} GFMA/s", useful / fmas, 0.6
    )
    yield Row("The same, two threads", f"{samples / double / 1e6:.0f} M/s", f"one thread {shown}", single / double, 1.8)
