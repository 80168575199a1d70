"""The passes over all applicants, and the search for bins, compiled."""

import math

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.jit import compiled


@compiled
def locate(values: Floats, cuts: Floats, special: Floats) -> Array:
    pieces = np.empty(len(values), dtype=np.int16)
    for row in range(len(values)):
        value, piece = values[row], 0
        for cut in cuts:  # no branch to mispredict, so it beats a bisection
            piece += value >= cut
        for number in range(len(special)):
            if value == special[number]:
                piece = len(cuts) + 1 + number
        pieces[row] = len(cuts) + 1 + len(special) if math.isnan(value) else piece
    return pieces


@compiled
def tally(places: Array, size: int, bad: Array, weights: Floats | None) -> tuple[Floats, Floats]:
    sums = np.zeros((2, size + 1))
    for row in range(len(places)):
        sums[int(bad[row]), places[row] + 1] += 1.0 if weights is None else weights[row]
    return sums[0, 1:].copy(), sums[1, 1:].copy()


@compiled
def logistic_pass(
    cells: Array, effects: Floats, bad: Array, weights: Floats, curvature: bool
) -> tuple[float, Floats, Floats]:
    """The log-likelihood, its slope and its curvature's lower half, where a row's log odds sum its cells' effects."""
    likelihood, slope, gram = 0.0, np.zeros(len(effects)), np.zeros((len(effects), len(effects)))
    for row in range(len(cells)):
        own, odds = cells[row], 0.0
        for cell in own:
            odds += effects[cell]
        small = math.exp(-abs(odds))
        chance = (1 if odds > 0 else small) / (1 + small)
        likelihood += weights[row] * (odds * bad[row] - max(odds, 0.0) - math.log1p(small))
        miss, spread = weights[row] * (bad[row] - chance), weights[row] * small / (1 + small) ** 2
        for i in range(len(own)):
            slope[own[i]] += miss
            if curvature:
                line = gram[own[i]]
                for j in range(i + 1):
                    line[own[j]] += spread
    return likelihood, slope, gram


@compiled
def best_partition(good: Floats, bad: Floats, least: float, cost: float, sign: int, turns: int) -> tuple[float, Array]:
    """Join neighbours into bins of at least `least`, for the highest log-likelihood less `cost` a bin.

    Bad rates first go the way of `sign`, and may change direction `turns` times. Gives that score, and each one's bin.
    """
    size = len(good)
    goods, bads = np.append(0.0, np.cumsum(good)), np.append(0.0, np.cumsum(bad))
    # By (turns so far, start of the last bin, its end).
    score, rates = np.full((turns + 1, size + 1, size + 1), -np.inf), np.zeros((size + 1, size + 1))
    before = np.zeros((turns + 1, size + 1, size + 1, 2), dtype=np.int64)
    for end in range(1, size + 1):
        for start in range(end):
            g, b = goods[end] - goods[start], bads[end] - bads[start]
            if g + b < least * (1 - 1e-9) and end - start < size:
                continue
            rates[start, end] = rate = b / max(g + b, 1e-300)
            own = -cost + (b * math.log(rate) + g * math.log1p(-rate) if 0 < rate < 1 else 0.0)
            if start == 0:
                score[0, 0, end] = own
            for earlier in range(start):
                for turned in range(turns + 1):
                    onward = (rate - rates[earlier, start]) * sign * (1 - 2 * (turned % 2)) > 0
                    now = turned if onward else turned + 1
                    if now <= turns and score[turned, earlier, start] + own > score[now, start, end] + 1e-9:
                        score[now, start, end] = score[turned, earlier, start] + own
                        before[now, start, end, 0], before[now, start, end, 1] = turned, earlier
    turned, start = divmod(int(np.argmax(score[:, :, size].copy())), size + 1)
    best, end, groups = score[turned, start, size], size, np.zeros(size, dtype=np.int64)
    while end > 0:
        groups[start:end] = start
        turned, start, end = before[turned, start, end, 0], before[turned, start, end, 1], start
    return best, groups
