"""Shocks to zero rates: the six of Basel's standard (d368, annex 2), and a user's own."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats


class Shock(NamedTuple):
    key: str
    name: str
    shift: Callable[[int, Floats, Floats], Floats]  # from a currency's number, times and their zero rates
    prepayment: float = 1.0  # multipliers
    redemption: float = 1.0
    volatility: float = 1.0
    on_income: bool = True
    supervisory: bool = False


BASE = Shock("base", "Today", lambda currency, years, zeros: np.zeros_like(years))
# The weights of the parallel, short and long sizes; and the multipliers of prepayment and of redemption.
_SIX = {
    "Parallel up": ((1, 0, 0), 0.8, 1.2),
    "Parallel down": ((-1, 0, 0), 1.2, 0.8),
    "Steepener": ((0, -0.65, 0.9), 0.8, 0.8),
    "Flattener": ((0, 0.8, -0.6), 1.2, 1.2),
    "Short up": ((0, 1, 0), 0.8, 1.2),
    "Short down": ((0, -1, 0), 1.2, 0.8),
}


def supervisory_shocks(sizes: Floats, floor: tuple[float, float] | None = None) -> list[Shock]:
    """`sizes` are (currency, parallel or short or long). `floor` is the lowest rate at time 0, and its rise a year."""

    def shock(name: str, weights: Sequence[float], prepayment: float, redemption: float) -> Shock:
        def shift(currency: int, years: Floats, zeros: Floats) -> Floats:
            parallel, short, long = sizes[currency] * weights
            moved = parallel + short * np.exp(-years / 4) - long * np.expm1(-years / 4)
            if floor is None:
                return moved
            return np.maximum(moved, np.minimum(np.minimum(floor[0] + floor[1] * years, 0) - zeros, 0))

        return Shock(name.lower().replace(" ", "_"), name, shift, prepayment, redemption, 1.25, bool(weights[0]), True)

    return [shock(name, *own) for name, own in _SIX.items()]


def own_shock(key: str, name: str, tenors: Sequence[float], shifts: Sequence[float]) -> Shock:
    """Linear between the tenors and flat beyond them, in every currency, with no change of behaviour."""
    return Shock(key, name, lambda currency, years, zeros: np.interp(years, tenors, shifts))


def total_loss(changes: Floats, gains: float) -> Floats:
    """Over the currencies, which are the first axis. `gains` is the share of a gain that counts."""
    return -np.where(changes < 0, changes, gains * changes).sum(axis=0)
