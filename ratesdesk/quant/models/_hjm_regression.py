"""The two estimations in an HJM fit: a forward's loadings on the factors, and a factor's own volatility."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Array, Floats
from ratesdesk.quant.numerics import long_run_sum, sandwich, score_test

_MOST_STEPS, _SETTLED = 200, 1e-4
_LEAST = 1e-12  # the magnitude of b₀ at its bound, which keeps its sign
_LEAST_OWN = 0.02  # a factor's own volatility, as a share of its mean. At zero the likelihood has no maximum


class Levels(NamedTuple):
    """Factors' forwards (factors, dates), scaled to run from 0 to 1 between their bounds."""

    scaled: Floats
    bounds: Floats  # (factors, 2)

    @classmethod
    def of(cls, forwards: Floats, flat_from: float) -> "Levels":
        """The bounds are the lowest rate seen, or zero, and the quantile `flat_from`."""
        bounds = np.maximum(np.quantile(forwards, [0, flat_from], axis=1).T, 0)
        low, high = bounds[:, :1], bounds[:, 1:]
        return cls((np.clip(forwards, low, high) - low) / np.maximum(high - low, 1e-6), bounds)

    @property
    def units(self) -> Floats:
        """What turns coefficients of the scaled level into those of the rate, (factors, 4)."""
        return np.maximum(np.diff(self.bounds), 1e-6) ** -np.arange(4.0)

    def powers(self) -> Floats:
        x = self.scaled
        return np.stack([np.ones_like(x), x, x * x, x * x * x], axis=1)


class Loadings(NamedTuple):
    coefficients: Floats  # (factors, 4)
    bounds: Floats  # (factors, 2)
    covariance: Floats  # (factors, 4, 4); NaN where it was not asked for
    squares: float  # of the residuals
    parameters: int
    settled: bool


class Regression:
    """Changes on factors, with a constant. Forwards that share their dates and factors share one of these."""

    def __init__(self, shocks: Floats, levels: Levels, *, cubic: bool) -> None:
        self.levels, self._width = levels, 4 if cubic else 1
        self._shocks, self._powers = shocks, self.levels.powers()[:, : self._width]
        terms = (self._powers * shocks[:, None]).reshape(-1, shocks.shape[1])
        self._design = np.vstack([terms, np.ones(shocks.shape[1])])
        self._gram = self._design @ self._design.T

    def fit(self, changes: Floats, lags: int | None = None) -> Loadings:
        """With `lags`, also Newey-West errors."""
        factors, width = len(self._shocks), self._width
        b = _solve(self._gram, self._design @ changes, 1e-12)
        jacobian, residuals, settled = self._design, changes - b @ self._design, True
        if width > 1 and factors:
            b, jacobian, residuals, settled = self._floor(b, changes)
        coefficients, covariance = np.zeros((factors, 4)), np.full((factors, 4, 4), np.nan)
        coefficients[:, :width] = b[:-1].reshape(factors, width)
        if lags is not None and width > 1:  # given the factors
            whole = sandwich(jacobian @ jacobian.T, jacobian * residuals, lags)[:-1, :-1]
            covariance[:] = np.einsum("jajb->jab", whole.reshape(factors, width, factors, width))
        elif lags is not None:
            covariance[:] = 0
            covariance[:, 0, 0] = self._variances(b[:-1], residuals, lags)
        units = self.levels.units
        covariance *= units[:, :, None] * units[:, None]
        return Loadings(
            coefficients * units,
            self.levels.bounds,
            covariance,
            float(residuals @ residuals),
            len(b),
            settled,
        )

    def _variances(self, loadings: Floats, residuals: Floats, lags: int) -> Floats:
        """Of constant loadings, allowing for the factors being estimates too.

        A loading is the covariance of its factor with what the earlier ones leave, over that factor's deviation.
        """
        z, b = self._shocks - self._shocks.mean(axis=1, keepdims=True), loadings[:, None]
        left = residuals + np.cumsum((b * z)[::-1], axis=0)[::-1]
        return np.diag(long_run_sum(z * left - b * (z * z + 1) / 2, lags)) / len(residuals) ** 2

    def constancy(self, changes: Floats, lags: int) -> Floats:
        """For each factor, the p-value of its loading being constant, by a score test without the floor.

        A Wald test in the floored fit rejects a true claim in up to a third of simulated histories.
        """
        inverse, p_values = _solve(self._gram, np.eye(len(self._gram)), 1e-12), np.ones(len(self._shocks))
        influence = inverse @ self._design
        b = influence @ changes
        residuals = changes - b @ self._design
        for j in range(len(p_values) * (self._width > 1)):
            own = 4 * j + np.arange(1, 4)
            without = residuals + np.linalg.solve(inverse[np.ix_(own, own)], b[own]) @ influence[own]
            p_values[j] = score_test(influence[own] * without, lags)
        return p_values

    def _floor(self, free: Floats, changes: Floats) -> tuple[Floats, Floats, Floats, bool]:
        """Levenberg-Marquardt from the fit without a floor. SciPy's factors the whole Jacobian, and is too slow."""
        factors = len(self._shocks)
        sign = np.where(np.einsum("ja,ja->j", free[:-1].reshape(-1, 4), self._powers.mean(axis=2)) < 0, -1.0, 1.0)
        floors = 4 * np.arange(factors)

        def trial(b: Floats) -> tuple[Floats, Array, Floats, float]:
            b[floors] = sign * np.maximum(sign * b[floors], _LEAST)
            rise = (b[:-1].reshape(-1, 1, 4)[:, :, 1:] @ self._powers[:, 1:])[:, 0]
            above = sign[:, None] * rise >= 0
            residuals = changes - b[-1] - np.einsum("jt,jt->t", b[floors, None] + rise * above, self._shocks)
            return b, above, residuals, float(residuals @ residuals)

        # The constant fit is a start too, so that the cubic is never the worse.
        plain, flat = np.append(floors, len(free) - 1), np.zeros(len(free))
        flat[plain] = _solve(self._gram[np.ix_(plain, plain)], self._design[plain] @ changes, 1e-12)
        b, above, residuals, cost = min(trial(free.copy()), trial(flat), key=lambda own: own[3])
        jacobian, damping, enough = self._design.copy(), 1e-6, 1e-12 * float(changes @ changes)
        terms, masked = (own[:-1].reshape(factors, 4, -1)[:, 1:] for own in (self._design, jacobian))
        for _ in range(_MOST_STEPS):
            np.multiply(terms, above[:, None], out=masked)
            gram, slope = jacobian @ jacobian.T, jacobian @ residuals
            held = floors[(sign * b[floors] <= _LEAST) & (sign * slope[floors] < 0)]
            gram[held], gram[:, held], slope[held] = 0, 0, 0
            while (found := trial(b + _solve(gram, slope, damping)))[3] >= cost:
                if (damping := damping * 10) > 1e3:
                    return b, jacobian, residuals, True
            gain, damping = cost - found[3], damping / 5
            b, above, residuals, cost = found
            if gain < _SETTLED * cost + enough:
                np.multiply(terms, above[:, None], out=masked)
                return b, jacobian, residuals, True
        return b, jacobian, residuals, False


