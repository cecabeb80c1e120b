"""Prints the losses of `further` in tests/common/losses.rs, by sampling with a wide spread. It needs NumPy."""

import numpy as np


def lognormal(u, mean, deviation):
    variance = np.log1p((deviation / mean) ** 2)
    return mean * np.exp(np.sqrt(variance) * u - variance / 2)


def rp38(u):
    a, b, c, d, e, f, g = (1 + 0.1 * u) * np.array([350, 50.8, 3.81, 173, 9.38, 33.1, 0.036])[:, None]
    ratio = (d * d - 4 * e * f * g * g + d * (f + 4 * e + 2 * f * g)) / (d * e * (d + f + 2 * f * g))
    return 15.59e4 - a * b**3 / (2 * c**3) * ratio


def rp60(u):
    first, *others = (
        lognormal(row, mean, mean / 10) for row, mean in zip(u[:4], [2200, 2100, 2300, 2000], strict=True)
    )
    load = lognormal(u[4], 1200, 480)
    shared = np.min(others, 0) - load / 2
    return np.minimum(first - load, np.maximum(shared, np.maximum(others[2], np.minimum(*others[:2])) - load))


def oscillator(u):
    mass, c1, c2, limit, force, time = (
        np.array([[1, 1, 0.1, 0.5, 0.6, 1]]).T + u * np.array([[0.05, 0.1, 0.01, 0.05, 0.1, 0.2]]).T
    )
    w = np.sqrt(np.abs((c1 + c2) / mass))
    return 3 * limit - np.abs(2 * force / (mass * w * w) * np.sin(w * time / 2))


def latch(u):
    lobes = [0.2 - 0.03 * a + 0.022 * b + 0.012 * c - 0.0012 * a * a for a, b, c in (u[:3], u[3:])]
    return np.minimum(*lobes) + 0.004 * np.tanh(u[0] - u[3]) ** 2


def leakage(u):
    return 55 - np.exp(0.8 * u).sum(0)


def resonance(u):
    detuning = 1.3 * (1 + 0.03 * u[0]) * (1 + 0.04 * u[1]) - (1 + 0.02 * u[2]) ** 2
    return 8 - (1 + 0.05 * u[4]) / np.hypot(detuning, 0.1 * np.exp(0.15 * u[3]))


def rp110(u):
    return np.minimum(
        np.where(u[0] <= 3.5, 0.85 - 0.1 * u[0], 4 - u[0]), np.where(u[1] <= 2, 2.3 - u[1], 0.5 - 0.1 * u[1])
    )


PROBLEMS = {
    "RP24": (2, 1.5, lambda u: 2.5 - 0.7071 * (u[0] - u[1]) + 0.00463 * (3 * (u[0] + u[1])) ** 4),
    "RP33": (3, 1.5, lambda u: np.minimum(3 * np.sqrt(3) - u.sum(0), 3 - u[2])),
    "RP35": (2, 2, lambda u: np.minimum(2 - u[1] + np.exp(-0.1 * u[0] ** 2) + (0.2 * u[0]) ** 4, 4.5 - u[0] * u[1])),
    "RP38": (7, 1.1, rp38),
    "RP57": (
        2,
        1.5,
        lambda u: np.minimum(np.maximum(3 - u[0] ** 2 + u[1] ** 3, 2 - u[0] - 8 * u[1]), ((u + 3) ** 2).sum(0) - 4),
    ),
    "RP60": (5, 1, rp60),
    "RP89": (2, 2, lambda u: np.minimum(8 - u[0] ** 2 - u[1], 6 - u[0] / 5 - u[1])),
    "RP110": (2, 3, rp110),
    "RP111": (2, 3, lambda u: 12.5 - np.abs(u[0] * u[1])),
    "oscillator": (6, 1.8, oscillator),
    "latch": (6, 2, latch),
    "leakage": (10, 1.6, leakage),
    "resonance": (5, 1.5, resonance),
}

for name, (k, spread, margin) in PROBLEMS.items():
    random, means = np.random.default_rng(0), []
    for _ in range(100):
        u = spread * random.standard_normal((k, 100_000))
        u = u[:, margin(u) < 0]
        means.append((spread**k * np.exp(0.5 * (u * u).sum(0) * (spread**-2 - 1))).sum() / 100_000)
    print(f"{name}: {np.mean(means):.3e}, to {100 * np.std(means) / 10 / np.mean(means):.2f}%")
