"""How long a phase lasts: Poisson, or negative binomial with variance η + dispersion·η²."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Array, Floats

_DISPERSIONS = (1e-4, 10.0)


def _log_mass(lengths: Array, intensity: float, dispersion: float) -> Floats:
    gammaln = scipy.special.gammaln
    if not dispersion:
        return lengths * np.log(intensity) - intensity - gammaln(lengths + 1)
    size, odds = 1 / dispersion, dispersion * intensity
    counted = gammaln(lengths + size) - gammaln(size) - gammaln(lengths + 1)
    return counted + lengths * np.log(odds) - (lengths + size) * np.log1p(odds)


def hazard(ages: Array, intensity: float, dispersion: float = 0.0) -> Floats:
    """P(W = a | W ≥ a), which holds where both of its terms underflow."""
    if not dispersion:
        return 1 / scipy.special.hyp1f1(1, ages + 1, intensity)
    size, chance = 1 / dispersion, dispersion * intensity / (1 + dispersion * intensity)
    survival = scipy.special.betainc(ages, size, chance)
    near = np.exp(_log_mass(ages, intensity, dispersion) - np.log(np.maximum(survival, 1e-280)))
    return np.where(survival > 1e-280, near, 1 - chance * (ages + size) / (ages + 1))  # far out, the tail is geometric


def probabilities(lengths: Array, intensity: float, dispersion: float) -> Floats:
    """Of lengths from 1: no phase is shorter."""
    return np.exp(_log_mass(lengths, intensity, dispersion)) / some_length(intensity, dispersion)


def some_length(intensity: float, dispersion: float) -> float:
    """P(W ≥ 1)."""
    return float(-np.expm1(-np.log1p(dispersion * intensity) / dispersion if dispersion else -intensity))


class LengthFit(NamedTuple):
    intensity: float
    dispersion: float
    log_likelihood: float


def fit_lengths(lengths: Array, *, censored: bool, dispersed: bool) -> LengthFit:
    """The first and last lengths are lower bounds. The paper drops them, and ignores that a length is never zero."""
    complete, ends = lengths[1:-1], lengths[[0, -1]]

    def misfit(intensity: float, dispersion: float) -> float:
        if not censored:
            return -float(_log_mass(complete, intensity, dispersion).sum())
        mass = _log_mass(lengths, intensity, dispersion) - np.log(some_length(intensity, dispersion))
        # P(W ≥ w) = P(W = w) / hazard. Where the hazard underflows, P(W ≥ w) is 1.
        hazards = hazard(ends, intensity, dispersion)
        survival = np.where(hazards > 0, mass[[0, -1]] - np.log(np.where(hazards > 0, hazards, 1)), 0)
        return -float(mass[1:-1].sum() + survival.sum())

    intensity, reach = float(complete.mean()), (np.log(1e-6), np.log(3.0 * lengths.max()))
    if censored:
        found = scipy.optimize.minimize_scalar(lambda x: misfit(np.exp(x), 0), bounds=reach, options={"xatol": 1e-10})
        intensity = float(np.exp(found.x))
    poisson = LengthFit(intensity, 0.0, -misfit(intensity, 0))
    if not dispersed:
        return poisson
    bounds = [reach if censored else (np.log(intensity),) * 2, np.log(_DISPERSIONS)]
    start = np.log([lengths.mean() if censored else intensity, 0.3])
    found = scipy.optimize.minimize(lambda x: misfit(*np.exp(x)), start, method="L-BFGS-B", bounds=bounds)
    better = -found.fun > poisson.log_likelihood + 1e-6
    return LengthFit(float(np.exp(found.x[0])), float(np.exp(found.x[1])), -found.fun) if better else poisson


def dispersion_p_value(poisson: LengthFit, dispersed: LengthFit) -> float:
    """The likelihood-ratio test. Poisson lies on the boundary, which halves the p-value."""
    gain = dispersed.log_likelihood - poisson.log_likelihood
    return float(scipy.special.chdtrc(1, 2 * gain) / 2) if gain > 0 else 1.0
