"""One HJM step, compiled. Paths are the innermost loop, so that it vectorises."""

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.jit import vectorised

_TILE = 256  # paths whose running sums stay in the first-level cache


@vectorised
def step(forwards: Floats, shocks: Floats, premium: Floats, levels: Floats, table: Floats, h: float) -> None:
    """Roll `forwards` in place. `table[k, j]` is b₀ to b₃ times the sign, the two bounds, and the sign.

    The drift (Sₖ² − Sₖ₋₁²)/2h is σ·(Sₖ₋₁ + hσ/2), so each shock carries its factor's running sum S with it.
    """
    quarters, paths = forwards.shape
    for first in range(0, paths, _TILE):
        size = min(_TILE, paths - first)
        sums, drivers = shocks[:, first : first + size].copy(), levels[:, first : first + size].copy()
        sums += premium.reshape(-1, 1)
        moved = np.empty(size)
        for k in range(quarters):
            carried = h
            if k == quarters - 1:  # the quarter that joins the curve
                carried = 0.0
                sums[:] = shocks[:, first : first + size]
            before = forwards[min(k + 1, quarters - 1), first : first + size]
            for p in range(size):
                moved[p] = before[p]
            for j in range(len(sums)):
                b0, b1, b2, b3 = table[k, j, 0], table[k, j, 1], table[k, j, 2], table[k, j, 3]
                low, high, sign = table[k, j, 4], table[k, j, 5], table[k, j, 6]
                if b0 == 0 and b1 == 0 and b2 == 0 and b3 == 0:
                    continue
                for p in range(size):
                    u = min(max(drivers[j, p], low), high) - low
                    sigma = sign * (b0 + max(u * (b1 + u * (b2 + u * b3)), 0.0))
                    moved[p] += sigma * (sums[j, p] + 0.5 * carried * sigma)
                    sums[j, p] += carried * sigma
            after = forwards[k, first : first + size]
            for p in range(size):
                after[p] = moved[p]


@vectorised
def integrals(forwards: Floats, ends: Array, h: float) -> Floats:
    paths = forwards.shape[1]
    result, total, k = np.empty((len(ends), paths)), np.zeros(paths), 0
    for row in range(len(ends)):
        while k < ends[row]:
            for p in range(paths):
                total[p] += forwards[k, p]
            k += 1
        for p in range(paths):
            result[row, p] = h * total[p]
    return result
