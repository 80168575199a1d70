"""Tests of whether a sample is normal."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats

FEWEST, MOST_FOR_SHAPIRO = 20, 5_000


class Normality(NamedTuple):
    """p-values; NaN for a sample that is too short or constant."""

    shapiro_wilk: float
    shapiro_francia: float
    skewness_kurtosis: float


def normality(values: Floats) -> Normality:
    """Both Shapiro p-values are calibrated up to 5,000 values, so a longer series is thinned evenly for them."""
    sample = values[~np.isnan(values)]
    if len(sample) < FEWEST or np.ptp(sample) < 1e-11:
        return Normality(np.nan, np.nan, np.nan)
    sample = (sample - sample.mean()) / sample.std()
    thinned = sample[:: -(-len(sample) // MOST_FOR_SHAPIRO)]
    wilk, moments = scipy.stats.shapiro(thinned).pvalue, scipy.stats.normaltest(sample).pvalue
    return Normality(float(wilk), _shapiro_francia(thinned), float(moments))


def _shapiro_francia(sample: Floats) -> float:
    """W′ on Blom's scores, with Royston's (1993) normalising transformation."""
    n = len(sample)
    scores = scipy.special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    misfit = max(1 - np.corrcoef(np.sort(sample), scores)[0, 1] ** 2, 1e-300)
    u, v = np.log(n), np.log(np.log(n))
    mean, deviation = -1.2725 + 1.0521 * (v - u), 1.0308 - 0.26758 * (v + 2 / u)
    return float(scipy.special.ndtr(-(np.log(misfit) - mean) / deviation))
