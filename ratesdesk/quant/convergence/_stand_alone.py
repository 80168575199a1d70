"""Stage 1: the linear state-space model of spreads that mature before entry is possible."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats, Progress
from ratesdesk.quant.convergence._spread_model import SpreadModel
from ratesdesk.quant.numerics import hessian

# The optimiser sees ln κ₁, ln κ₂, μ₁ and μ₂ in percent, ln σ₁, ln σ₂ and ln noise.
_BOUNDS = np.array([*np.log([(0.01, 20)] * 2), *[(-30, 30)] * 2, *np.log([(1e-5, 1)] * 2 + [(1e-7, 0.05)])])
_STARTS = ((0.3, 0.1), (1.5, 0.4), (0.2, 1.5))


def as_model(vector: Floats) -> SpreadModel:
    a, b, _, _, c, d, noise = np.exp(vector).tolist()
    return SpreadModel(speed=(a, b), level=(vector[2] / 100, vector[3] / 100), volatility=(c, d), noise=noise)


def kalman(model: SpreadModel, times: Floats, maturities: Floats, spreads: Floats) -> tuple[float, Floats]:
    """The Kalman filter's log-likelihood, from the stationary distribution, and the smoothed states.

    The states' joint precision is banded, so one Cholesky factorisation gives both with no loop over dates.
    """
    speed, level = np.array(model.speed), np.array(model.level)
    constant, loadings = model._affine(maturities)
    design, seen = -loadings / maturities[:, None], ~np.isnan(spreads)
    errors = np.where(seen, spreads + constant / maturities - design @ level, 0)
    kept = np.exp(-np.diff(times, prepend=-np.inf)[:, None] * speed)
    variances = np.square(model.volatility) / (2 * speed) * (1 - kept**2)

    bands = np.zeros((3, len(times), 2))
    bands[0] = 1 / variances + seen @ design**2 / model.noise**2
    bands[0, :-1] += kept[1:] ** 2 / variances[1:]
    bands[1, :, 0] = seen @ (design[:, 0] * design[:, 1]) / model.noise**2
    bands[2, :-1] = -kept[1:] / variances[1:]
    root = scipy.linalg.cholesky_banded(bands.reshape(3, -1), lower=True)
    states = scipy.linalg.cho_solve_banded((root, True), (errors @ design).ravel() / model.noise**2).reshape(-1, 2)

    shocks = states - kept * np.roll(states, 1, axis=0)
    misfit = np.sum(shocks**2 / variances) + np.sum((seen * (errors - states @ design.T)) ** 2) / model.noise**2
    spread = np.log(variances).sum() + 2 * np.log(root[0]).sum() + seen.sum() * np.log(2 * np.pi * model.noise**2)
    return -0.5 * float(misfit + spread), states + level


class StandAlone(NamedTuple):
    vector: Floats
    covariance: Floats
    at_bound: bool


def fit_stand_alone(times: Floats, maturities: Floats, spreads: Floats, progress: Progress) -> StandAlone:
    size = np.sum(~np.isnan(spreads))

    def misfit(vector: Floats) -> float:
        progress.check()
        try:
            return -kalman(as_model(vector), times, maturities, spreads)[0] / size
        except np.linalg.LinAlgError:
            return 1e6

    shortest = spreads[:, np.argmax((~np.isnan(spreads)).sum(axis=0))]
    volatility = max(np.sqrt(np.nanmean(np.diff(shortest) ** 2 / np.diff(times))), 1e-4)
    fits = []
    for number, speeds in enumerate(_STARTS):
        progress.update(0.2 + 0.15 * number, "Fitting the stand-alone spread")
        start = [*np.log(speeds), 100 * np.nanmean(shortest), 0, *np.log([volatility, volatility, 3e-4])]
        options = {"ftol": 1e-13, "gtol": 1e-7, "maxiter": 400}
        start = np.clip(start, *_BOUNDS.T)
        fits.append(scipy.optimize.minimize(misfit, start, bounds=_BOUNDS, jac="3-point", options=options))
    best = min(fits, key=lambda fit: fit.fun)

    curvatures, directions = np.linalg.eigh(size * hessian(misfit, best.x, np.full(len(best.x), 1e-3)))
    # A direction that the data leave open gets a wide variance, not an infinite or negative one.
    covariance = (directions / np.maximum(curvatures, 0.1)) @ directions.T
    at_bound = bool((np.abs(best.x[:4, None] - _BOUNDS[:4]) < 1e-3).any())
    return StandAlone(best.x, covariance, at_bound)
