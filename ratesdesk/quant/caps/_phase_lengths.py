"""How many periods W a phase lasts: Poisson with mean η, or negative binomial with variance η + dispersion·η².

η is called the intensity. A dispersion of zero means the Poisson.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Array, Floats

_DISPERSION_BOUNDS = (1e-4, 10.0)
_FIRST_DISPERSION = 0.3  # where the search starts
_UNDERFLOW = 1e-280
_SIGNIFICANCE = 0.05


class LengthFit(NamedTuple):
    intensity: float
    dispersion: float
    log_likelihood: float


class LengthLaws(NamedTuple):
    """Both laws, fitted to the same phases."""

    poisson: LengthFit
    negative_binomial: LengthFit

    @property
    def p_value(self) -> float:
        """The likelihood-ratio test of the Poisson. It lies on the boundary, which halves the p-value."""
        gain = self.negative_binomial.log_likelihood - self.poisson.log_likelihood
        return float(scipy.special.chdtrc(1, 2 * gain) / 2) if gain > 0 else 1.0

    @property
    def rejects_poisson(self) -> bool:
        return self.p_value < _SIGNIFICANCE


def hazard(ages: Array, intensity: float, dispersion: float = 0.0) -> Floats:
    """Return P(W = a | W ≥ a), the chance that a phase ends at age a. It holds even where both terms underflow."""
    if not dispersion:
        return 1 / scipy.special.hyp1f1(1, ages + 1, intensity)
    size = 1 / dispersion
    chance = dispersion * intensity / (1 + dispersion * intensity)
    survival = scipy.special.betainc(ages, size, chance)
    exact = np.exp(_log_mass(ages, intensity, dispersion) - np.log(np.maximum(survival, _UNDERFLOW)))
    geometric = 1 - chance * (ages + size) / (ages + 1)  # what the tail comes to, far out
    return np.where(survival > _UNDERFLOW, exact, geometric)


def length_probabilities(lengths: Array, intensity: float, dispersion: float) -> Floats:
    """Return P(W = w | W ≥ 1), since no phase is shorter than one period."""
    return np.exp(_log_mass(lengths, intensity, dispersion)) / chance_of_some_length(intensity, dispersion)


def chance_of_some_length(intensity: float, dispersion: float) -> float:
    """Return P(W ≥ 1)."""
    log_chance_of_zero = -np.log1p(dispersion * intensity) / dispersion if dispersion else -intensity
    return float(-np.expm1(log_chance_of_zero))


def fit_lengths(lengths: Array, *, censored: bool, dispersed: bool) -> LengthFit:
    """Fit the Poisson by maximum likelihood or, if `dispersed`, the negative binomial where it fits better.

    The first and last lengths are lower bounds, which a `censored` fit allows for. The paper (eq. 11) drops them, and
    ignores that a length is never zero.
    """
    poisson = _fit_poisson(lengths, censored)
    return _fit_negative_binomial(lengths, censored, poisson) if dispersed else poisson


def fit_both_laws(lengths: Array, *, censored: bool) -> LengthLaws:
    poisson = _fit_poisson(lengths, censored)
    return LengthLaws(poisson, _fit_negative_binomial(lengths, censored, poisson))


def _fit_poisson(lengths: Array, censored: bool) -> LengthFit:
    if censored:
        optimum = scipy.optimize.minimize_scalar(
            lambda log_intensity: -_log_likelihood(lengths, censored, np.exp(log_intensity), 0),
            bounds=_log_intensity_bounds(lengths),
            options={"xatol": 1e-10},
        )
        intensity = float(np.exp(optimum.x))
    else:
        intensity = float(lengths[1:-1].mean())
    return LengthFit(intensity, 0.0, _log_likelihood(lengths, censored, intensity, 0))


def _fit_negative_binomial(lengths: Array, censored: bool, poisson: LengthFit) -> LengthFit:
    if censored:
        first_intensity = lengths.mean()
        intensity_bounds = _log_intensity_bounds(lengths)
    else:  # the mean length is the best intensity, whatever the dispersion
        first_intensity = poisson.intensity
        intensity_bounds = (np.log(poisson.intensity), np.log(poisson.intensity))

    def misfit(log_parameters: Floats) -> float:
        intensity, dispersion = np.exp(log_parameters)
        return -_log_likelihood(lengths, censored, intensity, dispersion)

    optimum = scipy.optimize.minimize(
        misfit,
        np.log([first_intensity, _FIRST_DISPERSION]),
        method="L-BFGS-B",
        bounds=[intensity_bounds, np.log(_DISPERSION_BOUNDS)],
    )
    if -optimum.fun > poisson.log_likelihood + 1e-6:
        log_intensity, log_dispersion = optimum.x
        return LengthFit(float(np.exp(log_intensity)), float(np.exp(log_dispersion)), -optimum.fun)
    return poisson


def _log_intensity_bounds(lengths: Array) -> tuple[float, float]:
    return np.log(1e-6), np.log(3.0 * lengths.max())


def _log_likelihood(lengths: Array, censored: bool, intensity: float, dispersion: float) -> float:
    if not censored:
        return float(_log_mass(lengths[1:-1], intensity, dispersion).sum())
    log_mass = _log_mass(lengths, intensity, dispersion) - np.log(chance_of_some_length(intensity, dispersion))
    # For the unfinished phases, P(W ≥ w) = P(W = w) / hazard. Where the hazard underflows, P(W ≥ w) is 1.
    unfinished = [0, -1]
    hazards = hazard(lengths[unfinished], intensity, dispersion)
    log_hazards = np.log(np.where(hazards > 0, hazards, 1))
    log_survival = np.where(hazards > 0, log_mass[unfinished] - log_hazards, 0)
    return float(log_mass[1:-1].sum() + log_survival.sum())


def _log_mass(lengths: Array, intensity: float, dispersion: float) -> Floats:
    """Return ln P(W = w)."""
    gammaln = scipy.special.gammaln
    if not dispersion:
        return lengths * np.log(intensity) - intensity - gammaln(lengths + 1)
    size = 1 / dispersion
    odds = dispersion * intensity
    log_combinations = gammaln(lengths + size) - gammaln(size) - gammaln(lengths + 1)
    return log_combinations + lengths * np.log(odds) - (lengths + size) * np.log1p(odds)
