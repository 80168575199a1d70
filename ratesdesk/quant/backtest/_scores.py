"""How well a forecast distribution matched what happened, and the random walk that models are set against."""

from dataclasses import dataclass

import numpy as np
import scipy

from ratesdesk.core import FREQUENCIES, Floats, RateHistory

BANDS = (50, 90)  # percent of a forecast distribution, about its median
FEWEST_ROWS = 24  # of a series, before it is forecast
_BAND_EDGES = np.array([[(1 - band / 100) / 2, (1 + band / 100) / 2] for band in BANDS])
_NEAR_DAYS = 5  # a date this near to a horizon gives its outcome, at any frequency


@dataclass(frozen=True, eq=False)
class Scores:
    """The scores of some forecasts. They are NaN for a forecast that was not made, or that has no outcome."""

    crps: Floats  # the continuous ranked probability score, in the units of the rates
    within_bands: Floats  # 1 where the outcome was within each of the `BANDS`, which are its first axis, and else 0

    @classmethod
    def blank(cls, dates: int, horizons: int, series: int) -> "Scores":
        """Room for the scores of a whole backtest, which `enter` fills in."""
        shape = (dates, horizons, series)
        return cls(crps=np.full(shape, np.nan), within_bands=np.full((len(BANDS), *shape), np.nan))

    def enter(self, date: int, series: list[int], scores: "Scores") -> None:
        """Fill in the `scores` (horizons, series) of one forecast date, for the series at those positions."""
        self.crps[date][:, series] = scores.crps
        self.within_bands[:, date][..., series] = scores.within_bands


def crps(draws: Floats, outcomes: Floats) -> Floats:
    """The continuous ranked probability score of draws on the last axis: E|X − y| − ½E|X − X′|, without bias."""
    size = draws.shape[-1]
    half_mean_gap = np.sort(draws) @ (2 * np.arange(size) - size + 1.0) / (size * (size - 1))
    return np.abs(draws - outcomes[..., None]).mean(axis=-1) - half_mean_gap


def normal_crps(mean: Floats, deviation: Floats, outcomes: Floats) -> Floats:
    """The same score for a normal distribution, in closed form."""
    z = (outcomes - mean) / deviation
    return deviation * (z * scipy.special.erf(z / np.sqrt(2)) + (np.sqrt(2) * np.exp(-z * z / 2) - 1) / np.sqrt(np.pi))


def outcomes_after(rates: RateHistory, origin: int, horizons: Floats) -> Floats:
    """The rates (horizons, series) on the date nearest each horizon after the row `origin`; NaN if none is near."""
    days_after = (rates.dates - rates.dates[origin]).astype(int)
    days_off = np.abs(days_after - 365.25 * horizons[:, None])
    longest_step = FREQUENCIES[rates.frequency or ""].usual_days[1]
    is_near = days_off.min(axis=1) <= max(longest_step / 2, _NEAR_DAYS)
    return np.where(is_near[:, None], rates.values[days_off.argmin(axis=1)], np.nan)


def score_draws(draws: Floats, outcomes: Floats) -> Scores:
    """Score simulated forecasts (horizons, series, paths) against the `outcomes` (horizons, series)."""
    with np.errstate(invalid="ignore"):  # a forecast that runs away gets no score
        return _scores(crps(draws, outcomes), np.quantile(draws, _BAND_EDGES, axis=-1), outcomes)


def score_random_walk(known: RateHistory, step: float, horizons: Floats, outcomes: Floats) -> Scores:
    """Score a forecast that is normal about the last `known` rates, with the variance of all their moves so far.

    The rows are `step` years apart.
    """
    moves = np.diff(known.values, axis=0)[~known.gaps()]
    move_counts = np.isfinite(moves).sum(axis=0)
    yearly_variance = np.nansum(moves**2, axis=0) / np.maximum(move_counts, 1) / step
    can_forecast = (move_counts >= FEWEST_ROWS / 2) & (yearly_variance > 0)
    deviation = np.sqrt(np.where(can_forecast, yearly_variance, np.nan) * horizons[:, None])
    last = known.values[-1]
    edges = last + scipy.special.ndtri(_BAND_EDGES)[..., None, None] * deviation
    return _scores(normal_crps(last, deviation, outcomes), edges, outcomes)


def _scores(crps_values: Floats, edges: Floats, outcomes: Floats) -> Scores:
    """The `edges` are (bands, lower and upper, horizons, series)."""
    within = (edges[:, 0] <= outcomes) & (outcomes <= edges[:, 1])
    scored = np.isfinite(crps_values)
    return Scores(crps=np.where(scored, crps_values, np.nan), within_bands=np.where(scored, within, np.nan))
