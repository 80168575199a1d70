"""Which volatility the data favour: for the model as a whole, and for each factor and forward."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Progress
from ratesdesk.quant.curves import HOLDING_DAYS
from ratesdesk.quant.models._hjm import CUBIC_TERMS
from ratesdesk.quant.models._hjm_factors import orthogonal_factors, regression_on
from ratesdesk.quant.models._hjm_fit import HJMFit, HJMFitter
from ratesdesk.quant.models._hjm_regression import Regression
from ratesdesk.quant.models._hjm_sample import Sample

HELD_OUT = 0.2  # of each regime's dates
_FEWEST_QUARTERS = 8  # that must be left to fit on, for any to be held out
_TEST_LEVEL = 0.05
_CRITICAL_Z = 1.96


class Volatility(StrEnum):
    """The kinds of volatility. The values are those of the setting."""

    CONSTANT = "constant"
    CUBIC = "cubic"


class Significance(IntEnum):
    """What the tests say of one factor's effect on one forward. From `CONSTANT` up, it is significant."""

    NOT_USED = 0
    NOT_SIGNIFICANT = 1
    CONSTANT = 2
    CUBIC_FROM_ZERO = 3
    CUBIC_WITH_FLOOR = 4


class Evidence(NamedTuple):
    """The likelihood of the factors' changes. Overlapping changes count as the separate quarters that they cover."""

    log_likelihood: float
    parameters: int
    held_out: float  # the log-likelihood of the last dates; NaN where the history is too short to hold any out

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


@dataclass(frozen=True, eq=False)
class VolatilityComparison:
    """Constant and cubic volatility, set against each other on one sample."""

    sample: Sample
    fitters: dict[Volatility, HJMFitter]
    evidence: dict[Volatility, Evidence]

    @property
    def by_aic(self) -> Volatility:
        cubic_wins = self.evidence[Volatility.CUBIC].aic < self.evidence[Volatility.CONSTANT].aic
        return Volatility.CUBIC if cubic_wins else Volatility.CONSTANT

    @property
    def by_held_out(self) -> Volatility | None:
        """The kind that the held-out dates favour, or None where there are none."""
        constant = self.evidence[Volatility.CONSTANT].held_out
        cubic = self.evidence[Volatility.CUBIC].held_out
        if np.isnan(cubic):
            return None
        return Volatility.CUBIC if cubic > constant else Volatility.CONSTANT

    @property
    def better(self) -> Volatility:
        """The simpler volatility stands unless the cubic wins on both counts."""
        if self.by_aic == self.by_held_out == Volatility.CUBIC:
            return Volatility.CUBIC
        return Volatility.CONSTANT


def compare_volatilities(sample: Sample, progress: Progress, *, trend: bool) -> VolatilityComparison:
    """Find the factors under each kind of volatility, and weigh the evidence for it."""
    fitters = {}
    evidence = {}
    for volatility, part in ((Volatility.CONSTANT, progress.part(0, 0.5)), (Volatility.CUBIC, progress.part(0.5, 1))):
        fitters[volatility] = HJMFitter(sample, part, cubic=volatility == Volatility.CUBIC, trend=trend)
        evidence[volatility] = _evidence(fitters[volatility], part)
    return VolatilityComparison(sample=sample, fitters=fitters, evidence=evidence)


def _evidence(fitter: HJMFitter, progress: Progress) -> Evidence:
    """Each factor counts once, in the regime of the forward that drives it."""
    sample = fitter.sample
    volatility_terms = CUBIC_TERMS if fitter.cubic else 1
    regime_of_factor = np.array([sample.regimes[k] for k in sample.drivers.tolist()])
    log_likelihood = 0.0
    parameters = 0
    held_out = []
    for regime in np.unique(regime_of_factor).tolist():
        factors = fitter.factors_by_regime[regime]
        counted = np.flatnonzero(regime_of_factor == regime)
        rows = sample.regime_rows(regime)
        weight = sample.separate_quarters(rows) / rows.sum()
        log_likelihood += weight * factors.log_densities[counted][:, rows].sum()
        parameters += sum(factors.on_earlier[j].parameters + volatility_terms for j in counted)

        dates = sample.dates[rows]
        first_held_out = dates[int((1 - HELD_OUT) * len(dates))]
        training_rows = rows & (sample.dates + HOLDING_DAYS <= first_held_out)
        held_out_rows = rows & (sample.dates >= first_held_out)
        if sample.separate_quarters(training_rows) >= _FEWEST_QUARTERS and training_rows.sum() > 3 * regime:
            # The changes as they were: the drift taken out of the fitter's rests on the held-out dates too.
            trained = orthogonal_factors(sample, sample.changes, regime, training_rows, progress, cubic=fitter.cubic)
            held_out.append(weight * trained.log_densities[counted][:, held_out_rows].sum())
    return Evidence(
        log_likelihood=log_likelihood, parameters=parameters, held_out=sum(held_out) if held_out else np.nan
    )


def significance(fitter: HJMFitter, constant: HJMFit, cubic: HJMFit, progress: Progress) -> Array:
    """The `Significance` of each (forward, factor), by tests at 5%.

    The `fitter` has constant volatility. Shocks divided by an estimated cubic would pass its noise on to every loading.
    """
    unused = ~constant.model.volatility.any(axis=2)
    matters = _constant_term_is_significant(constant)
    has_floor = _constant_term_is_significant(cubic)
    varies = _varies_with_level(fitter, matters, progress)
    return np.select(
        [unused, varies & has_floor, varies, matters],
        [Significance.NOT_USED, Significance.CUBIC_WITH_FLOOR, Significance.CUBIC_FROM_ZERO, Significance.CONSTANT],
        default=Significance.NOT_SIGNIFICANT,
    )


def _constant_term_is_significant(fit: HJMFit) -> Array:
    standard_errors = np.sqrt(np.maximum(fit.covariance[..., 0, 0], 1e-20))
    return np.abs(fit.model.volatility[..., 0]) > _CRITICAL_Z * standard_errors


def _varies_with_level(fitter: HJMFitter, matters: Array, progress: Progress) -> Array:
    """Whether each σ (forwards, factors) depends on the level of rates.

    It does if the factor's volatility does and the factor `matters` to the forward, or if the forward's share of that
    volatility does. Each of the two tests is at half the level.
    """
    sample = fitter.sample
    varies = np.zeros(matters.shape, dtype=bool)

    @lru_cache(maxsize=1)  # neighbouring forwards mostly have the same factors and dates
    def regression_for(regime: int, regressors: int, row_mask: bytes) -> Regression:
        shocks = fitter.factors_by_regime[regime].shocks[:regressors]
        return regression_on(sample, shocks, np.frombuffer(row_mask, dtype=bool), cubic=True)

    for k, regime in sample.regimes.items():
        progress.check()
        factors = fitter.factors_by_regime[regime]
        factor_varies = [volatility.constancy < _TEST_LEVEL / 2 for volatility in factors.volatilities]
        varies[k - 1, :regime] = matters[k - 1, :regime] & factor_varies

        # A forward that drives a factor is regressed on the earlier ones alone.
        drivers = sample.drivers[:regime].tolist()
        regressors = drivers.index(k) if k in drivers else regime
        rows = sample.forward_rows(k)
        regression = regression_for(regime, regressors, rows.tobytes())
        varies[k - 1, :regressors] |= regression.constancy(fitter.changes[rows, k], sample.lags) < _TEST_LEVEL / 2
    return varies