def _solve(gram: Floats, slope: Floats, damping: float) -> Floats:
    diagonal = np.diag(gram)
    return np.linalg.solve(gram + np.diag(np.where(diagonal > 0, max(damping, 1e-13) * diagonal, 1)), slope)


class OwnVolatility(NamedTuple):
    coefficients: Floats  # (4,)
    covariance: Floats
    constancy: float  # the p-value of a constant volatility
    bounds: Floats
    mean: float  # of the shock
    settled: bool


def own_volatility(moves: Floats, levels: Levels, lags: int, *, cubic: bool) -> OwnVolatility:
    """Maximum likelihood for moves = σ(forward)·(mean + z). Least squares cannot see a variance."""
    scale = moves.std()
    powers, y = levels.powers()[0], moves / scale

    def parts(b: Floats) -> tuple[float, Floats, Floats, float]:
        """Minus the mean log-likelihood, the slopes of ln σ, each date's weight on them, and the mean shock."""
        rise = b[1:] @ powers[1:]
        sigma = b[0] + np.maximum(rise, 0)
        slopes = np.vstack([powers[:1], powers[1:] * (cubic & (rise >= 0))]) / sigma
        w = y / sigma
        return np.log(sigma).mean() + w.var() / 2, slopes, 1 - (w - w.mean()) * w, float(w.mean())

    def objective(b: Floats) -> tuple[float, Floats]:
        value, slopes, weights, _ = parts(b)
        return value, slopes @ weights / len(y)

    b, settled = np.array([1.0, 0, 0, 0]), True
    if cubic:
        limits = [(_LEAST_OWN, None), *[(None, None)] * 3]
        options = {"jac": True, "method": "L-BFGS-B", "bounds": limits, "options": {"ftol": 1e-12, "maxiter": 500}}
        starts = (b, [0.5, 1, 0, 0], [0.3, 0.1, 2, 0])
        best = min((scipy.optimize.minimize(objective, start, **options) for start in starts), key=lambda own: own.fun)
        b, settled = best.x, best.status != 1  # a kink of the floor can stop the line search, at the optimum
    _, slopes, weights, mean = parts(b)
    units = scale * levels.units[0]
    covariance = sandwich(2 * slopes @ slopes.T, slopes * weights, lags) * np.outer(units, units)
    squares = (y - y.mean()) ** 2
    constant = score_test((powers[1:] - powers[1:].mean(axis=1, keepdims=True)) * (squares - squares.mean()), lags)
    return OwnVolatility(b * units, covariance, constant, levels.bounds[0], mean, settled)
