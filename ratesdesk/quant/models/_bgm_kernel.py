"""One BGM step, compiled. Paths are the innermost loop, so that it vectorises."""

import math

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.jit import inlined, vectorised

_TILE = 256  # paths whose running sums stay in the first-level cache
_HIGHEST = 20.0  # lognormal rates can run away; held here, their bonds are worth nothing and no product overflows
_SMALL = 0.05  # a step's variance, under which the corrector changes the logarithm by at most 0.025
_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))


@inlined
def _exp(x: float) -> float:
    """e^x to 1e-12 for |x| up to 8, and positive for any x. The library's own would stop the loop vectorising."""
    x, c = x / 16, _TAYLOR
    y = (((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]) * x + c[6]
    y = (((((y * x + c[7]) * x + c[8]) * x + c[9]) * x + c[10]) * x + c[11]) * x + c[12]
    y *= y
    y *= y
    y *= y
    return y * y


@inlined
def _exp_of_small(x: float) -> float:
    c = _TAYLOR
    return (((((c[6] * x + c[7]) * x + c[8]) * x + c[9]) * x + c[10]) * x + c[11]) * x + c[12]


@vectorised
def step(forwards: Floats, shocks: Floats, loadings: Floats, shift: float, h: float) -> None:
    """Roll `forwards` in place under the spot measure. `loadings` are deviations over the step.

    Forward k drifts by Σⱼ aⱼₖ·Σₘ≤ₖ aⱼₘ·gₘ, with g = h(L + shift)/(1 + hL), and g is averaged over the step. Shorter
    forwards are already at the step's end when k is reached, so only its own end needs predicting.
    """
    quarters, paths = forwards.shape
    for first in range(0, paths, _TILE):
        size = min(_TILE, paths - first)
        sums = shocks[:, first : first + size].copy()  # each shock carries its factor's part of the drift
        move, weight, moved = np.empty(size), np.empty(size), np.empty(size)
        for k in range(quarters):
            variance = own = np.sum(loadings[k] * loadings[k])
            if k == quarters - 1:  # the quarter that joins the curve has no drift
                sums[:], own = shocks[:, first : first + size], 0.0
            for p in range(size):
                move[p] = -0.5 * variance
            for j in range(len(sums)):
                a = loadings[k, j]
                for p in range(size):
                    move[p] += a * sums[j, p]
            before = forwards[min(k + 1, quarters - 1), first : first + size]
            # Short loops, so that the processor overlaps their long chains of multiplications.
            for p in range(size):
                weight[p] = h * (before[p] + shift) / (1 + h * before[p])
            for p in range(size):
                moved[p] = (before[p] + shift) * _exp(move[p] + own * weight[p])
            for p in range(size):
                half = 0.5 * (h * moved[p] / (1 + h * (moved[p] - shift)) - weight[p])
                weight[p] += half
                move[p] = own * half
            if own < _SMALL:
                for p in range(size):
                    moved[p] = min(moved[p] * _exp_of_small(move[p]) - shift, _HIGHEST)
            else:
                for p in range(size):
                    moved[p] = min(moved[p] * _exp(move[p]) - shift, _HIGHEST)
            after = forwards[k, first : first + size]
            for p in range(size):
                after[p] = moved[p]
            for j in range(len(sums)):
                a = loadings[k, j]
                for p in range(size):
                    sums[j, p] += a * weight[p]


@vectorised
def wander(forwards: Floats, shocks: Floats, loadings: Floats, shift: float) -> None:
    """A real-world step, in place: each fixed distance is a random walk in its logarithm."""
    quarters, paths = forwards.shape
    move = np.empty(paths)
    for k in range(quarters):
        move[:] = 0
        for j in range(len(shocks)):
            a = loadings[k, j]
            for p in range(paths):
                move[p] += a * shocks[j, p]
        own = forwards[k]
        for p in range(paths):
            own[p] = min((own[p] + shift) * _exp(move[p]) - shift, _HIGHEST)


@vectorised
def growth(forwards: Floats, ends: Array, h: float) -> Floats:
    """What 1 grows to over rising numbers of quarters."""
    paths = forwards.shape[1]
    result, total, k = np.empty((len(ends), paths)), np.ones(paths), 0
    for row in range(len(ends)):
        while k < ends[row]:
            for p in range(paths):
                total[p] *= 1 + h * forwards[k, p]
            k += 1
        for p in range(paths):
            result[row, p] = total[p]
    return result
