"""What caps, floors and collars pay, on any rate."""

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Floats

KINDS = {"cap": "Cap", "floor": "Floor", "collar": "Collar"}
AMORTISATIONS = {"bullet": "Bullet", "linear": "Linear", "annuity": "Annuity"}


def payoff(kind: str, rates: ArrayLike, cap: ArrayLike, floor: ArrayLike) -> Floats:
    """What the seller pays, as a rate a year. A collar's buyer has the cap and gives the floor."""
    above, below = (np.maximum(np.subtract(*own), 0) for own in ((rates, cap), (floor, rates)))
    return above if kind == "cap" else below if kind == "floor" else above - below


def outstanding(amortisation: str, periods: int, rate: float) -> Floats:
    """The share of the notional during each period. An annuity has level payments at `rate` a period."""
    paid = np.arange(periods)
    if amortisation == "bullet":
        return np.ones(periods)
    if amortisation == "linear" or abs(rate) < 1e-12:
        return 1 - paid / periods
    return 1 - np.expm1(paid * np.log1p(rate)) / np.expm1(periods * np.log1p(rate))
