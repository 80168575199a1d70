"""The audit of one-factor models in van Deventer's appendix, answered from the user's curves.

Each class holds the evidence on one claim of such models, and says whether the data contradict it.
"""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.quant.curves import HOLDING_DAYS, principal_components, shifts
from ratesdesk.quant.models._hjm_evidence import Significance, Volatility
from ratesdesk.quant.models._hjm_fit import HJMFit
from ratesdesk.quant.models._hjm_sample import Sample
from ratesdesk.quant.models._hjm_study import HJMStudy
from ratesdesk.quant.numerics import normality

_MINOR = 0.05  # of dates, maturities or variance: less than this contradicts nothing
_ROUNDING = _MINOR / 10  # of the variance
_TEST_LEVEL = 0.05
_MANY_MATURITIES = 0.25  # as a share of those that were tested
_RATE_REGIMES = 3  # low, middle and high


@dataclass(frozen=True)
class NegativeRates:
    """The evidence on the claim that rates cannot be negative."""

    dates: int  # on which some quote is

    @property
    def contradicts(self) -> bool:
        return self.dates > 0


@dataclass(frozen=True)
class Twists:
    """The evidence on the claim that all yields move the same way."""

    share_of_dates: float

    @property
    def contradicts(self) -> bool:
        return self.share_of_dates > _MINOR


@dataclass(frozen=True)
class NormalityRejections:
    """The evidence on the claim that yields and changes are normal."""

    maturities_tested: int
    yields: int  # the maturities at which all three tests reject the claim
    changes: int

    @property
    def contradicts(self) -> bool:
        return self.changes > _MANY_MATURITIES * self.maturities_tested


@dataclass(frozen=True)
class LaterFactors:
    """The evidence on the claim that only the first factor matters."""

    share_of_forwards: float  # for which a later factor is significant
    within_rounding: bool  # whether what the first principal component leaves is no larger than rounding

    @property
    def contradicts(self) -> bool:
        return not self.within_rounding and self.share_of_forwards > 2 * _MINOR


@dataclass(frozen=True)
class LaterComponents:
    """The evidence on the claim that other factors add next to nothing."""

    share_of_variance: float  # in the principal components after the first

    @property
    def contradicts(self) -> bool:
        return self.share_of_variance > _MINOR


@dataclass(frozen=True)
class RateRegimes:
    """The evidence on the claim that one factor with regimes is enough. Each R² is the median over the forwards."""

    one_factor_r2: float
    all_factors_r2: float

    @property
    def contradicts(self) -> bool:
        return self.all_factors_r2 - self.one_factor_r2 > _MINOR


@dataclass(frozen=True)
class OneFactorAudit:
    """The evidence on the six claims. It is None where the data cannot say."""

    negative_rates: NegativeRates
    twists: Twists
    normality: NormalityRejections | None  # None with too few separate quarters
    later_factors: LaterFactors | None  # None with only one factor
    later_components: LaterComponents | None  # None with too few changes
    rate_regimes: RateRegimes | None  # None with only one factor


def audit_one_factor_models(study: HJMStudy, quotes: Floats, progress: Progress) -> OneFactorAudit:
    """Set each claim against the study's curves, and against the `quotes` (dates, tenors) that they were fitted to."""
    sample = study.sample
    zeros = np.cumsum(sample.forwards, axis=1) / np.arange(1, sample.forwards.shape[1] + 1)
    moves = shifts(zeros)
    later_components = _later_components(sample)
    several_factors = len(sample.drivers) > 1
    return OneFactorAudit(
        negative_rates=NegativeRates(dates=int(np.sum((quotes < 0).any(axis=1)))),
        twists=Twists(share_of_dates=moves["twist"] / sum(moves.values())),
        normality=_normality(sample, zeros, progress),
        later_factors=_later_factors(sample, study.significance, later_components) if several_factors else None,
        later_components=later_components,
        rate_regimes=_rate_regimes(sample, study.fullest(Volatility.CONSTANT), progress) if several_factors else None,
    )


def _normality(sample: Sample, zeros: Floats, progress: Progress) -> NormalityRejections | None:
    # The tests assume independent values, so they get only changes that do not overlap.
    quarter_of_date = (sample.dates - sample.dates[0]).astype(int) // HOLDING_DAYS
    _, rows = np.unique(quarter_of_date, return_index=True)
    rejections = []
    for k in range(1, zeros.shape[1]):
        progress.update(k / zeros.shape[1], "Auditing")
        p_values = np.array([normality(zeros[rows, k]), normality(sample.changes[rows, k])])
        if np.isfinite(p_values).all():
            rejections.append((p_values < _TEST_LEVEL).all(axis=1))
    if not rejections:
        return None
    yields, changes = np.sum(rejections, axis=0).tolist()
    return NormalityRejections(maturities_tested=len(rejections), yields=yields, changes=changes)


def _later_components(sample: Sample) -> LaterComponents | None:
    components = principal_components(sample.changes)
    if components is None:
        return None
    return LaterComponents(share_of_variance=max(float(1 - components.shares[0]), 0))


def _later_factors(sample: Sample, significance: Array, later_components: LaterComponents | None) -> LaterFactors:
    significant = significance >= Significance.CONSTANT
    # A factor always explains the forward that drives it, so that is no evidence.
    significant[sample.drivers - 1, np.arange(len(sample.drivers))] = False
    return LaterFactors(
        share_of_forwards=float(np.mean(significant[:, 1:].any(axis=1))),
        within_rounding=later_components is not None and later_components.share_of_variance < _ROUNDING,
    )


def _rate_regimes(sample: Sample, fullest: HJMFit, progress: Progress) -> RateRegimes:
    """The paper's study is not public. This gives one factor separate loadings at low, middle and high rates."""
    driver = sample.drivers[0]
    r2 = []
    for k in sample.regimes:
        progress.check()
        rows = sample.forward_rows(k)
        factor_changes = sample.changes[rows, driver]
        changes = sample.changes[rows, k]
        residual_squares = 0.0
        for dates in np.array_split(np.argsort(sample.forwards[rows, driver]), _RATE_REGIMES):
            design = np.column_stack([np.ones(len(dates)), factor_changes[dates]])
            coefficients = np.linalg.lstsq(design, changes[dates])[0]
            residual_squares += np.sum((changes[dates] - design @ coefficients) ** 2)
        r2.append(1 - residual_squares / max(len(changes) * changes.var(), 1e-30))
    return RateRegimes(one_factor_r2=float(np.median(r2)), all_factors_r2=float(np.median(fullest.adjusted_r2)))
