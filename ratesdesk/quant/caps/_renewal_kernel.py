"""The forward recursion of the renewal model, compiled.

A level is a position among the forecast's rates. Only the levels from `low` up to, but not including, `high` hold
any probability.
"""

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.caps._renewal_axes import FALLING, FIRST_MOVE, LATER_MOVE, NEW_PHASE, RISING, RUNNING_PHASE
from ratesdesk.quant.jit import compiled

_NEGLIGIBLE = 1e-20  # the probability of a level that is not carried on


@compiled
def advance(
    mass: Floats,
    hazards: Floats,
    move_laws: Floats,
    fits: Floats,
    levels_in_use: Array,
    periods: tuple[int, int],
    level_chances: Floats,
    move_chances: Floats,
) -> None:
    """Take the chain through the range of `periods`, in place.

    Args:
        mass: The probability of each state (direction, period in which the phase began, level).
        hazards: The chances that the running phase, and a new one, end.
        move_laws: The probabilities of a move (direction, place in the phase, size).
        fits: The chance of a fall that fits above the floor, (place in the phase, each level that is near the floor).
        levels_in_use: `low` and `high`, which are kept up to date.
        periods: The first period, and the one after the last.
        level_chances: Receives the distribution of the rate, (periods, levels).
        move_chances: Receives that of its move, (periods, moves from the largest fall to the largest rise).
    """
    levels = mass.shape[2]
    about_to_move = np.zeros((2, 2, levels))  # (direction, place in the phase, level)
    scratch = np.zeros(levels)

    for period in range(*periods):
        low, high = levels_in_use[0], levels_in_use[1]
        about_to_move[:, :, low:high] = 0
        _continue_phases(mass, hazards, move_laws, fits, period, low, high, about_to_move, scratch)
        _record(about_to_move, move_laws, fits, low, high, level_chances[period], move_chances[period], scratch)
        for direction in (RISING, FALLING):
            for level in range(low, high):
                scratch[level] = about_to_move[direction, FIRST_MOVE, level]
            new_phase = mass[direction, period + 1]
            _spread(scratch, new_phase, low, high, move_laws[direction, FIRST_MOVE], direction, fits[FIRST_MOVE])
        levels_in_use[0], levels_in_use[1] = _likely_levels(level_chances[period])


@compiled
def _likely_levels(chances: Floats) -> tuple[int, int]:
    """The lowest level whose chance is not negligible, and the one after the highest."""
    low, high = 0, len(chances)
    while low < high and chances[low] <= _NEGLIGIBLE:
        low += 1
    while low < high and chances[high - 1] <= _NEGLIGIBLE:
        high -= 1
    return low, high


@compiled
def _continue_phases(
    mass: Floats,
    hazards: Floats,
    move_laws: Floats,
    fits: Floats,
    period: int,
    low: int,
    high: int,
    about_to_move: Floats,
    scratch: Floats,
) -> None:
    """Move the part of each phase that goes on. Add that part, and the part that turns, to `about_to_move`."""
    for direction in (RISING, FALLING):
        opposite = FALLING if direction == RISING else RISING
        all_going_on = about_to_move[direction, LATER_MOVE, low:high]
        all_turning = about_to_move[opposite, FIRST_MOVE, low:high]
        for began in range(period + 1):
            hazard = hazards[RUNNING_PHASE, period] if began == 0 else hazards[NEW_PHASE, period - began]
            phase = mass[direction, began]
            before = phase[low:high]
            going_on = scratch[low:high]
            for level in range(high - low):
                going_on[level] = (1 - hazard) * before[level]
                all_going_on[level] += going_on[level]
                all_turning[level] += hazard * before[level]
                before[level] = 0
            largest = 0.0
            for level in range(high - low):
                largest = max(largest, going_on[level])
            if largest > _NEGLIGIBLE:
                _spread(scratch, phase, low, high, move_laws[direction, LATER_MOVE], direction, fits[LATER_MOVE])


@compiled
def _record(
    about_to_move: Floats,
    move_laws: Floats,
    fits: Floats,
    low: int,
    high: int,
    level_chances: Floats,
    move_chances: Floats,
    scratch: Floats,
) -> None:
    """Fill in one period's distribution of the rate, and of its move."""
    sizes = move_laws.shape[2]
    no_move = sizes - 1  # its position in `move_chances`
    for direction in (RISING, FALLING):
        for place in (LATER_MOVE, FIRST_MOVE):
            law = move_laws[direction, place]
            for level in range(low, high):
                scratch[level] = about_to_move[direction, place, level]
            _spread(scratch, level_chances, low, high, law, direction, fits[place])
            for size in range(sizes):
                if law[size] > 0:
                    move = -size if direction == FALLING else size
                    lowest_able = max(low, -move)
                    move_chances[no_move + move] += law[size] * scratch[lowest_able:high].sum()
    held_at_floor = max(1 - move_chances.sum(), 0)
    move_chances[no_move] += held_at_floor


@compiled
def _spread(source: Floats, target: Floats, low: int, high: int, law: Floats, direction: int, fits: Floats) -> None:
    """Add to `target` the probability in `source`, after one move drawn from `law`.

    A fall is conditioned on staying at or above the floor, so `source` is left divided by the chance that it `fits`.
    """
    if direction == FALLING:
        for level in range(low, min(high, len(fits))):
            if fits[level] > 0:
                source[level] = source[level] / fits[level]
            else:  # no fall is possible, so the rate stays
                target[level] += source[level]
                source[level] = 0.0
    for size in range(len(law)):
        if law[size] > 0:
            move = -size if direction == FALLING else size
            lowest_able = max(low, -move)
            origins = source[lowest_able:high]
            destinations = target[lowest_able + move : high + move]
            for level in range(high - lowest_able):
                destinations[level] += law[size] * origins[level]
