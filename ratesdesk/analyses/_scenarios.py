"""Scenarios from a saved calibration."""

import math
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses._analysis import Analysis
from ratesdesk.analyses._models import MODELS
from ratesdesk.core._arrays import Array, Floats, percent
from ratesdesk.core._errors import InputError
from ratesdesk.core._history import FREQUENCIES, RateHistory
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job
from ratesdesk.core._report import (
    Chart,
    Column,
    Figure,
    Report,
    Table,
    Trace,
    column,
    info,
    text_column,
    warning,
)
from ratesdesk.core._settings import Settings, setting
from ratesdesk.core._words import count, listing
from ratesdesk.quant import RateModel
from ratesdesk.quant.simulation._engine import simulate_blocks

_LEVELS = (5, 25, 50, 75, 95)
_MOST_VALUES = 50_000_000  # simulated rates held at once: 400 MB
_DRAWN_PATHS = 1_000
_MOST_DATES = 1_500


@dataclass(frozen=True)
class ScenarioSettings(Settings):
    paths: int = setting(10_000, "Paths", "How many paths to simulate.", bounds=(10, 1_000_000))
    horizon: float = setting(5.0, "Horizon", "How far ahead to simulate.", unit="years", bounds=(0.001, 100))
    time_step: str = setting(
        "monthly",
        "Time step",
        "The spacing of the simulated dates. No model is approximated by a longer one.",
        choices={name: name.capitalize() for name in FREQUENCIES},
    )
    seed: int = setting(1, "Seed", "The same seed gives the same scenarios.", bounds=(0, 10**12))
    measure: str = setting(
        "real-world",
        "Measure",
        "Real-world scenarios follow the history; risk-neutral ones would reprice today's curve.",
        choices={"real-world": "Real-world", "risk-neutral": "Risk-neutral"},
        advanced=True,
    )
    threads: int | None = setting(
        None,
        "Threads",
        "The result is the same for any number.",
        bounds=(1, 256),
        blank="All cores",
        advanced=True,
    )


