"""A forward's loadings on the HJM factors, by least squares.

The parameters `b` of a regression are each factor's coefficients in turn, and then a constant.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.models._hjm import CUBIC_TERMS
from ratesdesk.quant.numerics import long_run_sum, sandwich, score_test

_MOST_STEPS = 200
_SETTLED = 1e-4  # a step that cuts the sum of squares by a smaller share than this ends the search
_LEAST_FLOOR = 1e-12  # the magnitude of b₀ at its bound, which keeps its sign
_RIDGE = 1e-12  # the damping that lets plain least squares through collinear terms
_FIRST_DAMPING = 1e-6
_MOST_DAMPING = 1e3
_NARROWEST = 1e-6  # the least distance between bounds that a level is divided by


class Levels(NamedTuple):
    """The forwards that drive the factors, scaled to run from 0 to 1 between their bounds."""

    scaled: Floats  # (factors, dates)
    bounds: Floats  # (factors, 2)

    @classmethod
    def of(cls, forwards: Floats, flat_from: float) -> "Levels":
        """Scale `forwards` (factors, dates) between the lowest rate seen, or zero, and the quantile `flat_from`."""
        bounds = np.maximum(np.quantile(forwards, [0, flat_from], axis=1).T, 0)
        low, high = bounds[:, :1], bounds[:, 1:]
        return cls(scaled=(np.clip(forwards, low, high) - low) / np.maximum(high - low, _NARROWEST), bounds=bounds)

    @property
    def units(self) -> Floats:
        """The multipliers (factors, 4) that turn coefficients of the scaled level into those of the rate."""
        return np.maximum(np.diff(self.bounds), _NARROWEST) ** -np.arange(4.0)

    def powers(self) -> Floats:
        """The powers 0 to 3 of the scaled levels, (factors, 4, dates)."""
        x = self.scaled
        return np.stack([np.ones_like(x), x, x * x, x * x * x], axis=1)


class Loadings(NamedTuple):
    """One forward's σ on each factor, over a quarter."""

    coefficients: Floats  # (factors, 4)
    bounds: Floats  # (factors, 2)
    covariance: Floats  # (factors, 4, 4); NaN where it was not asked for
    residual_squares: float  # their sum
    parameters: int
    settled: bool  # whether the search converged


class _Solution(NamedTuple):
    b: Floats
    jacobian: Floats  # (parameters, dates)
    residuals: Floats
    settled: bool


