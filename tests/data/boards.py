"""Writes boards.json: the best design of each board, by optimisers that owe nothing to the library.

SciPy's SLSQP raises the least ratio of margin to spread, and CMA-ES then raises a smoothed sampled yield. The circuits
are those of tests/common/boards.rs, written again so that each checks the other. It needs numpy, scipy and cma.

Usage: python boards.py [NAME...]
"""

import json
import sys
from pathlib import Path

import cma
import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, logsumexp, ndtri
from scipy.stats import qmc

TAU = 2 * np.pi
FILE = Path(__file__).with_suffix(".json")


def gap(a, b):
    return [a - b]


def section(r1, r2, c1, c2, gain):
    w = 1 / np.sqrt(r1 * r2 * c1 * c2)
    return w, 1 / (w * (c2 * (r1 + r2) + r1 * c1 * (1 - gain)))


def sallen_key(*x):
    w, q = section(*x)
    return [w / TAU, q]


def stray(r, c, parasitic):
    return [1 / (TAU * r * (c + parasitic)), 1 / r]


def bias(r1, r2, re, rc, beta, vbe):
    ic = beta * (12 * r2 / (r1 + r2) - vbe) / (r1 * r2 / (r1 + r2) + (beta + 1) * re)
    return [ic, 12 - ic * (rc + re * (1 + 1 / beta)), 12 / (r1 + r2), rc / re]


def mismatch(w1, l1, w2, l2, current, z1, z2, z3, z4):
    gm1, gm2 = np.sqrt(300e-6 * w1 / l1 * current), np.sqrt(80e-6 * w2 / l2 * current)
    offset = 4e-3 * ((z1 - z2) / np.sqrt(w1 * l1) + gm2 / gm1 * (z3 - z4) / np.sqrt(w2 * l2))
    bandwidth = gm1 / (TAU * (0.5e-12 + 2e-15 * (w1 + w2)))
    return [offset, bandwidth, 40 * gm1 / (current * (1 / l1 + 1 / l2)), 2 * (w1 * l1 + w2 * l2), current / gm2]


def timer(ra, rb, c, switch, leak, parasitic):
    high = (ra + rb) * (c + parasitic) * np.log((10 / 3 - leak * (ra + rb)) / (5 / 3 - leak * (ra + rb)))
    floor = 5 * switch / (ra + switch)
    low = (rb + switch) * (c + parasitic) * np.log((10 / 3 - floor) / (5 / 3 - floor))
    return [1 / (high + low), high / (high + low)]


def band_pass(r1, r2, r3, c1, c2, bandwidth):
    g, lag = 1 / r1 + 1 / r3, 1 / (TAU * bandwidth)
    square = r2 * c1 * c2 + lag * (c1 + c2 + g * r2 * c2)
    linear = c1 + c2 + lag * g - lag * r2 * c1 * c2 * g / square
    return [np.sqrt(g / square) / TAU, np.sqrt(g * square) / linear, r2 * c2 / (r1 * linear)]


def regulator(r1, r2, reference, adjust, track):
    return [reference * (1 + r2 / (r1 + track)) + adjust * r2, reference / r1]


def colpitts(coil, c1, c2, junction, lead, q):
    inductance, c = coil + lead, 1 / (1 / (c1 + junction) + 1 / c2)
    w = 1 / np.sqrt(inductance * c)
    return [w / TAU, 0.02 * q * w * inductance * c * c / ((c1 + junction) * c2)]


def mirror(w, length, r, z1, z2, z3):
    overdrive, area = np.sqrt(2 * 50e-6 * length / (200e-6 * w)), w * length
    loop = 1e-4 * r / overdrive
    error = (2 * 6e-3 * z1 / overdrive + 0.015 * z2) / np.sqrt(area) + loop * 0.25 * z3 / np.sqrt(r)
    return [abs(error / (1 + loop)), overdrive + 50e-6 * r, 2 * area + r / 200]


def instrumentation(rg, rf, r1, r2, r3, r4, trace):
    first, share = 1 + 2 * rf / (rg + trace), r4 / (r3 + r4)
    common = share * (1 + r2 / r1) - r2 / r1
    gain = first * (r2 / r1 + common / 2)
    return [gain, 20 * np.log10(gain / (abs(common) + 1e-9)), rf]


def cascade(*x):
    gains = []
    for hertz in (500, 800, 950, 1100, 2000):
        power = 1
        for w, q in (section(*x[:5]), section(*x[5:])):
            u = TAU * hertz / w
            power = power * ((1 - u * u) ** 2 + (u / q) ** 2)
        gains.append(-10 * np.log10(power))
    return gains


def trap(coil, c, parasitic, q):
    gains = []
    for hertz in (10e6, 7e6):
        arm = TAU * hertz * coil * (1 / q + 1j) + 1 / (1j * TAU * hertz * (c + parasitic))
        gains.append(20 * np.log10(abs(arm / (arm + 300))))
    return gains


def schmitt(r1, r2, r3, pull_up, saturation, bias_current):
    def threshold(r, v):
        return (5 / r1 + v / r + bias_current) / (1 / r1 + 1 / r2 + 1 / r)

    return [threshold(r3 + pull_up, 5), threshold(r3, saturation), 5 / (r1 + r2) + 5 / pull_up]


def wien(r1, r2, c1, c2, feedback, ground, parasitic):
    c = c2 + parasitic
    return [1 / (TAU * np.sqrt(r1 * r2 * c1 * c)), feedback / ground - r1 / r2 - c / c1, 2 / (r1 + r2)]


