"""The signs that a fitted curve should be doubted."""

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.curves._curve import Curve

LARGE_MISS_BP = 25
_WILD_SWING_PCT = 4
_WILD_SWING_RATIO = 6  # of the forwards' range to the quotes'


def swings_wildly(forwards_pct: Floats, quotes_pct: Floats) -> Array:
    """Whether the forwards range far more widely than the quotes, along the last axis. NaN is ignored."""
    return _range(forwards_pct) > np.maximum(_WILD_SWING_PCT, _WILD_SWING_RATIO * _range(quotes_pct))


def misses_widely(errors_bp: Floats) -> Array:
    """Whether some repricing error is large, along the last axis. NaN is ignored."""
    return np.asarray((np.abs(errors_bp) > LARGE_MISS_BP).any(axis=-1))


def has_offsetting_betas(curve: Curve) -> bool:
    """Whether a beta is beyond 100%, which gives plausible rates only if another cancels it."""
    return any(abs(value) > 1 for name, value in curve.parameters.items() if name.startswith("beta"))


def _range(rates: Floats) -> Floats:
    return np.fmax.reduce(rates, axis=-1) - np.fmin.reduce(rates, axis=-1)
