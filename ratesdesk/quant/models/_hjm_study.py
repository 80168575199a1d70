"""HJM with each kind of volatility and several numbers of factors, and the doubts about the one that is kept."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Progress
from ratesdesk.quant.models._hjm_evidence import Volatility, VolatilityComparison, significance
from ratesdesk.quant.models._hjm_fit import HJMFit
from ratesdesk.quant.models._hjm_sample import Sample

POOR_R2 = 0.8
_USUAL_FACTOR_COUNTS = (1, 2, 3, 6)
_FEW_QUARTERS = 20
_MANY_FORWARDS = 0.1  # as a share of them all
_FAR_WORSE_R2 = 0.1


@dataclass(frozen=True, eq=False)
class HJMStudy:
    comparison: VolatilityComparison
    fits: dict[Volatility, dict[int, HJMFit]]  # by the kind of volatility, and then by rising number of factors
    volatility: Volatility  # of the model that is kept
    factor_count: int  # of the model that is kept
    significance: Array  # the `Significance` of each (forward, factor), with all the factors

    @property
    def sample(self) -> Sample:
        return self.comparison.sample

    @property
    def kept(self) -> HJMFit:
        return self.fits[self.volatility][self.factor_count]

    def fullest(self, volatility: Volatility) -> HJMFit:
        """The fit with all the factors."""
        return self.fits[volatility][len(self.sample.drivers)]

    def median_r2(self, volatility: Volatility, factor_count: int) -> float:
        """The adjusted R² of the typical forward."""
        return float(np.median(self.fits[volatility][factor_count].adjusted_r2))

    @property
    def kept_r2(self) -> float:
        return self.median_r2(self.volatility, self.factor_count)

    @property
    def is_far_worse_than_constant(self) -> bool:
        """Whether the kept model explains much less than it would with constant volatility."""
        return self.kept_r2 < self.median_r2(Volatility.CONSTANT, self.factor_count) - _FAR_WORSE_R2

    @property
    def quarters_of_longest_forward(self) -> int:
        """How many separate quarters the longest forward is fitted on."""
        return self.sample.separate_quarters(self.sample.forward_rows(max(self.sample.regimes)))

    @property
    def has_too_few_quarters(self) -> bool:
        return self.quarters_of_longest_forward < _FEW_QUARTERS

    @property
    def poorly_explained(self) -> Array:
        """For each forward but the spot rate, whether the kept model's R² is under `POOR_R2`."""
        return self.kept.adjusted_r2 < POOR_R2

    @property
    def has_too_few_factors(self) -> bool:
        return bool(np.mean(self.poorly_explained) > _MANY_FORWARDS)

    @property
    def every_forward_is_a_factor(self) -> bool:
        return len(self.sample.regimes) <= self.factor_count


def study_hjm(
    comparison: VolatilityComparison, volatility: Volatility, factor_count: int, progress: Progress
) -> HJMStudy:
    """Fit the model to keep, which has that `volatility` and `factor_count`, and the others to set it against."""
    most = len(comparison.sample.drivers)
    counts = sorted({count for count in _USUAL_FACTOR_COUNTS if count < most} | {factor_count, most})
    constant_fitter = comparison.fitters[Volatility.CONSTANT]
    cubic_fitter = comparison.fitters[Volatility.CUBIC]
    constant = {}
    cubic = {}
    done = 0
    for count in reversed(counts):  # the largest first, since a smaller one can reuse loadings that have errors
        errors = count in (most, factor_count)
        part = progress.part(done / sum(counts), (done + count) / sum(counts))
        constant[count] = constant_fitter.fit(count, progress.quiet(), errors=errors)
        cubic[count] = cubic_fitter.fit(count, part, errors=errors)
        done += count
    return HJMStudy(
        comparison=comparison,
        fits={Volatility.CONSTANT: dict(sorted(constant.items())), Volatility.CUBIC: dict(sorted(cubic.items()))},
        volatility=volatility,
        factor_count=factor_count,
        significance=significance(constant_fitter, constant[most], cubic[most], progress),
    )
