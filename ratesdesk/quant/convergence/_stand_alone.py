"""Stage 1: the linear state-space model of spreads that mature before entry is possible.

The optimiser sees the model as a vector: ln κ₁, ln κ₂, μ₁ and μ₂ in percent, ln σ₁, ln σ₂ and ln noise.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats, Progress
from ratesdesk.quant.convergence._spread_model import SpreadModel
from ratesdesk.quant.numerics import hessian

_SPEED_BOUNDS = np.log([0.01, 20])
_LEVEL_BOUNDS = np.array([-30, 30])
_VOLATILITY_BOUNDS = np.log([1e-5, 1])
_NOISE_BOUNDS = np.log([1e-7, 0.05])
_BOUNDS = np.array(
    [_SPEED_BOUNDS, _SPEED_BOUNDS, _LEVEL_BOUNDS, _LEVEL_BOUNDS, _VOLATILITY_BOUNDS, _VOLATILITY_BOUNDS, _NOISE_BOUNDS]
)
_SPEEDS_AND_LEVELS = slice(4)  # of the vector
_STARTING_SPEEDS = ((0.3, 0.1), (1.5, 0.4), (0.2, 1.5))
_STARTING_NOISE = 3e-4


def as_model(vector: Floats) -> SpreadModel:
    spread_speed, premium_speed, _, _, spread_volatility, premium_volatility, noise = np.exp(vector).tolist()
    return SpreadModel(
        speed=(spread_speed, premium_speed),
        level=(vector[2] / 100, vector[3] / 100),
        volatility=(spread_volatility, premium_volatility),
        noise=noise,
    )


class StandAloneFit(NamedTuple):
    vector: Floats
    covariance: Floats  # of the vector
    at_bound: bool  # whether a speed or a level is at its limit

    @property
    def standard_errors(self) -> Floats:
        """Of κ₁, κ₂, μ₁, μ₂, σ₁, σ₂ and the noise, in the model's own units, by the delta method."""
        model = as_model(self.vector)
        slopes_in_vector = np.array([*model.speed, 0.01, 0.01, *model.volatility, model.noise])
        return np.sqrt(np.diag(self.covariance)) * slopes_in_vector


def kalman(model: SpreadModel, times: Floats, maturities: Floats, spreads: Floats) -> tuple[float, Floats]:
    """The Kalman filter's log-likelihood, from the stationary distribution, and the smoothed states.

    The states' joint precision is banded, so one Cholesky factorisation gives both with no loop over dates.
    """
    speed = np.array(model.speed)
    level = np.array(model.level)
    noise_variance = model.noise**2

    # Each spread, less its mean, is `design` times the states' deviations from their levels, plus noise.
    constant, loadings = model._affine(maturities)
    design = -loadings / maturities[:, None]
    seen = ~np.isnan(spreads)
    centred = np.where(seen, spreads + constant / maturities - design @ level, 0)

    # Each deviation persists in part to the next date. An endless first step gives the stationary distribution.
    steps = np.concatenate([[np.inf], times[1:] - times[:-1]])
    persistence = np.exp(-steps[:, None] * speed)
    shock_variances = np.square(model.volatility) / (2 * speed) * (1 - persistence**2)

    # With the states in order of date, band 1 joins y to λ on one date, and band 2 joins each to its next value.
    precision = np.zeros((3, len(times), 2))
    precision[0] = 1 / shock_variances + seen @ design**2 / noise_variance
    precision[0, :-1] += persistence[1:] ** 2 / shock_variances[1:]
    precision[1, :, 0] = seen @ (design[:, 0] * design[:, 1]) / noise_variance
    precision[2, :-1] = -persistence[1:] / shock_variances[1:]
    # LAPACK is called directly, since SciPy's wrappers take longer than the work.
    cholesky, failure = scipy.linalg.lapack.dpbtrf(precision.reshape(3, -1), lower=True)
    if failure:
        raise np.linalg.LinAlgError("The states' precision is not positive definite.")
    evidence = (centred @ design).ravel() / noise_variance
    deviations = scipy.linalg.lapack.dpbtrs(cholesky, evidence, lower=True)[0].reshape(-1, 2)

    shocks = deviations.copy()
    shocks[1:] -= persistence[1:] * deviations[:-1]
    errors = seen * (centred - deviations @ design.T)
    squares = np.sum(shocks**2 / shock_variances) + np.sum(errors**2) / noise_variance
    log_determinant = (
        np.log(shock_variances).sum() + 2 * np.log(cholesky[0]).sum() + seen.sum() * np.log(2 * np.pi * noise_variance)
    )
    return -0.5 * float(squares + log_determinant), deviations + level


def fit_stand_alone(times: Floats, maturities: Floats, spreads: Floats, progress: Progress) -> StandAloneFit:
    """Maximum likelihood from several starts."""
    observations = np.sum(~np.isnan(spreads))

    def misfit(vector: Floats) -> float:
        progress.check()
        try:
            log_likelihood, _ = kalman(as_model(vector), times, maturities, spreads)
        except np.linalg.LinAlgError:
            return 1e6
        return -log_likelihood / observations

    fits = []
    for number, start in enumerate(_starts(times, spreads)):
        progress.update(0.2 + 0.15 * number, "Fitting the stand-alone spread")
        options = {"ftol": 1e-13, "gtol": 1e-7, "maxiter": 400}
        fits.append(scipy.optimize.minimize(misfit, start, bounds=_BOUNDS, jac="3-point", options=options))
    vector = min(fits, key=lambda fit: fit.fun).x

    information = observations * hessian(misfit, vector, np.full(len(vector), 1e-3))
    curvatures, directions = np.linalg.eigh(information)
    # A direction that the data leave open gets a wide variance, not an infinite or negative one.
    covariance = (directions / np.maximum(curvatures, 0.1)) @ directions.T
    to_bounds = np.abs(vector[:, None] - _BOUNDS)[_SPEEDS_AND_LEVELS]
    return StandAloneFit(vector=vector, covariance=covariance, at_bound=bool((to_bounds < 1e-3).any()))


def _starts(times: Floats, spreads: Floats) -> list[Floats]:
    """Vectors that differ in their speeds, with the level and volatility of the maturity that is quoted most."""
    fullest = spreads[:, np.argmax((~np.isnan(spreads)).sum(axis=0))]
    volatility = max(np.sqrt(np.nanmean(np.diff(fullest) ** 2 / np.diff(times))), 1e-4)
    levels_pct = [100 * np.nanmean(fullest), 0]
    log_deviations = np.log([volatility, volatility, _STARTING_NOISE])
    lowest, highest = _BOUNDS.T
    return [
        np.clip(np.concatenate([np.log(speeds), levels_pct, log_deviations]), lowest, highest)
        for speeds in _STARTING_SPEEDS
    ]
