"""How well probabilities of default rank and match the outcomes."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.credit._bins import Counts


class Ranking(NamedTuple):
    """The weights of good and bad applicants at each distinct risk, riskiest first."""

    risks: Floats
    good: Floats
    bad: Floats
    auc: float
    auc_error: float  # DeLong's

    @classmethod
    def of(cls, risks: Floats, bad: Array, weights: Floats | None) -> "Ranking":
        distinct, places = np.unique(-risks, return_inverse=True)
        counts = Counts.of(places, len(distinct), bad, weights)
        squares = counts if weights is None else Counts.of(places, len(distinct), bad, weights**2)
        goods, bads = counts.good / counts.good.sum(), counts.bad / counts.bad.sum()
        # For an applicant of each class, the share of the other class that it is ranked rightly against.
        right = np.cumsum(bads) - bads / 2, 1 - np.cumsum(goods) + goods / 2
        auc = float(goods @ right[0])
        variance = sum(
            square @ (own - auc) ** 2 / total.sum() ** 2
            for square, own, total in zip(squares[:2], right, counts[:2], strict=True)
        )
        return cls(-distinct, counts.good, counts.bad, auc, float(np.sqrt(variance)))

    @property
    def roc(self) -> Floats:
        """The shares of good and of bad applicants that are rejected, as the cut-off moves."""
        return np.array([np.append(0, np.cumsum(own)) / own.sum() for own in (self.good, self.bad)])

    @property
    def ks(self) -> float:
        return float(np.abs(np.diff(self.roc, axis=0)).max())


def stability(before: Array, after: Array) -> float:
    """The population stability index of two sets of counts. It is the information value of one against the other."""
    return float(Counts(before, after).information.sum())
