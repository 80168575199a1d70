"""Estimating the HJM model from a history of quarterly forwards. docs/curve-models.md gives the method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import QUARTER, Array, Floats, InputError, Progress
from ratesdesk.quant.models._hjm import HJM, floored_cubic
from ratesdesk.quant.models._hjm_regression import Levels, Loadings, OwnVolatility, Regression, own_volatility
from ratesdesk.quant.models._hjm_sample import FLAT_FROM, Sample, sample_of


@dataclass(frozen=True, eq=False)
class HJMFit:
    """The model and, for each forward but the spot rate, how well it fits the 91-day changes."""

    model: HJM
    adjusted_r2: Floats
    rmse: Floats
    observations: Array
    covariance: Floats  # of each σ's coefficients, by Newey-West; a cubic's takes the factors as known
    settled: Array  # whether the search converged
    dropped: dict[float, str]  # a factor's maturity: why it was left out


class Factors(NamedTuple):
    """The factors as one data regime shows them."""

    shocks: Floats  # (factors, dates), with unit variance on the regime's dates
    earlier: list[Loadings]  # of each factor's forward on the factors before it
    own: list[OwnVolatility]
    scores: Floats  # (factors, dates): the log density of each change, given the earlier factors


def fit_hjm(
    dates: ArrayLike,
    forwards: ArrayLike,
    factors: Sequence[float],
    *,
    cubic: bool = True,
    flat_from: float = FLAT_FROM,
    trend: bool = False,
) -> HJMFit:
    """Fit to continuous `forwards` (dates, quarters), which are NaN beyond the end of a date's curve.

    `factors` are maturities in years, from 0.5, in the order in which they are made orthogonal. The model starts from
    the last curve, and simulates the zero rates at those maturities. A cubic volatility is flat above the
    quantile `flat_from` of its factor's forward. The risk premium leaves out the rise or fall of
    rates over the history, unless `trend` is set.
    """
    days, rates = np.asarray(dates, dtype="datetime64[D]"), np.asarray(forwards, dtype=float)
    if rates.ndim != 2 or days.shape != rates.shape[:1] or len(days) < 2 or (np.diff(days).astype(int) <= 0).any():
        raise InputError("There must be a row of forwards for each of two or more rising dates.")
    if not 0.5 <= flat_from <= 1:
        raise InputError("flat_from must be from 0.5 to 1.")
    sample = sample_of(days, rates, factors, flat_from=flat_from)
    return HJMFitter(sample, cubic, trend, Progress()).fit(len(sample.drivers), Progress(), errors=True)


class HJMFitter:
    """Models with any number of factors share the factors, and the drift that is taken out of the changes."""

    def __init__(self, sample: Sample, cubic: bool, trend: bool, progress: Progress) -> None:
        self.sample, self._trend = sample, trend
        # The drift depends on the volatilities. It is small, so a first fit without it gives it well enough.
        self._prepare(sample.changes, False, progress)
        self._prepare(sample.changes - _drift(self.fit(len(sample.drivers), progress).model, sample), cubic, progress)

    def _prepare(self, changes: Floats, cubic: bool, progress: Progress) -> None:
        self.changes, self.cubic, self.factors = changes, cubic, {}
        for own in sorted(set(self.sample.regimes)):
            self.factors[own] = orthogonal_factors(self.sample, changes, own, self.sample.rows(own), cubic, progress)
        self._fitted: dict[tuple[int, int], Loadings] = {}

    def fit(self, count: int, progress: Progress, *, errors: bool = False) -> HJMFit:
        sample, forwards = self.sample, len(self.sample.regimes)
        volatility, bounds = np.zeros((forwards, count, 4)), np.zeros((forwards, count, 2))
        covariance, accuracy = np.zeros((forwards, count, 4, 4)), np.zeros((4, forwards))
        shared: tuple[int, Array, Regression] | None = None
        for row, regime in enumerate(sample.regimes):
            progress.update(row / forwards, "Fitting volatilities")
            k, used, factors = row + 1, min(regime, count), self.factors[regime]
            rows = sample.rows(regime, k)
            if k in sample.drivers[:used]:
                found = _of_factor(factors, sample.drivers.tolist().index(k))
            elif (k, used) in self._fitted and not errors:
                found = self._fitted[k, used]
            else:
                if shared is None or shared[0] != regime or not np.array_equal(shared[1], rows):
                    shared = regime, rows, regression_on(sample, factors.shocks[:used], rows, self.cubic)
                found = self._fitted[k, used] = shared[2].fit(self.changes[rows, k], sample.lags if errors else None)
            own = row, slice(len(found.coefficients))
            volatility[own], bounds[own], covariance[own] = found.coefficients, found.bounds, found.covariance
            variance = found.squares / max(rows.sum() - found.parameters, 1)
            spread = max(sample.changes[rows, k].var(ddof=1), 1e-30)
            accuracy[:, row] = 1 - variance / spread, np.sqrt(variance), rows.sum(), found.settled
        maturities = (sample.drivers[:count] + 1) * QUARTER
        model = HJM(
            forwards=sample.forwards[-1],
            tenors=np.sort(maturities),
            factors=maturities,
            volatility=volatility,
            bounds=bounds,
            premium=np.zeros(count),
        )
        model = replace(model, premium=self._premium(model))
        r2, rmse, observations, settled = accuracy
        return HJMFit(model, r2, rmse, observations.astype(int), covariance, settled > 0, sample.dropped)

    def _premium(self, model: HJM) -> Floats:
        """The mean shock that gives each factor's forward its mean change.

        Without the trend, that change is the one of a curve that stays as it is: the forward rolls down its slope.
        """
        sample, premium = self.sample, np.zeros(len(model.factors))
        drift = _drift(model, sample)
        for j, k in enumerate(model._drivers.tolist()):
            rows = sample.rows(sample.regimes[k - 1], k)
            forwards = sample.forwards[rows]
            changes = sample.changes[rows, k] if self._trend else forwards[:, k - 1] - forwards[:, k]
            levels = np.nan_to_num(forwards[:, model._drivers].T)
            sigma = _sigma(model.volatility[k - 1], model.bounds[k - 1], levels)
            premium[j] = np.mean(changes - drift[rows, k] - premium @ sigma) / sigma[j].mean()
        return premium


def _of_factor(factors: Factors, j: int) -> Loadings:
    """A factor's own forward, which it and the earlier ones explain in full."""
    earlier, own = factors.earlier[j], factors.own[j]
    return earlier._replace(
        coefficients=np.vstack([earlier.coefficients, own.coefficients]),
        bounds=np.vstack([earlier.bounds, own.bounds]),
        covariance=np.concatenate([earlier.covariance, own.covariance[None]]),
        squares=0.0,
        settled=earlier.settled and own.settled,
    )


