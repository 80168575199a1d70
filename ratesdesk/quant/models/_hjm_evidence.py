"""Which volatility the data favour: for the model as a whole, and for each factor and forward."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Progress
from ratesdesk.quant.curves import HOLDING_DAYS
from ratesdesk.quant.models._hjm_fit import HJMFit, HJMFitter, orthogonal_factors, regression_on

HELD_OUT = 0.2  # of each regime's dates
KINDS = ("Not used", "Not significant", "Constant", "Cubic from zero", "Cubic with a floor")
_LEVEL, _Z, _FEWEST_QUARTERS = 0.05, 1.96, 8


class Evidence(NamedTuple):
    """The likelihood of the factors' changes. Overlapping changes count as the separate quarters that they cover."""

    log_likelihood: float
    parameters: int
    held_out: float  # NaN where the history is too short to hold any out

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


def evidence(fitter: HJMFitter, progress: Progress) -> Evidence:
    sample, likelihood, parameters, held_out = fitter.sample, 0.0, 0, []
    homes = np.array([sample.regimes[k - 1] for k in sample.drivers])
    for regime in np.unique(homes).tolist():
        rows, own = sample.rows(regime), np.flatnonzero(homes == regime)
        factors, weight = fitter.factors[regime], sample.separate_quarters(rows) / rows.sum()
        likelihood += weight * factors.scores[own][:, rows].sum()
        parameters += sum(factors.earlier[j].parameters + (4 if fitter.cubic else 1) for j in own)
        dates = sample.dates[rows]
        cut = dates[int((1 - HELD_OUT) * len(dates))]
        known = rows & (sample.dates + HOLDING_DAYS <= cut)
        if sample.separate_quarters(known) >= _FEWEST_QUARTERS and known.sum() > 3 * regime:
            # The changes as they were: the drift taken out of the fitter's rests on the held-out dates too.
            scores = orthogonal_factors(sample, sample.changes, regime, known, fitter.cubic, progress).scores
            held_out.append(weight * scores[own][:, rows & (sample.dates >= cut)].sum())
    return Evidence(likelihood, parameters, sum(held_out) if held_out else np.nan)


def favours_cubic(constant: Evidence, cubic: Evidence) -> bool:
    """The simpler volatility stands unless the cubic wins on both counts."""
    return cubic.aic < constant.aic and cubic.held_out > constant.held_out


def significance(fitter: HJMFitter, constant: HJMFit, cubic: HJMFit, progress: Progress) -> Array:
    """The position in `KINDS` of each (forward, factor), by tests at 5%.

    The `fitter` has constant volatility. Shocks divided by an estimated cubic would pass its noise on to every loading.
    """
    sample, varies = fitter.sample, np.zeros(constant.covariance.shape[:2], dtype=bool)
    matters, floor = (
        np.abs(own.model.volatility[..., 0]) > _Z * np.sqrt(np.maximum(own.covariance[..., 0, 0], 1e-20))
        for own in (constant, cubic)
    )
    for row, regime in enumerate(sample.regimes):
        progress.check()
        factors, rows = fitter.factors[regime], sample.rows(regime, row + 1)
        drivers = sample.drivers[:regime].tolist()
        used = drivers.index(row + 1) if row + 1 in drivers else regime
        loadings = regression_on(sample, factors.shocks[:used], rows, True).constancy(
            fitter.changes[rows, row + 1], sample.lags
        )
        # σ depends on the level if the factor's own volatility does, or if the forward's share of it does.
        varies[row, :regime] = matters[row, :regime] & [own.constancy < _LEVEL / 2 for own in factors.own]
        varies[row, :used] |= loadings < _LEVEL / 2
    return np.select([~constant.model.volatility.any(axis=2), varies & floor, varies, matters], [0, 4, 3, 2], 1)
