"""Simulators for the tests. They are in a module of their own so that worker processes can import them."""

import numpy as np

import yieldcut as yc


def transformer(z):
    """|rho| of a two-section transformer from 1 to 10 ohms, for one point or many."""
    angle = np.pi / 2 * np.linspace(0.5, 1.5, 11)
    c, s, load = np.cos(angle), 1j * np.sin(angle), 10.0
    for i in (1, 0):
        zi = np.asarray(z)[..., i, None]
        load = zi * (load * c + zi * s) / (zi * c + load * s)
    return abs((load - 1) / (load + 1))


def total(x):
    return x.sum(axis=-1)


def fails_when_large(x):
    if x[0] > 0.9:
        raise ArithmeticError("no convergence")
    return x.sum()


TRANSFORMER = yc.Design([2.0, 5.6], [0.5, 0.75]), yc.Specs(upper=0.55)

# The sum of two uniforms on [-1, 1] is within 1 of 0 three times in four.
TRIANGLE = yc.Design([0, 0], 1), yc.Specs(-1, 1)
