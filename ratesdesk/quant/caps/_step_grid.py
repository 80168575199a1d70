"""The grid of steps on which an administered rate is set. Rates and steps are decimals."""

import numpy as np

from ratesdesk.core import Floats

# Each step in the order of trial, with the share of moves that must fit it. A quarter point wins while half of them
# do, because real rates stray from their grid.
_SHARE_THAT_MUST_FIT = {0.01: 1, 0.005: 1, 0.0025: 0.5, 0.00125: 0.9, 0.001: 0.9, 0.0005: 0.9}


def detect_step(rates: Floats) -> float | None:
    """Return the step that the moves are multiples of, or None if they follow no usual one."""
    moves = np.abs(np.diff(rates))
    moves = moves[moves > 1e-9]
    if not len(moves):
        return None
    for step, share in _SHARE_THAT_MUST_FIT.items():
        in_steps = moves / step
        if np.mean(np.abs(in_steps - np.round(in_steps)) < 1e-6) >= share:
            return step
    return None


def nearest_levels(rates: Floats, step: float) -> Floats:
    """Return each rate as the nearest whole number of steps. Halves go up."""
    return np.floor(rates / step + 0.5 + 1e-9)


def distances_from_grid(rates: Floats, step: float) -> Floats:
    return np.abs(nearest_levels(rates, step) * step - rates)
