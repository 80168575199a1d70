"""One BGM step, compiled. Paths are the innermost loop, so that it vectorises.

As in the formulas, k counts forwards and j counts factors. `forwards` are (quarters, paths), `shocks` are
(factors, paths), and `loadings` (quarters, factors) are standard deviations over the step.
"""

import math

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.jit import inlined, vectorised

_TILE = 256  # paths whose running sums stay in the first-level cache
_HIGHEST = 20.0  # lognormal rates can run away; held here, their bonds are worth nothing and no product overflows
_SMALL = 0.05  # a step's variance, under which the corrector changes the logarithm by at most 0.025
_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))  # of e^x, from x¹² down


@inlined
def _exp(x: float) -> float:
    """e^x to 1e-12 for |x| up to 8, and positive for any x. The library's would stop the loop vectorising.

    It is Taylor's series for e^(x/16), squared four times.
    """
    c = _TAYLOR
    x = x / 16
    y = (((((c[0] * x + c[1]) * x + c[2]) * x + c[3]) * x + c[4]) * x + c[5]) * x + c[6]
    y = (((((y * x + c[7]) * x + c[8]) * x + c[9]) * x + c[10]) * x + c[11]) * x + c[12]
    y *= y
    y *= y
    y *= y
    return y * y


@inlined
def _exp_of_small(x: float) -> float:
    """e^x by Taylor's series as far as x⁶."""
    c = _TAYLOR
    return (((((c[6] * x + c[7]) * x + c[8]) * x + c[9]) * x + c[10]) * x + c[11]) * x + c[12]


@vectorised
def step(forwards: Floats, shocks: Floats, loadings: Floats, shift: float, accrual: float) -> None:
    """Roll `forwards` on by one step, in place, under the spot measure.

    With loadings a and accrual h, forward k drifts by Σⱼ aⱼₖ·Σₘ≤ₖ aⱼₘ·gₘ. The weight g = h(L + shift)/(1 + hL) is
    averaged over the step. Shorter forwards are already at the step's end when k is reached, so only the end of
    forward k itself needs predicting.
    """
    quarters, paths = forwards.shape
    factors = len(shocks)
    for first in range(0, paths, _TILE):
        size = min(_TILE, paths - first)
        # Each shock carries its factor's part of the drift, Σₘ aⱼₘ·gₘ over the shorter forwards.
        drifted_shocks = shocks[:, first : first + size].copy()
        log_move = np.empty(size)
        weight = np.empty(size)
        moved = np.empty(size)
        for k in range(quarters):
            variance = np.sum(loadings[k] * loadings[k])
            self_drift = variance  # the term m = k of the drift, for each unit of weight
            if k == quarters - 1:  # the forward that is added at the long end has no drift
                drifted_shocks = shocks[:, first : first + size].copy()
                self_drift = 0.0
            for path in range(size):
                log_move[path] = -0.5 * variance
            for j in range(factors):
                loading = loadings[k, j]
                for path in range(size):
                    log_move[path] += loading * drifted_shocks[j, path]

            # The loops are short, so that the processor overlaps their long chains of multiplications.
            # The predictor gives the shifted forward at the step's end, from the weight at its start.
            before = forwards[min(k + 1, quarters - 1), first : first + size]
            for path in range(size):
                weight[path] = accrual * (before[path] + shift) / (1 + accrual * before[path])
            for path in range(size):
                moved[path] = (before[path] + shift) * _exp(log_move[path] + self_drift * weight[path])

            # The corrector takes the weight half way to its predicted value, and moves the forward by the difference.
            for path in range(size):
                correction = 0.5 * (accrual * moved[path] / (1 + accrual * (moved[path] - shift)) - weight[path])
                weight[path] += correction
                log_move[path] = self_drift * correction
            if self_drift < _SMALL:
                for path in range(size):
                    moved[path] = min(moved[path] * _exp_of_small(log_move[path]) - shift, _HIGHEST)
            else:
                for path in range(size):
                    moved[path] = min(moved[path] * _exp(log_move[path]) - shift, _HIGHEST)

            after = forwards[k, first : first + size]
            for path in range(size):
                after[path] = moved[path]
            for j in range(factors):
                loading = loadings[k, j]
                for path in range(size):
                    drifted_shocks[j, path] += loading * weight[path]


@vectorised
def real_world_step(forwards: Floats, shocks: Floats, loadings: Floats, shift: float) -> None:
    """Move `forwards` in place. The forward at each fixed distance is a random walk in its shifted logarithm."""
    quarters, paths = forwards.shape
    log_move = np.empty(paths)
    for k in range(quarters):
        log_move[:] = 0
        for j in range(len(shocks)):
            loading = loadings[k, j]
            for path in range(paths):
                log_move[path] += loading * shocks[j, path]
        forward = forwards[k]
        for path in range(paths):
            forward[path] = min((forward[path] + shift) * _exp(log_move[path]) - shift, _HIGHEST)


@vectorised
def growth(forwards: Floats, ends: Array, accrual: float) -> Floats:
    """What 1 grows to (ends, paths) over rising numbers of quarters."""
    paths = forwards.shape[1]
    grown = np.empty((len(ends), paths))
    so_far = np.ones(paths)
    k = 0
    for row in range(len(ends)):
        while k < ends[row]:
            for path in range(paths):
                so_far[path] *= 1 + accrual * forwards[k, path]
            k += 1
        for path in range(paths):
            grown[row, path] = so_far[path]
    return grown
