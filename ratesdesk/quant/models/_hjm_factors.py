"""The HJM factors: the part of one forward's change that earlier factors leave, over its volatility."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.quant.models._hjm import floored_cubic
from ratesdesk.quant.models._hjm_regression import Levels, Loadings, Regression
from ratesdesk.quant.models._hjm_sample import Sample
from ratesdesk.quant.numerics import sandwich, score_test

_LEAST_VOLATILITY = 0.02  # of a factor, as a share of its mean. At zero the likelihood has no maximum
_DATES_FOR_A_CUBIC = 12  # for each factor; with no more than that, loadings are constant


class FactorVolatility(NamedTuple):
    """The σ of a factor on the forward that drives it, over a quarter."""

    coefficients: Floats  # (4,)
    covariance: Floats  # (4, 4)
    constancy: float  # the p-value of a constant volatility
    bounds: Floats  # (2,)
    mean_shock: float
    settled: bool  # whether the search converged


class Factors(NamedTuple):
    """The factors as one data regime shows them."""

    shocks: Floats  # (factors, dates), with unit variance on the regime's dates
    on_earlier: list[Loadings]  # of each factor's forward, on the factors before it
    volatilities: list[FactorVolatility]
    log_densities: Floats  # (factors, dates), of each change given the earlier factors

    def loadings_of_driver(self, j: int) -> Loadings:
        """The loadings of the forward that drives factor j, which that factor and the earlier ones explain in full."""
        earlier, volatility = self.on_earlier[j], self.volatilities[j]
        return Loadings(
            coefficients=np.vstack([earlier.coefficients, volatility.coefficients]),
            bounds=np.vstack([earlier.bounds, volatility.bounds]),
            covariance=np.concatenate([earlier.covariance, volatility.covariance[None]]),
            residual_squares=0.0,
            parameters=earlier.parameters,
            settled=earlier.settled and volatility.settled,
        )


def sigma_at(coefficients: Floats, bounds: Floats, levels: Floats) -> Floats:
    """One forward's σ (factors, dates), where the forwards that drive the factors are at `levels` (factors, dates)."""
    low, high = bounds[:, :1], bounds[:, 1:]
    return floored_cubic(coefficients[:, None], np.clip(levels, low, high) - low)


def regression_on(sample: Sample, shocks: Floats, rows: Array, *, cubic: bool) -> Regression:
    """The regression on the `shocks` of the first factors, over the dates in the mask `rows`."""
    factors = len(shocks)
    levels = Levels.of(sample.forwards[:, sample.drivers[:factors]][rows].T, sample.flat_from)
    return Regression(shocks[:, rows], levels, cubic=cubic and rows.sum() > _DATES_FOR_A_CUBIC * factors)


def orthogonal_factors(
    sample: Sample, changes: Floats, regime: int, rows: Array, progress: Progress, *, cubic: bool
) -> Factors:
    """The first `regime` factors by Gram-Schmidt, fitted on the dates in the mask `rows` and applied to every date."""
    shocks = np.full((regime, len(changes)), np.nan)
    log_densities = np.full(shocks.shape, np.nan)
    on_earlier = []
    volatilities = []
    levels = sample.forwards[:, sample.drivers].T
    for j, k in enumerate(sample.drivers[:regime].tolist()):
        progress.check()
        loadings = regression_on(sample, shocks[:j], rows, cubic=cubic).fit(changes[rows, k], sample.lags)
        explained = np.sum(sigma_at(loadings.coefficients, loadings.bounds, levels[:j]) * shocks[:j], axis=0)
        moves = changes[:, k] - explained

        level = levels[j : j + 1]
        volatility = fit_factor_volatility(
            moves[rows], Levels.of(level[:, rows], sample.flat_from), sample.lags, cubic=cubic
        )
        sigma = sigma_at(volatility.coefficients[None], volatility.bounds[None], level)[0]
        shocks[j] = moves / sigma
        log_densities[j] = -np.log(sigma * np.sqrt(2 * np.pi)) - (shocks[j] - volatility.mean_shock) ** 2 / 2
        on_earlier.append(loadings)
        volatilities.append(volatility)
    return Factors(shocks=shocks, on_earlier=on_earlier, volatilities=volatilities, log_densities=log_densities)


class _Likelihood(NamedTuple):
    loss: float  # minus the mean log-likelihood, without its constant
    slopes: Floats  # (4, dates), of ln σ in each coefficient
    weights: Floats  # the slope of each date's loss in ln σ
    mean_shock: float


def fit_factor_volatility(moves: Floats, levels: Levels, lags: int, *, cubic: bool) -> FactorVolatility:
    """Fit moves = σ(forward)·(mean + z) by maximum likelihood, since least squares cannot see a variance."""
    dates = len(moves)
    scale = moves.std()
    scaled_moves = moves / scale
    powers = levels.powers()[0]

    def likelihood_at(b: Floats) -> _Likelihood:
        rise = b[1:] @ powers[1:]
        sigma = b[0] + np.maximum(rise, 0)
        above_floor = cubic & (rise >= 0)
        shocks = scaled_moves / sigma
        mean_shock = shocks.sum() / dates
        centred = shocks - mean_shock
        slopes = powers / sigma
        slopes[1:] *= above_floor
        return _Likelihood(
            loss=np.log(sigma).sum() / dates + (centred * centred).sum() / dates / 2,
            slopes=slopes,
            weights=1 - centred * shocks,
            mean_shock=float(mean_shock),
        )

    def loss_and_gradient(b: Floats) -> tuple[float, Floats]:
        likelihood = likelihood_at(b)
        return likelihood.loss, likelihood.slopes @ likelihood.weights / dates

    def search_from(start: list[float]) -> scipy.optimize.OptimizeResult:
        free = (None, None)
        return scipy.optimize.minimize(
            loss_and_gradient,
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=[(_LEAST_VOLATILITY, None), free, free, free],
            options={"ftol": 1e-12, "maxiter": 500},
        )

    constant = [1.0, 0, 0, 0]
    b = np.array(constant)
    settled = True
    if cubic:
        searches = [search_from(start) for start in (constant, [0.5, 1, 0, 0], [0.3, 0.1, 2, 0])]
        best = min(searches, key=lambda search: search.fun)
        b = best.x
        # Only running out of iterations counts: a kink of the floor can stop the line search, at the optimum.
        settled = best.status != 1

    fitted = likelihood_at(b)
    covariance = sandwich(2 * fitted.slopes @ fitted.slopes.T, fitted.slopes * fitted.weights, lags)
    units = scale * levels.units[0]
    return FactorVolatility(
        coefficients=b * units,
        covariance=covariance * np.outer(units, units),
        constancy=_constancy(scaled_moves, powers[1:], lags),
        bounds=levels.bounds[0],
        mean_shock=fitted.mean_shock,
        settled=settled,
    )


def _constancy(moves: Floats, powers: Floats, lags: int) -> float:
    """The p-value of a score test that the squares of the moves are unrelated to the `powers` of the level."""
    squares = (moves - moves.mean()) ** 2
    return score_test((powers - powers.mean(axis=1, keepdims=True)) * (squares - squares.mean()), lags)
