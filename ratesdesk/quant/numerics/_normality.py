"""Tests of whether a sample is normal."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats

MOST_FOR_SHAPIRO = 5_000
_FEWEST_VALUES = 20


class Normality(NamedTuple):
    """The p-value of each test. They are NaN for a sample that is too short or constant."""

    shapiro_wilk: float
    shapiro_francia: float
    skewness_kurtosis: float


def normality(values: Floats) -> Normality:
    """Test the `values` that are not missing.

    Both Shapiro p-values are calibrated up to 5,000 values, so a longer series is thinned evenly for them.
    """
    sample = values[~np.isnan(values)]
    if len(sample) < _FEWEST_VALUES or np.ptp(sample) < 1e-11:
        return Normality(np.nan, np.nan, np.nan)
    standardised = (sample - sample.mean()) / sample.std()
    stride = math.ceil(len(standardised) / MOST_FOR_SHAPIRO)
    thinned = standardised[::stride]
    return Normality(
        shapiro_wilk=float(scipy.stats.shapiro(thinned).pvalue),
        shapiro_francia=_shapiro_francia(thinned),
        skewness_kurtosis=_dagostino_pearson(standardised),
    )


def _dagostino_pearson(sample: Floats) -> float:
    """The p-value of K², as from `scipy.stats.normaltest`, whose wrappers take twenty times as long as the test."""
    size = float(len(sample))
    deviations = sample - sample.mean()
    squares = deviations * deviations
    variance = squares.mean()
    skewness = _skewness_score((squares * deviations).mean() / variance**1.5, size)
    kurtosis = _kurtosis_score((squares * squares).mean() / variance**2, size)
    return float(scipy.special.chdtrc(2, skewness * skewness + kurtosis * kurtosis))


def _skewness_score(skewness: float, n: float) -> float:
    """The skewness of `n` values as a standard normal score, in D'Agostino's (1970) symbols."""
    y = skewness * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    beta_2 = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w_squared = np.sqrt(2 * (beta_2 - 1)) - 1
    delta = 1 / np.sqrt(0.5 * np.log(w_squared))
    alpha = np.sqrt(2 / (w_squared - 1))
    ratio = (y or 1.0) / alpha  # SciPy's rule for a skewness of exactly zero
    return delta * np.log(ratio + np.sqrt(ratio**2 + 1))


def _kurtosis_score(kurtosis: float, n: float) -> float:
    """The kurtosis of `n` values as a standard normal score (Anscombe and Glynn, 1983, eqs. 1 to 5)."""
    mean = 3 * (n - 1) / (n + 1)
    variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) * (n + 1) * (n + 3) * (n + 5))
    x = (kurtosis - mean) / variance**0.5
    skewness = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9)) * (6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3))) ** 0.5
    a = 6 + 8 / skewness * (2 / skewness + (1 + 4 / skewness**2) ** 0.5)
    denominator = 1 + x * (2 / (a - 4)) ** 0.5
    if denominator == 0:
        return np.nan
    cube_root = np.sign(denominator) * ((1 - 2 / a) / abs(denominator)) ** (1 / 3)
    return (1 - 2 / (9 * a) - cube_root) / (2 / (9 * a)) ** 0.5


def _shapiro_francia(sample: Floats) -> float:
    """The p-value of W′ on Blom's scores, by Royston's (1993) normalising transformation of ln(1 − W′)."""
    size = len(sample)
    blom_scores = scipy.special.ndtri((np.arange(1, size + 1) - 0.375) / (size + 0.25))
    misfit = max(1 - np.corrcoef(np.sort(sample), blom_scores)[0, 1] ** 2, 1e-300)
    log_size = np.log(size)
    log_log_size = np.log(log_size)
    mean = -1.2725 + 1.0521 * (log_log_size - log_size)
    deviation = 1.0308 - 0.26758 * (log_log_size + 2 / log_size)
    return float(scipy.special.ndtr(-(np.log(misfit) - mean) / deviation))
