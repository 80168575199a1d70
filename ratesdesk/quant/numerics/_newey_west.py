"""Errors that allow for overlapping observations."""

import numpy as np
import scipy

from ratesdesk.core import Floats


def long_run_sum(scores: Floats, lags: int) -> Floats:
    """Newey and West's covariance of the sum of `scores` (parameters, observations).

    Bartlett's weights are the overlaps of windows, so one product of moving sums does for all the lags.
    """
    running_sums = np.cumsum(np.pad(scores, ((0, 0), (lags + 1, lags))), axis=1)
    moving_sums = running_sums[:, lags + 1 :] - running_sums[:, : -lags - 1]
    return moving_sums @ moving_sums.T / (lags + 1)


def sandwich(curvature: Floats, scores: Floats, lags: int) -> Floats:
    """The covariance of estimates, from the `curvature` of their misfit and their `scores`.

    An estimate that the data leave free gets a variance of zero.
    """
    sizes = np.sqrt(np.diag(curvature))
    sizes = np.where(sizes > 0, sizes, 1)
    scale = np.outer(sizes, sizes)
    inverse = np.linalg.pinv(curvature / scale, rcond=1e-13, hermitian=True) / scale
    return inverse @ long_run_sum(scores, lags) @ inverse


def score_test(scores: Floats, lags: int) -> float:
    """The p-value of the claim that `scores` (restrictions, observations) have means of zero."""
    sizes = np.linalg.norm(scores, axis=1, keepdims=True)
    scaled = scores / np.where(sizes > 0, sizes, 1)
    total = scaled.sum(axis=1)
    precision = np.linalg.pinv(long_run_sum(scaled, lags), rcond=1e-12, hermitian=True)
    return float(scipy.special.chdtrc(len(scaled), total @ precision @ total))
