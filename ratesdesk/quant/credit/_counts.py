"""Good and bad applicants by bin, and what they say about default (Vojtek, eqs. 3.1 and 3.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.credit._bins import Bins

SMOOTHING = 0.5  # applicants of each class, added to a bin that has none of one
NEARLY = 1 - 1e-9  # of a limit on a sum of weights, so that rounding does not decide which side of it the sum is on


class Counts(NamedTuple):
    """The weights of good and bad applicants in each bin. `unit` is the weight of a typical applicant."""

    good: Floats
    bad: Floats
    unit: float = 1.0

    @classmethod
    def of(cls, places: Array, size: int, bad: Array, weights: Floats | None) -> "Counts":
        """Counts applicants into `size` bins. `places` has each applicant's bin, or −1 for none."""
        from ratesdesk.quant.credit._kernels import tally

        good_weights, bad_weights = tally(places, size, bad, weights)
        return cls(good=good_weights, bad=bad_weights, unit=1.0 if weights is None else float(weights.mean()))

    def grouped(self, groups: Sequence[int] | Array) -> "Counts":
        """Sums counts of pieces into counts of bins. `groups` has each piece's bin, or −1 for none."""
        from_zero = np.add(groups, 1)
        return Counts(
            good=np.bincount(from_zero, self.good)[1:].astype(float),
            bad=np.bincount(from_zero, self.bad)[1:].astype(float),
            unit=self.unit,
        )

    @property
    def total(self) -> Floats:
        return self.good + self.bad

    @property
    def applicants(self) -> Floats:
        """The total of each bin, in typical applicants."""
        return self.total / self.unit

    @property
    def bad_rates(self) -> Floats:
        """The share of each bin that is bad, or NaN for an empty bin."""
        return self.bad / np.where(self.total > 0, self.total, np.nan)

    @property
    def pure(self) -> Array:
        """Whether each bin has applicants of one class only."""
        return (self.good == 0) != (self.bad == 0)

    def _shares_of(self, weights: Floats) -> Floats:
        """Each bin's share of one class. Pure bins are smoothed, so that their odds are finite."""
        smoothing = np.where(self.pure, SMOOTHING * self.unit, 0.0)
        return (weights + smoothing) / (weights.sum() or 1)

    @property
    def log_odds(self) -> Floats:
        """The log of each bin's share of the bad over its share of the good, or 0 for an empty bin.

        This is minus the usual weight of evidence.
        """
        filled = self.total > 0
        good_shares = np.where(filled, self._shares_of(self.good), 1)
        bad_shares = np.where(filled, self._shares_of(self.bad), 1)
        return np.log(bad_shares / good_shares)

    @property
    def information(self) -> Floats:
        """Each bin's part of the information value."""
        return self.log_odds * (self._shares_of(self.bad) - self._shares_of(self.good))


class Binned(NamedTuple):
    """A variable's bins, with the development sample's counts in them and each applicant's bin."""

    bins: Bins
    counts: Counts
    places: Array

    @property
    def name(self) -> str:
        return self.bins.name

    @property
    def information(self) -> float:
        """The variable's information value."""
        return float(self.counts.information.sum())

    def take(self, rows: Array) -> "Binned":
        """Keeps some of the applicants. The counts remain those of them all."""
        return self._replace(places=self.places[rows])


def strongest_first(variables: Sequence[Binned]) -> list[Binned]:
    """The variables by falling information value."""
    return sorted(variables, key=lambda variable: -variable.information)
