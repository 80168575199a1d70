"""The forward recursion of the renewal model, compiled."""

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.jit import compiled

_NEGLIGIBLE = 1e-20  # the probability of a level that is not carried on


@compiled
def _spread(source: Floats, target: Floats, low: int, high: int, moves: Floats, falling: bool, share: Floats) -> None:
    """Add the moves of `source` to `target`. Near the floor, `share` is the chance of a fall that fits."""
    if falling:
        for level in range(low, min(high, len(share))):
            if share[level] == 0:  # with none possible, the rate stays
                target[level] += source[level]
            source[level] = source[level] / share[level] if share[level] > 0 else 0.0
    for size in range(len(moves)):
        if moves[size] > 0:
            first = max(low, size) if falling else low
            shift = -size if falling else size
            taken, given = source[first:high], target[first + shift : high + shift]
            for level in range(high - first):
                given[level] += moves[size] * taken[level]


@compiled
def advance(
    mass: Floats,
    hazards: Floats,
    moves: Floats,
    room: int,
    span: Array,
    periods: tuple[int, int],
    levels: Floats,
    changes: Floats,
) -> None:
    """Take `mass` (rising or falling, period in which the phase began, level) through the `periods`.

    `hazards` are those of the phase now running and of a new one; `moves` is (direction, later or first move, size).
    Level 0 is `room` steps above the floor. `span` holds the levels in use. Each period's distribution goes into
    `levels`, and that of its move into `changes`.
    """
    size, count = moves.shape[2], mass.shape[2]
    shares = np.empty((2, max(size - room, 0)))
    for first in range(2):
        shares[first] = np.cumsum(moves[1, first])[min(room, size) :]
    source, totals = np.zeros(count), np.zeros((2, 2, count))
    for t in range(*periods):
        low, high = span[0], span[1]
        totals[:, :, low:high] = 0
        for falling in range(2):
            staying, turning = totals[falling, 0, low:high], totals[1 - falling, 1, low:high]
            for born in range(t + 1):
                ending, row, held = hazards[0, t] if born == 0 else hazards[1, t - born], mass[falling, born], 0.0
                own, left = row[low:high], source[low:high]
                for level in range(high - low):
                    left[level] = (1 - ending) * own[level]
                    staying[level] += left[level]
                    turning[level] += ending * own[level]
                    own[level] = 0
                for level in range(high - low):
                    held = max(held, left[level])
                if held > _NEGLIGIBLE:
                    _spread(source, row, low, high, moves[falling, 0], falling == 1, shares[0])
        for falling in range(2):
            for first in range(2):
                source[low:high] = totals[falling, first, low:high]
                _spread(source, levels[t], low, high, moves[falling, first], falling == 1, shares[first])
                for step in range(size):
                    if moves[falling, first, step] > 0:
                        moved = moves[falling, first, step] * source[max(low, step * falling) : high].sum()
                        changes[t, size - 1 + (-step if falling else step)] += moved
            source[low:high] = totals[falling, 1, low:high]
            _spread(source, mass[falling, t + 1], low, high, moves[falling, 1], falling == 1, shares[1])
        changes[t, size - 1] += max(1 - changes[t].sum(), 0)  # those held at the floor
        likely = np.flatnonzero(levels[t] > _NEGLIGIBLE)
        span[0], span[1] = likely[0], likely[-1] + 1
