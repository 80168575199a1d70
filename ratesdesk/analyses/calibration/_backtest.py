"""Ranking models by how they would have forecast: fitted again on each of many past dates, against a random walk."""

import datetime
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import scipy

from ratesdesk.analyses.calibration._backtest_ranking import BANDS, RANDOM_WALK, Record, ranking
from ratesdesk.analyses.calibration._break_search import BreakSettings, find_breaks
from ratesdesk.analyses.calibration._forecasters import FORECASTERS, Known, Request
from ratesdesk.analyses.calibration._series_input import ShiftSettings, step_notes, step_of
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    data_notes,
    has_market_history,
)
from ratesdesk.analyses.curves import QuoteSettings, market_of
from ratesdesk.core import (
    FREQUENCIES,
    Array,
    Floats,
    InputError,
    Job,
    Progress,
    RateHistory,
    Report,
    Settings,
    in_years,
    info,
    setting,
)
from ratesdesk.quant.simulation import crps, normal_crps

_WINDOWS = {"whole": "Whole history", "after-break": "After the last break"}
_FEWEST_ROWS, _FEWEST_ORIGINS = 24, 4
_SHORTEST_WINDOW = 60  # rows, or a year's if that is more: with fewer, most models cannot be fitted
_EDGES = np.array([[(1 - band / 100) / 2, (1 + band / 100) / 2] for band in BANDS])


@dataclass(frozen=True)
class _Test(Settings):
    models: tuple[str, ...] = setting(
        (),
        "Models",
        "The models to rank, each with its default settings. OU-CEV is fitted to each series alone.",
        choices={name: own.title for name, own in FORECASTERS.items()},
        blank="Those that suit",
    )
    windows: tuple[str, ...] = setting(
        tuple(_WINDOWS),
        "Fitted on",
        "The break is looked for anew on each date, in what was then known.",
        choices=_WINDOWS,
    )
    horizons: tuple[float, ...] = setting(
        (0.25, 1.0), "Horizons", "How far ahead to forecast, in whole quarters.", unit="years", bounds=(0.25, 30)
    )
    origins: int = setting(
        20, "Forecast dates", "On how many evenly spaced dates the models are fitted.", bounds=(_FEWEST_ORIGINS, 500)
    )
    first_origin: datetime.date | None = setting(
        None, "First forecast", "The first date on which the models are fitted.", blank="Half way"
    )
    paths: int = setting(2_000, "Paths", "For each forecast.", bounds=(100, 20_000), advanced=True)
    seed: int = setting(1, "Seed", "The same seed gives the same ranking.", bounds=(0, 10**12), advanced=True)


@dataclass(frozen=True)
class BacktestSettings(QuoteSettings, ShiftSettings, _Test):
    pass