def _run(job: Job, settings: ScenarioSettings, progress: Progress) -> Report:
    calibration = job.calibration
    if calibration is None or (restore := MODELS[calibration.model].restore) is None:
        raise InputError("Calibrate a model first.")
    title, rates = calibration.title, calibration.history
    if settings.measure != "real-world":
        raise InputError(
            f"The model ({title}) describes history and has no risk-neutral form. Use the real-world measure.",
            setting="measure",
            suggestion="real-world",
        )
    model = restore(calibration)
    per_year = FREQUENCIES[settings.time_step].per_year
    if (
        calibration.discrete
        and (own := FREQUENCIES[rates.frequency or ""]).per_year * min(settings.horizon, 1 / per_year) < 0.999
    ):
        raise InputError(
            f"This model moves once a {own.period}, so the time step and the horizon cannot be shorter.",
            setting="time_step",
            suggestion=rates.frequency if own.per_year < per_year else None,
        )
    times = np.minimum(np.arange(1, math.ceil(settings.horizon * per_year - 1e-9) + 1) / per_year, settings.horizon)
    kept = _reported_steps(len(times), per_year, settings.paths * len(model.names))
    quantiles, ends, lost = _quantiles(model, times, kept, settings, progress)
    years = np.append(0.0, times[kept])
    dates = rates.dates[-1] + np.round(years * 365.25).astype(int)

    notes = [info("These are real-world scenarios: they follow the history, and are not market prices.")]
    if len(kept) < len(times):
        notes.append(info(f"To bound memory, quantiles are given for {len(kept):,} of the {len(times):,} steps."))
    if (wild := quantiles[-1].max(axis=1) > 0.5).any():
        names = listing(np.array(model.names)[wild])
        notes.append(warning(f"The 95% quantile passes 50% for {names}. Use a shift or a shorter horizon."))
    if 0 < (past := (rates.dates[-1] - rates.dates[0]).astype(int) / 365.25) < settings.horizon / 2:
        text = f"The horizon is over twice the {past:.1f} years of history, whose trend the scenarios carry on."
        notes.append(warning(f"{text} Use a shorter horizon or more dates.", "horizon"))
    if lost:
        text = f"{lost:.2%} of the paths run away to infinite rates, and count as above every quantile."
        notes.append(warning(f"{text} A model with a constant γ does not do this."))
    if calibration.discrete and rates.frequency != settings.time_step:
        notes.append(info(f"The model moves in {rates.frequency} steps, so each date shows the nearest step."))
    tenors = rates.tenors
    lead = int(np.argmin(np.nan_to_num(np.abs(tenors - 10), nan=np.inf)))
    low, _, median, _, high = percent(quantiles[:, lead, -1])
    name, after = model.names[lead], f"{settings.horizon:g} year{'' if settings.horizon == 1 else 's'}"
    seen = rates.take_series([lead]).dates[-1]
    order = [lead, *(index for index in range(len(tenors)) if index != lead)]
    charts = [_fan(model.names[index], index, len(years), len(rates) == 1) for index in order]
    joint = []
    if len(tenors) == 2:
        pair = (column(f"rate_{i + 1}_pct", f"{own} (%)", percent(ends[i]), 3) for i, own in enumerate(model.names))
        joint.append(Table("joint", "Joint outcomes", tuple(pair), main=False))
        marks = (Trace(f"The first {count(ends.shape[1], 'path')}", "joint", "rate_1_pct", "rate_2_pct", "points"),)
        charts.append(Chart(f"Both rates in {after}", f"{model.names[0]} (%)", f"{model.names[1]} (%)", marks))
    elif len(tenors) > 1 and (np.diff(np.sort(tenors)) > 0).all():
        today = Trace("Today", "horizon", "tenor_years", "start_pct", "dashed", colour=1)
        traces = (*_bands("horizon", "tenor_years", None), today)
        charts.append(Chart(f"All tenors in {after}", "Tenor (years)", "Rate (%)", traces))
    return Report(
        f"Scenarios over {after}",
        (
            f"In {after}, {name} has a median of {median:.2f}%, against {model.start[lead]:.2%} on "
            f"{seen}. Nine in ten of the {count(settings.paths, 'simulated path')} end between "
            f"{low:.2f}% and {high:.2f}%. The model is {title}.",
        ),
        (
            Figure(f"{name[:16]} today", f"{model.start[lead]:.2%}"),
            Figure("5% quantile", f"{low:.2f}%"),
            Figure("Median", f"{median:.2f}%"),
            Figure("95% quantile", f"{high:.2f}%"),
        ),
        tuple(charts),
        (
            _horizon_table(model, tenors, quantiles[:, :, -1]),
            _quantile_table(model, years, dates, quantiles),
            _recent(rates, model, settings.horizon),
            *joint,
        ),
        (*notes, *calibration.notes),
    )


