"""Estimating the HJM model from a history of quarterly forwards. docs/curve-models.md gives the method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import QUARTER, Array, Floats, InputError, Progress
from ratesdesk.quant.models._hjm import CUBIC_TERMS, HJM
from ratesdesk.quant.models._hjm_factors import orthogonal_factors, regression_on, sigma_at
from ratesdesk.quant.models._hjm_regression import Loadings, Regression
from ratesdesk.quant.models._hjm_sample import FLAT_FROM, Sample, sample_of


@dataclass(frozen=True, eq=False)
class HJMFit:
    """A fitted HJM model, and how well it fits the 91-day changes.

    Each array has a row for each forward but the spot rate.

    Attributes:
        model: The model, which starts from the last curve.
        adjusted_r2: The share of the variance of the forward's changes that the factors explain.
        rmse: The root mean square of what they leave, as a decimal.
        observations: How many changes the forward was fitted on.
        covariance: (forwards − 1, factors, 4, 4). That of each σ's coefficients, by Newey-West. A cubic's takes the
            factors as known.
        settled: Whether the search converged.
        dropped: Why each factor that was left out was, by its maturity in years.
    """

    model: HJM
    adjusted_r2: Floats
    rmse: Floats
    observations: Array
    covariance: Floats
    settled: Array
    dropped: dict[float, str]


def fit_hjm(
    dates: ArrayLike,
    forwards: ArrayLike,
    factors: Sequence[float],
    *,
    cubic: bool = True,
    flat_from: float = FLAT_FROM,
    trend: bool = False,
) -> HJMFit:
    """Fit HJM to the 91-day changes in a history of forward curves, after van Deventer.

    Parameters:
        dates: Rising dates, one for each curve.
        forwards: (dates, quarters). The continuous rate over each coming quarter, as decimals. They are NaN beyond the
            end of a date's curve.
        factors: The maturities of the forwards that drive the curve, in years from 0.5, in the order in which they
            are made orthogonal. The model simulates the zero rates at those maturities.
        cubic: Whether each volatility is a cubic in its factor's forward. If not, it is constant.
        flat_from: The quantile of a factor's forward, from 0.5 to 1, above which its cubic is flat.
        trend: Whether the risk premium includes the rise or fall of rates over the history.

    Example:
        >>> fit = fit_hjm(dates, forwards, factors=[0.5, 10, 2], cubic=False)
        >>> rates = simulate(fit.model, times=[1, 5], paths=10_000, seed=1)
    """
    days = np.asarray(dates, dtype="datetime64[D]")
    rates = np.asarray(forwards, dtype=float)
    if rates.ndim != 2 or days.shape != rates.shape[:1] or len(days) < 2 or (np.diff(days).astype(int) <= 0).any():
        raise InputError("There must be a row of forwards for each of two or more rising dates.")
    if not 0.5 <= flat_from <= 1:
        raise InputError("flat_from must be from 0.5 to 1.")
    sample = sample_of(days, rates, factors, flat_from=flat_from)
    fitter = HJMFitter(sample, Progress(), cubic=cubic, trend=trend)
    return fitter.fit(len(sample.drivers), Progress(), errors=True)


class HJMFitter:
    """Fits models with any number of factors. They share the factors, and the drift taken out of the changes."""

    def __init__(self, sample: Sample, progress: Progress, *, cubic: bool, trend: bool) -> None:
        self.sample = sample
        self._trend = trend
        # The drift depends on the volatilities. It is small, so a first fit without it gives it well enough.
        self._find_factors(sample.changes, progress, cubic=False)
        first_fit = self.fit(len(sample.drivers), progress)
        self._find_factors(sample.changes - _drift(first_fit.model, sample), progress, cubic=cubic)

    def _find_factors(self, changes: Floats, progress: Progress, *, cubic: bool) -> None:
        sample = self.sample
        self.changes = changes
        self.cubic = cubic
        self.factors_by_regime = {
            regime: orthogonal_factors(sample, changes, regime, sample.regime_rows(regime), progress, cubic=cubic)
            for regime in sorted(set(sample.regimes.values()))
        }
        self._fitted: dict[tuple[int, int], Loadings] = {}  # by forward and number of factors

    def fit(self, factor_count: int, progress: Progress, *, errors: bool = False) -> HJMFit:
        """Fit the model with the first `factor_count` factors. Without `errors`, its covariance is not to be used."""
        sample = self.sample
        forward_count = len(sample.regimes)
        volatility = np.zeros((forward_count, factor_count, CUBIC_TERMS))
        bounds = np.zeros((forward_count, factor_count, 2))
        covariance = np.zeros((forward_count, factor_count, CUBIC_TERMS, CUBIC_TERMS))
        residual_variance = np.zeros(forward_count)
        total_variance = np.zeros(forward_count)
        observations = np.zeros(forward_count, dtype=int)
        settled = np.zeros(forward_count, dtype=bool)
        for k, rows, loadings in self._fit_forwards(factor_count, progress, errors=errors):
            row = k - 1
            used = len(loadings.coefficients)
            volatility[row, :used] = loadings.coefficients
            bounds[row, :used] = loadings.bounds
            covariance[row, :used] = loadings.covariance
            observations[row] = rows.sum()
            residual_variance[row] = loadings.residual_squares / max(observations[row] - loadings.parameters, 1)
            total_variance[row] = max(sample.changes[rows, k].var(ddof=1), 1e-30)
            settled[row] = loadings.settled

        maturities = (sample.drivers[:factor_count] + 1) * QUARTER
        without_premium = HJM(
            forwards=sample.forwards[-1],
            tenors=np.sort(maturities),
            factors=maturities,
            volatility=volatility,
            bounds=bounds,
            premium=np.zeros(factor_count),
        )
        return HJMFit(
            model=replace(without_premium, premium=self._premium(without_premium)),
            adjusted_r2=1 - residual_variance / total_variance,
            rmse=np.sqrt(residual_variance),
            observations=observations,
            covariance=covariance,
            settled=settled,
            dropped=sample.dropped,
        )

    def _fit_forwards(
        self, factor_count: int, progress: Progress, *, errors: bool
    ) -> Iterator[tuple[int, Array, Loadings]]:
        """Yield each forward's column k, the mask of the dates that it is fitted on, and its loadings."""
        sample = self.sample
        lags = sample.lags if errors else None
        # Neighbouring forwards mostly have the same factors and dates, and then share a regression.
        regression: Regression | None = None
        regression_regime = 0
        regression_rows = np.zeros(0, dtype=bool)
        for k, regime in sample.regimes.items():
            progress.update((k - 1) / len(sample.regimes), "Fitting volatilities")
            factors = self.factors_by_regime[regime]
            used = min(regime, factor_count)
            drivers = sample.drivers[:used].tolist()
            rows = sample.forward_rows(k)
            if k in drivers:
                yield k, rows, factors.loadings_of_driver(drivers.index(k))
                continue
            if errors or (k, used) not in self._fitted:
                if regression is None or regime != regression_regime or not np.array_equal(rows, regression_rows):
                    regression = regression_on(sample, factors.shocks[:used], rows, cubic=self.cubic)
                    regression_regime = regime
                    regression_rows = rows
                self._fitted[k, used] = regression.fit(self.changes[rows, k], lags)
            yield k, rows, self._fitted[k, used]

    def _premium(self, model: HJM) -> Floats:
        """The mean shocks that give each factor's forward its mean change.

        Without the trend, that change is the one of a curve that stays as it is: the forward rolls down its slope.
        """
        sample = self.sample
        drift = _drift(model, sample)
        premium = np.zeros(len(model.factors))
        for j, k in enumerate(model._drivers.tolist()):
            rows = sample.forward_rows(k)
            forwards = sample.forwards[rows]
            changes = sample.changes[rows, k] if self._trend else forwards[:, k - 1] - forwards[:, k]
            levels = np.nan_to_num(forwards[:, model._drivers].T)
            sigma = sigma_at(model.volatility[k - 1], model.bounds[k - 1], levels)
            from_earlier_factors = premium @ sigma  # the later ones are still zero
            premium[j] = np.mean(changes - drift[rows, k] - from_earlier_factors) / sigma[j].mean()
        return premium


def has_cubic_volatility(model: HJM) -> bool:
    """Whether any of the model's volatilities depends on the level of rates."""
    return bool(model.volatility[..., 1:].any())


def _drift(model: HJM, sample: Sample) -> Floats:
    """The no-arbitrage drift (dates, quarters) over a quarter: Σⱼ σⱼₖ·(Sⱼ,ₖ₋₁ + hσⱼₖ/2), with Sⱼₖ = h·Σₘ≤ₖ σⱼₘ."""
    levels = np.nan_to_num(sample.forwards[:, model._drivers].T)
    if not has_cubic_volatility(model):
        levels = levels[:, :1]  # every date has the same drift
    dates, quarters = sample.forwards.shape
    drift = np.zeros((quarters, dates))
    running_sums = np.zeros(levels.shape)
    for k, (coefficients, bounds) in enumerate(zip(model.volatility, model.bounds, strict=True), start=1):
        sigma = sigma_at(coefficients, bounds, levels)
        drift[k] = np.sum(sigma * (running_sums + QUARTER * sigma / 2), axis=0)
        running_sums += QUARTER * sigma
    return drift.T
