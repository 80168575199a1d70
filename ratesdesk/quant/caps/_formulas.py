"""Caplets and floorlets in closed form. A value is undiscounted, for an accrual of 1 and a notional of 1."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError


def _deviation(volatility: ArrayLike, years: ArrayLike) -> Floats:
    if not (np.asarray(volatility) >= 0).all():
        raise InputError("A volatility must be a number, and not negative.")
    return np.asarray(volatility) * np.sqrt(np.maximum(years, 0))


def black_caplet(
    forward: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    volatility: ArrayLike,
    *,
    shift: ArrayLike = 0.0,
    floorlet: bool = False,
) -> Floats:
    """E[(F − strike)⁺] where F + shift is lognormal and is fixed in `years`. One that is already fixed is certain."""
    f, k, deviation = np.broadcast_arrays(np.add(forward, shift), np.add(strike, shift), _deviation(volatility, years))
    if (bad := (f <= 0) & (np.asarray(years) > 0)).any():
        lowest = float(np.broadcast_to(forward, f.shape)[bad].min())
        suggested = math.ceil(-100 * lowest) + 1.0
        raise InputError(
            f"Black's formula needs forwards above {-100 * np.max(shift) + 0:.4g}%, and one is {100 * lowest:.4g}%. "
            f"Add a shift, such as {suggested:g}%, or use Bachelier's formula.",
            setting="shift",
            suggestion=suggested,
        )
    sign, live = -1 if floorlet else 1, (deviation > 0) & (k > 0)
    own = np.where(live, deviation, 1)
    d = np.log(np.where(live, f, 1) / np.where(live, k, 1)) / own + own / 2
    value = sign * (f * scipy.special.ndtr(sign * d) - k * scipy.special.ndtr(sign * (d - own)))
    return np.maximum(np.where(live, value, sign * (f - k)), 0)


def bachelier_caplet(
    forward: ArrayLike, strike: ArrayLike, years: ArrayLike, volatility: ArrayLike, *, floorlet: bool = False
) -> Floats:
    """The same where F is normal. `volatility` is a rate: 0.01 is 100 basis points a year."""
    money, deviation = np.subtract(forward, strike) * (-1 if floorlet else 1), _deviation(volatility, years)
    d = money / np.where(deviation > 0, deviation, 1)
    value = money * scipy.special.ndtr(d) + deviation * np.exp(-d * d / 2) / np.sqrt(2 * np.pi)
    return np.maximum(np.where(deviation > 0, value, money), 0)
