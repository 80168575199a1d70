"""What caps, floors and collars pay, on any rate."""

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Floats

KINDS = {"cap": "Cap", "floor": "Floor", "collar": "Collar"}
AMORTISATIONS = {"bullet": "Bullet", "linear": "Linear", "annuity": "Annuity"}


def payoff(kind: str, rates: ArrayLike, cap: ArrayLike, floor: ArrayLike) -> Floats:
    """Return what the seller pays, as a rate a year. A collar's buyer has the cap and gives the floor."""
    above_cap = np.maximum(np.subtract(rates, cap), 0)
    if kind == "cap":
        return above_cap
    below_floor = np.maximum(np.subtract(floor, rates), 0)
    if kind == "floor":
        return below_floor
    return above_cap - below_floor


def outstanding(amortisation: str, periods: int, rate: float) -> Floats:
    """Return the share of the notional that is owed in each period. An annuity pays interest at `rate` a period."""
    if amortisation == "bullet":
        return np.ones(periods)
    payments_made = np.arange(periods)
    if amortisation == "linear" or abs(rate) < 1e-12:
        return 1 - payments_made / periods
    log_growth = np.log1p(rate)
    return 1 - np.expm1(payments_made * log_growth) / np.expm1(periods * log_growth)