def _origins(rates: RateHistory, horizons: Floats, settings: BacktestSettings) -> Array:
    dates = rates.dates
    last = int(np.searchsorted(dates, dates[-1] - round(365.25 * horizons[-1]) + 3, side="right")) - 1
    first = max(last // 2, _FEWEST_ROWS)
    if settings.first_origin:
        first = int(np.searchsorted(dates, np.datetime64(settings.first_origin)))
    if first < _FEWEST_ROWS or last - first + 1 < _FEWEST_ORIGINS:
        raise InputError(
            f"A backtest needs {_FEWEST_ROWS} rows before its first forecast, then {_FEWEST_ORIGINS} "
            "forecast dates, and "
            f"then {in_years(horizons[-1])} of outcomes. The data have {rates.span}. Use a longer history, shorter "
            "horizons or another first date.",
            setting="first_origin" if settings.first_origin else "horizons",
        )
    return np.unique(np.linspace(first, last, settings.origins).round().astype(int))


def _outcomes(rates: RateHistory, origin: int, horizons: Floats) -> Floats:
    """The rates (horizons, series) on the nearest date to each horizon, if one is near."""
    away = np.abs((rates.dates - rates.dates[origin]).astype(int) - 365.25 * horizons[:, None])
    near = away.min(axis=1) <= max(FREQUENCIES[rates.frequency or ""].usual_days[1] / 2, 5)
    return np.where(near[:, None], rates.values[away.argmin(axis=1)], np.nan)


def _random_walk(known: RateHistory, horizons: Floats, outcomes: Floats) -> Floats:
    """Normal about the last rate, with the variance of all the moves so far."""
    moves = np.diff(known.values, axis=0)[~known.gaps()]
    steps = np.isfinite(moves).sum(axis=0)
    variance = np.nansum(moves**2, axis=0) / np.maximum(steps, 1) / step_of(known)
    deviation = np.sqrt(np.where((steps >= _FEWEST_ROWS / 2) & (variance > 0), variance, np.nan) * horizons[:, None])
    edges = known.values[-1] + scipy.special.ndtri(_EDGES)[..., None, None] * deviation
    return _scored(normal_crps(known.values[-1], deviation, outcomes), edges, outcomes)


def _scored(score: Floats, edges: Floats, outcomes: Floats) -> Floats:
    """The CRPS, and then whether the outcome was within each band."""
    inside = (edges[:, 0] <= outcomes) & (outcomes <= edges[:, 1])
    return np.where(np.isfinite(score), [score, *inside], np.nan)


def _window(known: RateHistory, name: str, progress: Progress) -> RateHistory:
    if name == "whole":
        return known
    tested = find_breaks(known, BreakSettings(), progress, whole=False)[0]
    shortest = known.dates[-min(max(_SHORTEST_WINDOW, round(1 / step_of(known))), len(known))]
    return known.take_rows(known.dates >= min(max(own.last for own in tested)[2], shortest))


def _run(job: Job, settings: BacktestSettings, progress: Progress) -> Report:
    dataset = job.dataset("rates")
    rates, horizons = dataset.rates, np.unique(settings.horizons)
    step_of(rates)
    if (horizons * 4 % 1).any():
        raise InputError("The horizons must be whole quarters, such as 0.25, 0.5 or 1.", setting="horizons")
    is_curve = np.sum(rates.tenors > 0) > 1 and np.nanmax(rates.tenors) >= 0.5
    models = dict.fromkeys(settings.models or (("log-ou", "hjm", "bgm") if is_curve else ("log-ou", "cev")))
    origins, windows = _origins(rates, horizons, settings), dict.fromkeys(settings.windows)
    market = cache(partial(market_of, dataset, settings))
    shape = (1 + len(BANDS), len(origins), len(horizons), len(rates.names))
    records = {
        (model, window): Record(FORECASTERS[model].title, window, shape) for model in models for window in windows
    }
    walk, starts = Record(RANDOM_WALK, "whole", shape), np.full(len(origins), "NaT", dtype="datetime64[D]")
    for number, origin in enumerate(origins.tolist()):
        progress.update(number / len(origins), f"Forecasting from {rates.dates[origin]}")
        quiet = progress.quiet()
        lately = np.isfinite(rates.values[: origin + 1][-2 * _FEWEST_ROWS :])
        if not (quoted := np.flatnonzero(lately[-1] & (lately.sum(axis=0) >= _FEWEST_ROWS)).tolist()):
            continue
        so_far = rates.take_rows(slice(origin + 1)).take_series(quoted)
        outcomes = _outcomes(rates, origin, horizons)[:, quoted]
        walk.scores[:, number][..., quoted] = _random_walk(so_far, horizons, outcomes)
        for window in windows:
            try:
                known = Known(_window(so_far, window, quiet), market, quiet)
            except InputError as error:
                for model in models:
                    records[model, window].refusals[rates.dates[origin]] = error
                continue
            if window != "whole":
                starts[number] = known.rates.dates[0]
            for model in models:
                # The seed is the date's own, so that a forecast does not depend on what else is tested.
                rng = np.random.default_rng([settings.seed, origin])
                try:
                    draws = FORECASTERS[model].draws(
                        known, Request(horizons, settings.paths, settings.shift, rng, quiet)
                    )
                except InputError as error:
                    records[model, window].refusals[rates.dates[origin]] = error
                    continue
                with np.errstate(invalid="ignore"):  # a forecast that runs away gets no score
                    scored = _scored(crps(draws, outcomes), np.quantile(draws, _EDGES, axis=-1), outcomes)
                records[model, window].scores[:, number][..., quoted] = scored

    ranked = ranking([walk, *records.values()], rates, rates.dates[origins], horizons, starts)
    notes = [
        info("Each forecast uses only the rates up to its date: for the fit, its orders and factors, and the break."),
        info(f"A series is forecast once it has {_FEWEST_ROWS} recent values."),
        *[
            info(
                f"An after-break window has at least {_SHORTEST_WINDOW} rows and a year, even if it "
                "then holds the break."
            )
        ]
        * ("after-break" in windows),
        info("The random walk is normal about the last rate, with the variance of all the moves up to that date."),
        *(
            [info(f"Rates were shifted by {settings.shift:g}% for all but HJM and the random walk.")]
            * bool(settings.shift)
        ),
        *(market().notes if is_curve and {"hjm", "bgm"} & set(models) else ()),
    ]
    return Report(
        "Ranking of the models",
        (ranked.finding,),
        ranked.figures,
        ranked.charts,
        ranked.tables,
        (*ranked.notes, *notes, *step_notes(rates), *data_notes(dataset, rates)),
    )


BACKTEST = Analysis(
    "backtest",
    "Rank the models",
    "Fit the models again on past dates, and rank their forecasts against a random walk.",
    "Backtest",
    BacktestSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_market_history),),
)
