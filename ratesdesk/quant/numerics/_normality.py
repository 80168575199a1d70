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
        skewness_kurtosis=float(scipy.stats.normaltest(standardised).pvalue),
    )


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
