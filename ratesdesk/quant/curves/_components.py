"""The principal components of changes in forward rates."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.curves._diagnostics import HOLDING_DAYS, NOISE

_FEWEST_DATES = 30


class Components(NamedTuple):
    """The components, from the largest to the smallest."""

    eigenvalues: Floats
    shares: Floats  # of the variance
    loadings: Floats  # (components, quarters), each signed to be mostly positive
    quarters: Array  # the columns used
    dates: int  # how many rows were used

    def needed_for(self, share: float) -> int:
        """How many components it takes to explain that share of the variance."""
        return int(np.searchsorted(np.cumsum(self.shares), share)) + 1

    def separate_periods(self, dates: Array, changes: Floats) -> int:
        """How many holding periods, laid end to end, span the changes that the components rest on."""
        used = dates[np.isfinite(changes[:, self.quarters[-1]])]
        return int(np.ptp(used).astype(int)) // HOLDING_DAYS + 1


def principal_components(changes: Floats) -> Components | None:
    """The components of the correlations of changes, which are (dates, quarters); None if there are too few.

    They go out to the longest maturity that has 30 dates and a tenth of all the dates.
    """
    date_counts = np.sum(~np.isnan(changes), axis=0)
    well_covered = np.flatnonzero(date_counts >= max(_FEWEST_DATES, date_counts.max() / 10))
    if len(well_covered) < 2:
        return None
    complete = changes[~np.isnan(changes[:, well_covered]).any(axis=1)]
    quarters = well_covered[complete[:, well_covered].std(axis=0) > NOISE]
    if len(quarters) < 2:
        return None

    rising_eigenvalues, eigenvectors = np.linalg.eigh(np.corrcoef(complete[:, quarters], rowvar=False))
    eigenvalues = np.maximum(rising_eigenvalues[::-1], 0)
    loadings = eigenvectors.T[::-1]
    signs = np.where(loadings.sum(axis=1) < 0, -1, 1)
    return Components(
        eigenvalues=eigenvalues,
        shares=eigenvalues / len(quarters),
        loadings=loadings * signs[:, None],
        quarters=quarters,
        dates=len(complete),
    )
