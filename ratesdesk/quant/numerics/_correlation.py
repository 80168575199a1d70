"""Repairing a correlation matrix."""

import warnings

import numpy as np

from ratesdesk.core import Floats


def nearest_correlation(matrix: Floats) -> Floats:
    """The closest valid matrix in the Frobenius norm (Higham 2002); a valid one comes back as it is."""
    if np.linalg.eigvalsh(matrix)[0] >= -1e-12:
        return matrix
    from statsmodels.stats.correlation_tools import corr_clipped, corr_nearest  # slow to import

    with warnings.catch_warnings(action="ignore"):  # it ends on its iteration limit, long after it has settled
        nearest = corr_nearest(matrix, threshold=1e-12, n_fact=200)
    return corr_clipped(nearest, threshold=1e-13)