class Regression:
    """The regression of changes on the factors' `shocks` (factors, dates), with a constant.

    Forwards that have the same dates and factors share one, so that its design is built once.
    """

    def __init__(self, shocks: Floats, levels: Levels, *, cubic: bool) -> None:
        self._shocks = shocks
        self._levels = levels
        self._units = levels.units
        self._cubic = cubic
        self._terms = CUBIC_TERMS if cubic else 1  # for each factor
        self._powers = levels.powers()[:, : self._terms]
        dates = shocks.shape[1]
        regressors = (self._powers * shocks[:, None]).reshape(-1, dates)
        self._design = np.vstack([regressors, np.ones(dates)])
        self._gram = self._design @ self._design.T

    @cached_property
    def _floored(self) -> "_FlooredDesign":
        return _FlooredDesign(
            design=self._design,
            gram=self._gram,
            design_by_row=self._design.copy(),
            shocks=self._shocks.copy(),
            rising_powers=self._powers[:, 1:] if len(self._shocks) == 1 else _by_date(self._powers[:, 1:]),
            mean_powers=self._powers.mean(axis=2),
        )

    @cached_property
    def _inverse_and_influence(self) -> tuple[Floats, Floats]:
        """The inverse of the Gram matrix, and the effect of each date's change on each parameter."""
        inverse = _solve(self._gram, np.eye(len(self._gram)), _RIDGE)
        return inverse, inverse @ self._design

    def fit(self, changes: Floats, lags: int | None = None) -> Loadings:
        """Fit one forward's `changes`. With `lags`, also give the coefficients' covariance, by Newey-West."""
        factors = len(self._shocks)
        b = _solve(self._gram, self._design @ changes, _RIDGE)
        if self._cubic and factors:
            solution = _FlooredSearch(self._floored, changes, b).run()
        else:
            solution = _Solution(b=b, jacobian=self._design, residuals=changes - b @ self._design, settled=True)
        coefficients = np.zeros((factors, CUBIC_TERMS))
        coefficients[:, : self._terms] = solution.b[:-1].reshape(factors, self._terms)
        units = self._units
        return Loadings(
            coefficients=coefficients * units,
            bounds=self._levels.bounds,
            covariance=self._covariance(solution, lags) * (units[:, :, None] * units[:, None]),
            residual_squares=float(solution.residuals @ solution.residuals),
            parameters=len(solution.b),
            settled=solution.settled,
        )

    def constancy(self, changes: Floats, lags: int) -> Floats:
        """For each factor, the p-value of its loading being constant, by a score test without the floor.

        A Wald test in the floored fit rejects a true claim in up to a third of simulated histories.
        """
        p_values = np.ones(len(self._shocks))
        if not self._cubic:
            return p_values
        inverse, influence = self._inverse_and_influence
        b = influence @ changes
        residuals = changes - b @ self._design
        for j in range(len(p_values)):
            tested = CUBIC_TERMS * j + np.arange(1, CUBIC_TERMS)  # the factor's b₁ to b₃
            explained_by_tested = np.linalg.solve(inverse[np.ix_(tested, tested)], b[tested]) @ influence[tested]
            residuals_if_constant = residuals + explained_by_tested
            p_values[j] = score_test(influence[tested] * residuals_if_constant, lags)
        return p_values

    def _covariance(self, solution: _Solution, lags: int | None) -> Floats:
        """The covariance (factors, 4, 4) of each factor's coefficients. A cubic's takes the factors as known."""
        factors = len(self._shocks)
        shape = (factors, CUBIC_TERMS, CUBIC_TERMS)
        if lags is None:
            return np.full(shape, np.nan)
        if self._cubic:
            jacobian = solution.jacobian
            of_all_factors = sandwich(jacobian @ jacobian.T, jacobian * solution.residuals, lags)[:-1, :-1]
            return np.einsum("jajb->jab", of_all_factors.reshape(factors, CUBIC_TERMS, factors, CUBIC_TERMS))
        covariance = np.zeros(shape)
        covariance[:, 0, 0] = self._variances_of_constants(solution.b[:-1], solution.residuals, lags)
        return covariance

    def _variances_of_constants(self, loadings: Floats, residuals: Floats, lags: int) -> Floats:
        """The variances of constant loadings, allowing for the factors being estimates too.

        A loading is the covariance of its factor with what the earlier ones leave, over that factor's deviation.
        """
        z = self._shocks - self._shocks.mean(axis=1, keepdims=True)
        b = loadings[:, None]
        left_by_earlier = residuals + np.cumsum((b * z)[::-1], axis=0)[::-1]
        influence = z * left_by_earlier - b * (z * z + 1) / 2
        return np.diag(long_run_sum(influence, lags)) / len(residuals) ** 2


class _FlooredDesign(NamedTuple):
    """What the searches of one regression share. The arrays that each step reads are packed, for speed."""

    design: Floats  # (parameters, dates)
    gram: Floats
    design_by_row: Floats  # the same values, with each row in one piece of memory
    shocks: Floats  # (factors, dates)
    rising_powers: Floats  # (factors, 3, dates): the powers 1 to 3 of the levels
    mean_powers: Floats  # (factors, 4)


def _by_date(powers: Floats) -> Floats:
    """The same `powers` (factors, 3, dates), with those of one factor and date side by side in memory."""
    return np.ascontiguousarray(powers.transpose(0, 2, 1)).transpose(0, 2, 1)


class _Trial(NamedTuple):
    b: Floats
    above_floor: Array  # (factors, dates)
    residuals: Floats
    cost: float  # the sum of their squares