def regression_on(sample: Sample, shocks: Floats, rows: Array, cubic: bool) -> Regression:
    levels = Levels.of(sample.forwards[:, sample.drivers[: len(shocks)]][rows].T, sample.flat_from)
    return Regression(shocks[:, rows], levels, cubic=cubic and rows.sum() > 12 * len(shocks))


def _sigma(coefficients: Floats, bounds: Floats, levels: Floats) -> Floats:
    """σ (factors, dates), from levels (factors, dates)."""
    return floored_cubic(coefficients[:, None], np.clip(levels, bounds[:, :1], bounds[:, 1:]) - bounds[:, :1])


def orthogonal_factors(
    sample: Sample, changes: Floats, count: int, rows: Array, cubic: bool, progress: Progress
) -> Factors:
    """Gram-Schmidt, fitted on `rows` and applied to every date."""
    shape = count, len(changes)
    factors = Factors(np.full(shape, np.nan), [], [], np.full(shape, np.nan))
    levels = sample.forwards[:, sample.drivers].T
    for j, k in enumerate(sample.drivers[:count].tolist()):
        progress.check()
        earlier = regression_on(sample, factors.shocks[:j], rows, cubic).fit(changes[rows, k], sample.lags)
        loadings = _sigma(earlier.coefficients, earlier.bounds, levels[:j])
        moves = changes[:, k] - np.sum(loadings * factors.shocks[:j], axis=0)
        own = own_volatility(
            moves[rows], Levels.of(levels[j : j + 1, rows], sample.flat_from), sample.lags, cubic=cubic
        )
        sigma = _sigma(own.coefficients[None], own.bounds[None], levels[j : j + 1])[0]
        factors.shocks[j] = moves / sigma
        factors.scores[j] = -np.log(sigma * np.sqrt(2 * np.pi)) - (factors.shocks[j] - own.mean) ** 2 / 2
        factors.earlier.append(earlier)
        factors.own.append(own)
    return factors


def _drift(model: HJM, sample: Sample) -> Floats:
    """The no-arbitrage drift of each forward on each date."""
    levels = np.nan_to_num(sample.forwards[:, model._drivers].T)
    if not model.volatility[..., 1:].any():
        levels = levels[:, :1]
    sums, drift = np.zeros(levels.shape), np.zeros(sample.forwards.shape[::-1])
    for k, (coefficients, bounds) in enumerate(zip(model.volatility, model.bounds, strict=True), start=1):
        sigma = _sigma(coefficients, bounds, levels)
        drift[k] = np.sum(sigma * (sums + QUARTER * sigma / 2), axis=0)
        sums += QUARTER * sigma
    return drift.T