def buck(r1, r2, reference, leak, coil, c, resistance, hertz):
    v = reference * (1 + r1 / r2) + leak * r1
    ripple = v * (1 - v / 12) / (coil * hertz) * (resistance + 1 / (8 * hertz * c))
    return [v, ripple, 1 / (TAU * np.sqrt(coil * c)), v / (r1 + r2)]


def window(r1, r2, r3, supply, offset1, offset2, bias_current):
    total = r1 + r2 + r3
    high = (supply + bias_current * r1) * (r2 + r3) / total + offset1
    low = (supply + bias_current * (r1 + r2)) * r3 / total + offset2
    return [high, low, high - low, supply / total]


def jfet(source, drain, r1, r2, saturation, pinch):
    gate, k = 15 * r2 / (r1 + r2), saturation / pinch**2
    overdrive = (np.sqrt(1 + 4 * k * source * (gate + pinch)) - 1) / (2 * k * source)
    current = k * overdrive**2
    return [current, 15 - current * (source + drain), 2 * k * overdrive * drain, r1 * r2 / (r1 + r2)]


def matching(coil, c1, c2, load, parasitic):
    reflections = []
    for hertz in (13.3e6, 13.56e6, 13.8e6):
        s = 1j * TAU * hertz
        z = 1 / (s * c1 + 1 / (0.3 + s * coil + 1 / (1 / load + s * (c2 + parasitic))))
        reflections.append(abs((z - 50) / (z + 50)))
    return reflections


class Board:
    """A part is [nominal, tolerance, lowest, highest, kind]: `kind` has r for relative, and n for normal."""

    def __init__(self, name, entry):
        self.circuit, parts = globals()[name], entry["parts"]
        self.nominal, self.tolerance, self.lowest, self.highest = np.array([part[:4] for part in parts], float).T
        self.relative, self.normal = (np.array([letter in part[4] for part in parts]) for letter in "rn")
        self.free = self.lowest < self.highest
        sides = [(j, sign, spec[at]) for j, spec in enumerate(entry["specs"]) for at, sign in enumerate((1, -1))]
        self.sides = [side for side in sides if side[2] is not None]

    def draws(self, power, seed):
        uniform = qmc.Sobol(len(self.nominal), seed=seed).random_base2(power).clip(1e-12)
        return np.where(self.normal, ndtri(uniform) / 3, 2 * uniform - 1).T.copy()

    def design(self, logs):
        nominal = self.nominal.copy()
        nominal[self.free] = np.exp(logs)
        return nominal.clip(self.lowest, self.highest)

    def margins(self, nominal, mu):
        widths = self.tolerance * np.where(self.relative, nominal, 1)
        with np.errstate(all="ignore"):
            responses = self.circuit(*(nominal[:, None] + widths[:, None] * mu))
        return np.nan_to_num([sign * (responses[j] - limit) for j, sign, limit in self.sides], nan=-1e9)

    def spreads(self, margins):
        return margins.std(1) + [1e-4 * abs(side[2]) for side in self.sides]

    def true_yield(self, nominal):
        return float((self.margins(nominal, self.draws(20, 9)) >= 0).all(0).mean())

    def best(self, start):
        bounds, mu = np.log([self.lowest[self.free], self.highest[self.free]]), self.draws(10, 1)

        def ratios(y):
            margins = self.margins(self.design(y[1:]), mu)
            return np.arcsinh(margins.mean(1) / self.spreads(margins)) - y[0]

        y = np.r_[ratios(np.r_[0, start]).min(), start]
        limits, rows = [(None, 3), *bounds.T], {"type": "ineq", "fun": ratios}
        logs = minimize(lambda y: -y[0], y, bounds=limits, constraints=rows, options={"maxiter": 500}).x[1:]
        return self.refine(logs, 0.01, 500)

    def refine(self, logs, first_step, patience):
        bounds = np.log([self.lowest[self.free], self.highest[self.free]])
        for power, blur, step, tries in ((11, 0.2, first_step, patience), (14, 0.03, 0.002, 500)):
            mu = self.draws(power, 2)

            def loss(y, mu=mu, blur=blur):
                margins = self.margins(self.design(y), mu)
                scores = (margins / self.spreads(margins)[:, None]).min(0)
                return -logsumexp(log_ndtr(scores / blur)) + np.sum((y - y.clip(*bounds)) ** 2)

            options = {"verbose": -9, "seed": 1, "maxfevals": tries * len(logs), "tolfun": 1e-6}
            logs = cma.fmin2(loss, logs, step, options)[0].clip(*bounds)
        return self.design(logs)


def main():
    boards = json.loads(FILE.read_text())
    for name in sys.argv[1:] or boards:
        board = Board(name, boards[name])
        low, high = np.log([board.lowest[board.free], board.highest[board.free]])
        starts = [np.log(board.nominal[board.free]), (low + high) / 2]
        found = [board.best(start) for start in starts]
        # A magnitude's mean and spread say little of its tail, so the sampled yield is given a second, bolder try.
        found.append(board.refine(np.log(max(found, key=board.true_yield)[board.free]), 0.3, 3000))
        yields = [board.true_yield(nominal) for nominal in found]
        boards[name]["start_yield"] = round(board.true_yield(board.nominal), 4)
        boards[name]["best_yield"] = round(max(yields), 4)
        boards[name]["best_nominal"] = [float(f"{x:.7g}") for x in found[np.argmax(yields)]]
        print(name, boards[name]["start_yield"], yields, boards[name]["best_nominal"], flush=True)
    FILE.write_text("{\n" + ",\n".join(f'"{name}": {json.dumps(entry)}' for name, entry in boards.items()) + "\n}\n")


if __name__ == "__main__":
    main()
