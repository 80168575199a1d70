"""How well a model ranks applicants by their risk of default."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.credit._counts import Counts

Z_95 = 1.96  # standard errors on each side of a 95% interval
_OVERFIT = 0.05  # a fall in AUC from development to validation


class Ranking(NamedTuple):
    """The weights of good and bad applicants at each distinct risk, riskiest first."""

    risks: Floats
    good: Floats
    bad: Floats
    auc: float  # the chance that a bad applicant is ranked as riskier than a good one, with ties as half
    auc_error: float  # DeLong's standard error

    @classmethod
    def of(cls, risks: Floats, bad: Array, weights: Floats | None) -> "Ranking":
        """`risks` are any numbers that rise with the chance of default."""
        safeties, places = np.unique(-risks, return_inverse=True)
        counts = Counts.of(places, len(safeties), bad, weights)
        squared_weights = counts if weights is None else Counts.of(places, len(safeties), bad, weights**2)
        good_shares = counts.good / counts.good.sum()
        bad_shares = counts.bad / counts.bad.sum()

        # DeLong's placements: for an applicant, the share of the other class that it is ranked rightly against.
        good_placements = np.cumsum(bad_shares) - bad_shares / 2
        bad_placements = 1 - np.cumsum(good_shares) + good_shares / 2
        auc = float(good_shares @ good_placements)
        good_variance = squared_weights.good @ (good_placements - auc) ** 2 / counts.good.sum() ** 2
        bad_variance = squared_weights.bad @ (bad_placements - auc) ** 2 / counts.bad.sum() ** 2
        auc_error = float(np.sqrt(good_variance + bad_variance))
        return cls(risks=-safeties, good=counts.good, bad=counts.bad, auc=auc, auc_error=auc_error)

    @property
    def auc_margin(self) -> float:
        """Half the width of the 95% interval of the AUC."""
        return Z_95 * self.auc_error

    @property
    def gini(self) -> float:
        return 2 * self.auc - 1

    @property
    def roc(self) -> tuple[Floats, Floats]:
        """The shares of good and of bad applicants that are rejected, as the cut-off moves."""
        good_rejected = np.append(0, np.cumsum(self.good)) / self.good.sum()
        bad_rejected = np.append(0, np.cumsum(self.bad)) / self.bad.sum()
        return good_rejected, bad_rejected

    @property
    def ks(self) -> float:
        """The Kolmogorov–Smirnov statistic: the widest gap between those two shares."""
        good_rejected, bad_rejected = self.roc
        return float(np.abs(bad_rejected - good_rejected).max())


class RankingVerdict(Enum):
    HOLDS = auto()
    NO_BETTER_THAN_CHANCE = auto()
    WORSE_ON_VALIDATION = auto()


def judge_ranking(development: Ranking, validation: Ranking) -> RankingVerdict:
    """Whether a model still tells bad from good on applicants that it was not fitted to."""
    if validation.auc - validation.auc_margin <= 0.5:
        return RankingVerdict.NO_BETTER_THAN_CHANCE
    if development.auc - validation.auc > max(_OVERFIT, validation.auc_margin):
        return RankingVerdict.WORSE_ON_VALIDATION
    return RankingVerdict.HOLDS


def stability(before: Array, after: Array) -> float:
    """The population stability index (PSI) of two sets of counts: the information value of one against the other."""
    return float(Counts(before, after).information.sum())
