"""Ranking models by their scores on the same forecasts, against a random walk. docs/ranking.md gives the method.

A forecast is of one series at one horizon from one date, so scores and masks are (dates, horizons, series).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from ratesdesk.core import Array, Floats, InputError
from ratesdesk.quant.backtest._scores import Scores
from ratesdesk.quant.numerics import long_run_sum

RANDOM_WALK = "Random walk"
_FEWEST_TESTS = 10  # separate ones, to tell skill from luck
_FEWEST_FOR_A_P_VALUE = 3
_TEST_LEVEL = 0.05


@dataclass(frozen=True)
class Shortfall:
    """The forecasts that the random walk could make and one model could not."""

    model: str
    missed: int
    first_date: int  # the position of the first that it missed
    first_series: int
    ranked: bool  # if so, no model is scored on those that it missed


@dataclass(frozen=True, eq=False)
class Contest:
    """The models that can be compared, and the forecasts on which they are."""

    scores: dict[str, Scores]  # by name, starting with the random walk
    common: Array  # a mask of the forecasts that they all made
    shortfalls: tuple[Shortfall, ...]

    @property
    def has_a_model(self) -> bool:
        return len(self.scores) > 1


@dataclass(frozen=True, eq=False)
class Standing:
    """How one model did. A ratio is of its CRPS to the random walk's, so under 1 beats that."""

    name: str
    ratio: float
    p_value: float  # of a ratio of 1; NaN for the random walk, or with too few forecasts
    mean_crps: float
    coverage: Floats  # the share of outcomes within each band
    cell_crps: Floats  # the same three for each (horizon, series)
    cell_ratios: Floats
    cell_coverage: Floats
    gain_so_far: Floats  # after each scored date; it ends at 1 less the ratio


@dataclass(frozen=True, eq=False)
class Ranking:
    standings: tuple[Standing, ...]  # from the best down, with the random walk among them
    cell_forecasts: Array  # how many were scored for each (horizon, series)
    scored_dates: Array  # a mask of the forecast dates that have any
    separate_tests: int  # how many forecast dates that do not overlap those amount to

    @property
    def best_model(self) -> Standing:
        """The best but for the random walk."""
        return next(standing for standing in self.standings if standing.name != RANDOM_WALK)

    @property
    def has_enough_tests(self) -> bool:
        return self.separate_tests >= _FEWEST_TESTS

    @property
    def is_beyond_chance(self) -> bool:
        """Whether the best model's gap from the random walk is significant.

        The best of several is bound to look good, so its p-value is multiplied by their number.
        """
        models = len(self.standings) - 1
        return self.best_model.p_value * models < _TEST_LEVEL


def contest_of(random_walk: Scores, models: Mapping[str, Scores]) -> Contest:
    """Find the forecasts on which all are scored. A model that would cost over half of them is not ranked."""
    possible = np.isfinite(random_walk.crps)
    if not possible.any():
        raise InputError("No forecast can be scored: the rates never move, or their outcomes are missing.")
    made = {name: np.isfinite(scores.crps) for name, scores in models.items()}
    ranked = {RANDOM_WALK: random_walk}
    common = possible
    shortfalls = []
    for name in sorted(models, key=lambda name: -made[name].sum()):
        is_ranked = bool((common & made[name]).sum() >= possible.sum() / 2)
        if is_ranked:
            ranked[name] = models[name]
            common = common & made[name]
        missed = np.argwhere(possible & ~made[name])
        if len(missed):
            date, _, series = missed[0].tolist()
            shortfalls.append(
                Shortfall(model=name, missed=len(missed), first_date=date, first_series=series, ranked=is_ranked)
            )
    return Contest(scores=ranked, common=common, shortfalls=tuple(shortfalls))


def rank(contest: Contest, dates: Array, longest_horizon: float) -> Ranking:
    """Rank the models of a contest, whose forecasts were made on those `dates` for up to `longest_horizon` years."""
    common = contest.common
    cell_forecasts = common.sum(axis=0)
    scored_dates = common.sum(axis=(1, 2)) > 0
    days_apart = np.diff(dates).astype(int).mean()
    overlap = int(365.25 * longest_horizon / days_apart - 0.01)  # the later dates within a forecast's horizon

    def cell_means(values: Floats) -> Floats:
        return np.where(common, values, 0).sum(axis=0) / np.where(cell_forecasts, cell_forecasts, np.nan)

    # Each series and horizon counts alike: its scores are in units of the random walk's mean score there.
    units = cell_means(contest.scores[RANDOM_WALK].crps)
    weights = np.where(common, 1 / np.maximum(cell_forecasts, 1) / np.count_nonzero(cell_forecasts), 0)
    # What each date adds to a model's ratio.
    contributions = {
        name: np.nansum(scores.crps / units * weights, axis=(1, 2)) for name, scores in contest.scores.items()
    }

    standings = []
    for name, scores in contest.scores.items():
        gains = (contributions[RANDOM_WALK] - contributions[name])[scored_dates]
        cell_crps = cell_means(scores.crps)
        standings.append(
            Standing(
                name=name,
                ratio=contributions[name].sum(),
                p_value=_diebold_mariano(gains, overlap),
                mean_crps=scores.crps[common].mean(),
                coverage=scores.within_bands[:, common].mean(axis=1),
                cell_crps=cell_crps,
                cell_ratios=cell_crps / units,
                cell_coverage=np.array([cell_means(within) for within in scores.within_bands]),
                gain_so_far=np.cumsum(gains),
            )
        )
    return Ranking(
        standings=tuple(sorted(standings, key=lambda standing: standing.ratio)),
        cell_forecasts=cell_forecasts,
        scored_dates=scored_dates,
        separate_tests=int(scored_dates.sum() / (overlap + 1)),
    )


def _diebold_mariano(gains: Floats, overlap: int) -> float:
    """The p-value of a mean gain of zero, by Diebold and Mariano's test with Student's t on the separate forecasts.

    Bartlett's weights fade, so they need twice the lags over which the forecasts `overlap`.
    """
    variance_of_sum = long_run_sum((gains - gains.mean())[None], 2 * overlap)[0, 0]
    separate = len(gains) / (overlap + 1)
    if not variance_of_sum > 0 or separate < _FEWEST_FOR_A_P_VALUE:
        return np.nan
    t_ratio = abs(gains.sum()) / np.sqrt(variance_of_sum * separate / (separate - 1))
    return float(2 * scipy.special.stdtr(separate - 1, -t_ratio))
