"""What simulated values say, and how sure that is."""

import math
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.simulation._engine import Sampling


def quantiles_with_errors(values: Floats, probabilities: Floats, sampling: Sampling) -> tuple[Floats, Floats]:
    """The quantiles of one value on each path, and their standard errors.

    A quantile's standard error is that of the share of paths below it, times the slope of the quantiles there.
    """
    paths = len(values)
    ordered = np.sort(values)
    quantiles = _quantiles_of_sorted(ordered, probabilities)
    share_error = np.sqrt(probabilities * (1 - probabilities) / paths)
    low = np.maximum(probabilities - 2 * share_error, 0)
    high = np.minimum(probabilities + 2 * share_error, 1)
    with np.errstate(invalid="ignore"):
        slope = (_quantiles_of_sorted(ordered, high) - _quantiles_of_sorted(ordered, low)) / (high - low)
    if sampling.antithetic:
        # The two paths of a pair are not independent, so the error depends on how often both are below.
        below = values <= quantiles[:, None]
        both_below = np.count_nonzero(below[:, ::2] & below[:, 1::2], axis=1) / (paths / 2)
        share_error = np.sqrt(np.maximum(probabilities + both_below - 2 * probabilities**2, 1 / paths) / paths)
    return quantiles, slope * share_error


def _quantiles_of_sorted(ordered: Floats, probabilities: Floats) -> Floats:
    """Quantiles by linear interpolation, as NumPy's are."""
    position = np.clip(probabilities, 0, 1) * (len(ordered) - 1)
    below = ordered[np.floor(position).astype(int)]
    above = ordered[np.ceil(position).astype(int)]
    with np.errstate(invalid="ignore"):  # callers check that the rates are finite
        return below + (above - below) * (position % 1)


class Tail(NamedTuple):
    quantile: float
    shortfall: float  # the mean of the losses from the quantile up


def tail_size(paths: int, level: float) -> int:
    """How many of the worst paths lie beyond a `level` such as 0.99. There is at least one."""
    return max(math.ceil(round(paths * (1 - level), 6)), 1)


def tail(ordered: Floats, level: float) -> Tail:
    """The tail of sorted losses beyond a `level` such as 0.99.

    Ties at the quantile count only as far as is needed to fill the tail.
    """
    worst = ordered[-tail_size(len(ordered), level) :]
    return Tail(quantile=float(worst[0]), shortfall=float(worst.mean()))