def _reported_steps(steps: int, per_year: int, values_a_step: int) -> Array:
    """Every step if memory allows; else evenly spaced ones that include whole years and the horizon."""
    room = min(_MOST_VALUES // values_a_step, _MOST_DATES)
    if room < 1:
        raise InputError(f"Paths times series may be {_MOST_VALUES:,} at most. Use fewer paths.", setting="paths")
    strides = (stride for stride in range(1, steps + 1) if per_year % stride == 0 or stride % per_year == 0)
    stride = next((stride for stride in strides if math.ceil(steps / stride) <= room), steps)
    return np.union1d(np.arange(stride - 1, steps, stride), steps - 1)


def _quantiles(
    model: RateModel, times: Floats, kept: Array, settings: ScenarioSettings, progress: Progress
) -> tuple[Floats, Floats, float]:
    """(levels, series, dates), starting with today; where the first paths end; and the share that ran away."""
    rates = simulate_blocks(model, times, kept, settings.paths, settings.seed, settings.threads, progress)
    finite = np.isfinite(rates[-1]).all(axis=0)
    ends = rates[-1][:, np.flatnonzero(finite)[:_DRAWN_PATHS]]
    quantiles = np.empty((len(_LEVELS), len(model.names), len(kept) + 1))
    quantiles[:, :, 0] = model.start
    for index, own in enumerate(rates):
        progress.update(0.8 + 0.2 * index / len(rates), "Taking quantiles")
        own.sort(axis=1)
        if not np.isfinite(own[:, [0, math.ceil(0.96 * (settings.paths - 1))]]).all():
            raise InputError(
                f"Too many paths run away to infinite rates within {times[kept[index]]:.1f} years. Use a shorter "
                "horizon, a shift or another model.",
                setting="horizon",
            )
        quantiles[:, :, index + 1] = np.percentile(own, _LEVELS, axis=1)
    return quantiles, ends, float(1 - finite.mean())


def _quantile_columns(quantiles: Floats) -> list[Column]:
    return [
        column(
            f"p{level:02}_pct",
            "Median (%)" if level == 50 else f"{level}% quantile (%)",
            percent(own.ravel()),
            3,
        )
        for level, own in zip(_LEVELS, quantiles, strict=True)
    ]


def _horizon_table(model: RateModel, tenors: Floats, quantiles: Floats) -> Table:
    order = np.argsort(tenors, kind="stable")
    columns = (
        text_column("series", "Series", np.array(model.names, dtype=object)[order]),
        column("tenor_years", "Tenor (years)", tenors[order], 2),
        column("start_pct", "Today (%)", percent(model.start[order]), 3),
        *_quantile_columns(quantiles[:, order]),
    )
    return Table("horizon", "At the horizon", columns)


def _quantile_table(model: RateModel, years: Floats, dates: Array, quantiles: Floats) -> Table:
    columns = (
        column("years", "Years", np.tile(years, len(model.names)), 3),
        column("date", "Date", np.tile(dates, len(model.names))),
        text_column("series", "Series", (name for name in model.names for _ in years)),
        *_quantile_columns(quantiles),
    )
    return Table("quantiles", "Quantiles", columns, main=False)


def _recent(rates: RateHistory, model: RateModel, horizon: float) -> Table:
    recent = rates.take_rows(rates.dates >= rates.dates[-1] - round(365.25 * max(horizon, 1)))
    columns = (
        column(f"rate_{index + 1}_pct", f"{name} (%)", percent(recent.values[:, recent.names.index(name)]), 3)
        for index, name in enumerate(model.names)
    )
    return Table("history", "Recent history", (column("date", "Date", recent.dates), *columns), main=False)


def _bands(table: str, x: str, rows: tuple[int, int] | None) -> tuple[Trace, ...]:
    return (
        Trace("5% to 95%", table, x, "p05_pct", "band", "p95_pct", rows, colour=0),
        Trace("25% to 75%", table, x, "p25_pct", "band", "p75_pct", rows, colour=0),
        Trace("Median", table, x, "p50_pct", rows=rows, colour=0),
    )


def _fan(name: str, index: int, dates: int, lone: bool) -> Chart:
    history = Trace("History", "history", "date", f"rate_{index + 1}_pct", "points" if lone else "line", colour=1)
    traces = (*_bands("quantiles", "date", (index * dates, (index + 1) * dates)), history)
    return Chart(f"Scenarios for {name}", "Date", "Rate (%)", traces, group="fans")


SCENARIOS = Analysis(
    "scenarios",
    "Scenarios",
    "Simulate future rates from a calibrated model.",
    "Simulate",
    ScenarioSettings,
    _run,
    needs_calibration=True,
    inputs=("Data", "More data, for a copula"),
    fewest_inputs=0,
)
