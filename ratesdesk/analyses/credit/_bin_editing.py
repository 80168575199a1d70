"""One variable's development data, in a form that recounts any bins at once."""

from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.credit._scorecard_settings import ScorecardSettings
from ratesdesk.core import Floats
from ratesdesk.quant.credit import FINE, Bins, Counts, Sample, Variable, fine_bins, round_cut, supervised_bins


@dataclass(frozen=True, eq=False)
class Editable:
    found: Bins  # as the search finds them
    values: Floats  # the distinct numbers, without special codes
    below: Floats  # (good or bad, values + 1): the weight under each
    others: Counts  # of the pieces that are not ranges

    @classmethod
    def of(cls, variable: Variable, sample: Sample, settings: ScorecardSettings) -> "Editable":
        fine = fine_bins(variable, FINE, settings.special, sample.weights)
        pieces, ranges = fine.pieces(variable), (len(fine.cuts) + 1) * (fine.categories is None)
        counts, plain = Counts.of(pieces, len(fine.groups), sample.bad, sample.weights), pieces < ranges
        values, places = np.unique(variable.values[plain], return_inverse=True)
        each = (
            Counts.of(places, len(values), sample.bad[plain], None if sample.weights is None else sample.weights[plain])
            if plain.any()
            else Counts(np.zeros(0), np.zeros(0))
        )
        below = np.pad(np.cumsum([each.good, each.bad], axis=1), ((0, 0), (1, 0)))
        others = counts._replace(good=counts.good[ranges:], bad=counts.bad[ranges:])
        return cls(supervised_bins(fine, counts, settings.shape), values, below, others)

    def fits(self, bins: Bins) -> bool:
        """Bins that were edited on other data, or with other special codes, may not."""
        return (bins.special, bins.categories) == (self.found.special, self.found.categories)

    def _edges(self, bins: Bins) -> list[int]:
        return [0, *np.searchsorted(self.values, bins.cuts).tolist(), len(self.values)]

    def pieces(self, bins: Bins) -> Counts:
        good, bad = np.diff(self.below[:, self._edges(bins)]) if bins.categories is None else np.zeros((2, 0))
        return self.others._replace(good=np.append(good, self.others.good), bad=np.append(bad, self.others.bad))

    def counts(self, bins: Bins) -> Counts:
        return self.pieces(bins).grouped(bins.groups)

    def _cut_near(self, weight: float, low: int, high: int) -> float | None:
        """The cut with about that weight under it, which leaves values from `low` and up to `high` on both sides."""
        if high - low < 2:
            return None
        at = low + 1 + int(np.argmin(np.abs(self.below[:, low + 1 : high].sum(axis=0) - weight)))
        return round_cut(self.values[at - 1], self.values[at])

    def dragged(self, bins: Bins, number: int, weight: float) -> Bins:
        edges = self._edges(bins)
        cut = self._cut_near(weight, edges[number], edges[number + 2])
        return bins if cut is None else replace(bins, cuts=(*bins.cuts[:number], cut, *bins.cuts[number + 1 :]))

    def split(self, bins: Bins, number: int) -> Bins:
        """A range at its median. A bin of several pieces into its safer and its riskier half."""
        pieces = np.flatnonzero(np.array(bins.groups) == number)
        if len(pieces) > 1:
            rates = np.nan_to_num(self.pieces(bins).bad_rates[pieces])
            riskier = pieces[np.argsort(rates, kind="stable")][len(pieces) // 2 :]
            return bins.regrouped(len(bins) if piece in riskier else own for piece, own in enumerate(bins.groups))
        if bins.categories is not None or pieces[0] > len(bins.cuts):
            return bins
        low, high = self._edges(bins)[pieces[0] : pieces[0] + 2]
        cut = self._cut_near(self.below[:, [low, high]].sum() / 2, low, high)
        return bins if cut is None else bins.with_cut(cut)
