"""What simulated values say, how sure that is, and how well it matched what happened."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats
from ratesdesk.quant.simulation._engine import Sampling


def _of_sorted(ordered: Floats, probabilities: Floats) -> Floats:
    """Quantiles by linear interpolation, as NumPy's."""
    place = np.clip(probabilities, 0, 1) * (len(ordered) - 1)
    below, above = ordered[np.floor(place).astype(int)], ordered[np.ceil(place).astype(int)]
    with np.errstate(invalid="ignore"):  # callers check that the rates are finite
        return below + (above - below) * (place % 1)


def quantiles_with_errors(values: Floats, probabilities: Floats, sampling: Sampling) -> tuple[Floats, Floats]:
    """A quantile's standard error is that of the share of paths below it, times the slope of the quantiles there."""
    ordered, paths = np.sort(values), len(values)
    quantiles = _of_sorted(ordered, probabilities)
    error = np.sqrt(probabilities * (1 - probabilities) / paths)
    low, high = np.maximum(probabilities - 2 * error, 0), np.minimum(probabilities + 2 * error, 1)
    with np.errstate(invalid="ignore"):
        slope = (_of_sorted(ordered, high) - _of_sorted(ordered, low)) / (high - low)
    if sampling.antithetic:
        below = values <= quantiles[:, None]
        both = np.count_nonzero(below[:, ::2] & below[:, 1::2], axis=1) / (paths / 2)
        error = np.sqrt(np.maximum(probabilities + both - 2 * probabilities**2, 1 / paths) / paths)
    return quantiles, slope * error


def crps(draws: Floats, outcomes: Floats) -> Floats:
    """The continuous ranked probability score of draws on the last axis: E|X − y| − ½E|X − X′|, without bias."""
    size = draws.shape[-1]
    spread = np.sort(draws) @ (2 * np.arange(size) - size + 1.0) / (size * (size - 1))
    return np.abs(draws - outcomes[..., None]).mean(axis=-1) - spread


def normal_crps(mean: Floats, deviation: Floats, outcomes: Floats) -> Floats:
    z = (outcomes - mean) / deviation
    return deviation * (z * scipy.special.erf(z / np.sqrt(2)) + (np.sqrt(2) * np.exp(-z * z / 2) - 1) / np.sqrt(np.pi))


class Tail(NamedTuple):
    quantile: float
    shortfall: float  # the mean of the losses from the quantile up


def tail(ordered: Floats, level: float) -> Tail:
    """Of sorted losses. Ties at the quantile count only as far as is needed to fill the tail."""
    worst = ordered[-max(math.ceil(round(len(ordered) * (1 - level), 6)), 1) :]
    return Tail(float(worst[0]), float(worst.mean()))