class _FlooredSearch:
    """Least squares for floored cubics, by Levenberg-Marquardt. SciPy's factors the whole Jacobian, and is too slow."""

    def __init__(self, shared: _FlooredDesign, changes: Floats, unfloored: Floats) -> None:
        self._design = shared.design
        self._gram = shared.gram
        self._rising_powers = shared.rising_powers
        self._shocks = shared.shocks
        self._changes = changes
        self._unfloored = unfloored  # the parameters of the fit without a floor
        self._floors = CUBIC_TERMS * np.arange(len(self._shocks))  # where each factor's b₀ is among the parameters
        mean_loadings = np.einsum("ja,ja->j", unfloored[:-1].reshape(-1, CUBIC_TERMS), shared.mean_powers)
        self._signs = np.where(mean_loadings < 0, -1.0, 1.0)
        self._jacobian = shared.design_by_row.copy()
        by_factor = (len(self._shocks), CUBIC_TERMS, -1)
        self._rising_regressors = shared.design_by_row[:-1].reshape(by_factor)[:, 1:]
        self._rising_jacobian = self._jacobian[:-1].reshape(by_factor)[:, 1:]  # a view

    def run(self) -> _Solution:
        # The constant fit is a start too, so that the cubic is never the worse.
        starts = (self._try(self._unfloored.copy()), self._try(self._constant_fit()))
        best = min(starts, key=lambda start: start.cost)
        damping = _FIRST_DAMPING
        negligible_gain = 1e-12 * float(self._changes @ self._changes)
        for _ in range(_MOST_STEPS):
            self._update_jacobian(best)
            gram, slope = self._normal_equations(best)
            trial = self._try(best.b + _solve(gram, slope, damping))
            while trial.cost >= best.cost:
                damping *= 10
                if damping > _MOST_DAMPING:
                    return self._solution(best, settled=True)
                trial = self._try(best.b + _solve(gram, slope, damping))
            gain = best.cost - trial.cost
            damping /= 5
            best = trial
            if gain < _SETTLED * best.cost + negligible_gain:
                self._update_jacobian(best)
                return self._solution(best, settled=True)
        return self._solution(best, settled=False)

    def _constant_fit(self) -> Floats:
        b = np.zeros(len(self._unfloored))
        constants = np.append(self._floors, len(b) - 1)
        gram = self._gram[np.ix_(constants, constants)]
        b[constants] = _solve(gram, self._design[constants] @ self._changes, _RIDGE)
        return b

    def _try(self, b: Floats) -> _Trial:
        """The fit at `b`, which is changed in place where a floor has the wrong sign."""
        floors, signs = self._floors, self._signs
        b[floors] = signs * np.maximum(signs * b[floors], _LEAST_FLOOR)
        rise = (b[:-1].reshape(-1, 1, CUBIC_TERMS)[:, :, 1:] @ self._rising_powers)[:, 0]
        above_floor = signs[:, None] * rise >= 0
        sigma = rise * above_floor
        sigma += b[floors, None]
        residuals = self._changes - b[-1] - np.einsum("jt,jt->t", sigma, self._shocks)
        return _Trial(b=b, above_floor=above_floor, residuals=residuals, cost=float(residuals @ residuals))

    def _update_jacobian(self, trial: _Trial) -> None:
        """It is the design, except that b₁ to b₃ have no effect on a date when their cubic is at its floor."""
        np.multiply(self._rising_regressors, trial.above_floor[:, None].astype(float), out=self._rising_jacobian)

    def _normal_equations(self, trial: _Trial) -> tuple[Floats, Floats]:
        """The Gram matrix and the slope for the next step, which leaves out any floor that presses on its bound."""
        floors, signs = self._floors, self._signs
        gram = self._jacobian @ self._jacobian.T
        slope = self._jacobian @ trial.residuals
        at_bound = floors[(signs * trial.b[floors] <= _LEAST_FLOOR) & (signs * slope[floors] < 0)]
        if at_bound.size:
            gram[at_bound] = 0
            gram[:, at_bound] = 0
            slope[at_bound] = 0
        return gram, slope

    def _solution(self, trial: _Trial, *, settled: bool) -> _Solution:
        return _Solution(b=trial.b, jacobian=self._jacobian, residuals=trial.residuals, settled=settled)


def _solve(gram: Floats, slope: Floats, damping: float) -> Floats:
    """Solve the normal equations with Marquardt's damping. A parameter that has no effect comes out as zero."""
    diagonal = gram.diagonal()
    damped = gram.copy()
    damped.flat[:: len(gram) + 1] += np.where(diagonal > 0, max(damping, 1e-13) * diagonal, 1)
    return np.asarray(np.linalg.solve(damped, slope), dtype=float)
