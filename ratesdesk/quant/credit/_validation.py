"""A scorecard on applicants that it was not fitted to: where to cut off, and whether its probabilities hold."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from ratesdesk.core import Array, Floats
from ratesdesk.quant.credit._performance import Ranking, stability
from ratesdesk.quant.credit._sample import Sample
from ratesdesk.quant.credit._scorecard import Scale, Scorecard, total_scores
from ratesdesk.quant.credit._scorecard_fit import log_odds_shift

UNSTABLE_PSI = 0.1  # between development and validation
_BALANCED_BAD_RATE = 0.4
_SCORE_BANDS = 10


@dataclass(frozen=True, eq=False)
class ScoredSample:
    sample: Sample
    places: list[Array]  # for each of the scorecard's variables, each applicant's bin
    scores: Floats

    @classmethod
    def of(cls, card: Scorecard, sample: Sample) -> "ScoredSample":
        variables = sample.by_name
        places = [bins.place(variables[bins.name]) for bins in card.bins]
        return cls(sample=sample, places=places, scores=total_scores(card, places))


def looks_balanced(sample: Sample) -> bool:
    """Whether it has more defaults than a real portfolio would."""
    return sample.bad_rate > _BALANCED_BAD_RATE


def portfolio_weights(sample: Sample, development: Sample, default_rate: float | None) -> Floats:
    """A sample's weights, with the bad applicants' changed as the portfolio's default rate (a decimal) requires."""
    weights = np.ones(len(sample)) if sample.weights is None else sample.weights
    if default_rate is None:
        return weights
    return weights * np.where(sample.bad, np.exp(log_odds_shift(development, default_rate)), 1)


@dataclass(frozen=True, eq=False)
class CutOffs:
    """What approving from each of several scores would do. Applicants are counted by their weights."""

    scores: Floats
    break_even: float  # the one that is chosen
    approved: Floats
    approved_bad: Floats
    costs: Floats  # of the bad who are approved and the good who are refused, in good loans
    applicants: float
    bad_rate: float  # of all applicants

    @property
    def chosen(self) -> int:
        """The position of the break-even score."""
        return int(np.searchsorted(self.scores, self.break_even))

    @property
    def approves_anyone(self) -> Array:
        return self.approved > 1e-9 * self.applicants


def _break_even_score(scale: Scale, cost_ratio: float) -> float:
    """The lowest score at which a loan's expected profit covers its expected loss: good odds of `cost_ratio` to 1."""
    steps_in_a_point = 10**scale.decimals
    score = scale.even + scale.slope * math.log(cost_ratio)
    return math.ceil(round(score * steps_in_a_point, 9)) / steps_in_a_point


def compare_cut_offs(scale: Scale, scored: ScoredSample, weights: Floats, cost_ratio: float) -> CutOffs:
    """Tries the break-even score and every second percentile. A bad loan costs `cost_ratio` good ones."""
    break_even = _break_even_score(scale, cost_ratio)
    percentiles = np.round(np.quantile(scored.scores, np.linspace(0, 0.98, 50)), scale.decimals)
    scores = np.union1d(percentiles, break_even)

    ranking = Ranking.of(-scored.scores, scored.sample.bad, weights)
    all_good, all_bad = ranking.good.sum(), ranking.bad.sum()
    first_approved = np.searchsorted(-ranking.risks, scores)
    approved_good = all_good - np.append(0, np.cumsum(ranking.good))[first_approved]
    approved_bad = all_bad - np.append(0, np.cumsum(ranking.bad))[first_approved]
    return CutOffs(
        scores=scores,
        break_even=break_even,
        approved=approved_good + approved_bad,
        approved_bad=approved_bad,
        costs=cost_ratio * approved_bad + all_good - approved_good,
        applicants=all_good + all_bad,
        bad_rate=all_bad / (all_good + all_bad),
    )


def _band_edges(development: ScoredSample) -> Floats:
    """The scores that divide the development sample into tenths, or fewer bands where many scores are equal."""
    return np.unique(np.quantile(development.scores, np.arange(1, _SCORE_BANDS) / _SCORE_BANDS, method="higher"))


def _bands(scored: ScoredSample, edges: Floats) -> Array:
    return np.searchsorted(edges, scored.scores, side="right")


@dataclass(frozen=True, eq=False)
class CalibrationTest:
    """Predicted and observed defaults, by weight, in each band of scores that has applicants."""

    lowest_scores: Floats  # NaN for the band that has no lower end
    rows: Array
    applicants: Array
    predicted: Array
    observed: Array
    p_value: float  # Hosmer and Lemeshow's

    @property
    def clearly_off(self) -> bool:
        """Whether the misses are both significant and large. In a big sample, small ones are significant too."""
        return bool(self.p_value < 0.001 and np.abs(self.observed - self.predicted).sum() > 0.2 * self.predicted.sum())


def hosmer_lemeshow(
    scale: Scale, development: ScoredSample, validation: ScoredSample, weights: Floats
) -> CalibrationTest:
    """Tests the probabilities on the validation sample, with those weights, in development's tenths of the score."""
    edges = _band_edges(development)
    bands = _bands(validation, edges)
    rows = np.bincount(bands)
    filled = rows > 0
    bad = validation.sample.bad
    risks = scale.probability(validation.scores)

    # The variance if the probabilities are right. That of the residuals would vanish in a tenth with no default.
    good_weight = np.average(weights[~bad], weights=weights[~bad])
    bad_weight = np.average(weights[bad], weights=weights[bad])
    unit_variances = risks * (1 - risks) * (bad_weight * (1 - risks) + good_weight * risks)

    applicants = np.bincount(bands, weights)[filled]
    predicted = np.bincount(bands, weights * risks)[filled]
    observed = np.bincount(bands, weights * bad)[filled]
    variances = np.bincount(bands, weights * unit_variances)[filled]
    statistic = np.sum((observed - predicted) ** 2 / np.maximum(variances, applicants**2 * 1e-12))
    return CalibrationTest(
        lowest_scores=np.append(np.nan, edges)[: len(filled)][filled],
        rows=rows[filled],
        applicants=applicants,
        predicted=predicted,
        observed=observed,
        p_value=scipy.special.chdtrc(len(applicants), statistic),
    )


@dataclass(frozen=True)
class Stability:
    """Population stability indices (PSI), from development to validation."""

    of_score: float
    of_variables: dict[str, float]

    @property
    def score_is_unstable(self) -> bool:
        return self.of_score > UNSTABLE_PSI

    @property
    def unstable_variables(self) -> list[str]:
        return [name for name, psi in self.of_variables.items() if psi > UNSTABLE_PSI]


def stability_between(card: Scorecard, development: ScoredSample, validation: ScoredSample) -> Stability:
    """The PSI of the score, in development's tenths, and of each variable, in its bins and one for unseen values."""

    def psi(development_places: Array, validation_places: Array, size: int) -> float:
        before = development.sample.counts(development_places, size)
        after = validation.sample.counts(validation_places, size)
        return stability(before.applicants, after.applicants)

    edges = _band_edges(development)
    return Stability(
        of_score=psi(_bands(development, edges), _bands(validation, edges), len(edges) + 1),
        of_variables={
            bins.name: psi(before + 1, after + 1, len(bins) + 1)
            for bins, before, after in zip(card.bins, development.places, validation.places, strict=True)
        },
    )
