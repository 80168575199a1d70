"""Errors that allow for overlapping observations."""

import numpy as np
import scipy

from ratesdesk.core import Floats


def long_run_sum(scores: Floats, lags: int) -> Floats:
    """Newey and West's covariance of the sum of `scores` (parameters, observations).

    Bartlett's weights are the overlaps of windows, so one product of moving sums does for all the lags.
    """
    totals = np.cumsum(np.pad(scores, ((0, 0), (lags + 1, lags))), axis=1)
    windows = totals[:, lags + 1 :] - totals[:, : -lags - 1]
    return windows @ windows.T / (lags + 1)


def sandwich(curvature: Floats, scores: Floats, lags: int) -> Floats:
    """The covariance of estimates. One that the data leave free gets a variance of zero."""
    scale = np.sqrt(np.diag(curvature))
    scale = np.outer(*[np.where(scale > 0, scale, 1)] * 2)
    inverse = np.linalg.pinv(curvature / scale, rcond=1e-13, hermitian=True) / scale
    return inverse @ long_run_sum(scores, lags) @ inverse


def score_test(scores: Floats, lags: int) -> float:
    """The p-value of the claim that `scores` (restrictions, observations) have means of zero."""
    scale = np.linalg.norm(scores, axis=1, keepdims=True)
    scores = scores / np.where(scale > 0, scale, 1)
    total, inverse = scores.sum(axis=1), np.linalg.pinv(long_run_sum(scores, lags), rcond=1e-12, hermitian=True)
    return float(scipy.special.chdtrc(len(scores), total @ inverse @ total))
