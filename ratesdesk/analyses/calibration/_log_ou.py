"""Calibrating the correlated log-OU model by tenor."""

from collections.abc import Iterator

import numpy as np

from ratesdesk.analyses.calibration._estimates import correlation_columns
from ratesdesk.analyses.calibration._series_input import ShiftSettings, step_notes, step_of
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    data_notes,
    has_market_history,
)
from ratesdesk.core import (
    Array,
    Calibration,
    Chart,
    Figure,
    Floats,
    Job,
    Note,
    Progress,
    RateHistory,
    Report,
    Table,
    Trace,
    column,
    info,
    listing,
    percent,
    text_column,
    warning,
)
from ratesdesk.quant import LogOU, fit_log_ou
from ratesdesk.quant.models import LogOUFit

DICKEY_FULLER_5_PCT = -2.86  # with a constant, in large samples
_PARAMETERS = ("start", "speed", "log_level", "volatility", "correlation")


def fit_rates(rates: RateHistory, shift: float) -> LogOUFit:
    step = step_of(rates)
    # An empty row in each gap keeps a move across it from counting as one step.
    gaps = np.flatnonzero(rates.gaps()) + 1
    values, dates = np.insert(rates.values, gaps, np.nan, axis=0), np.insert(rates.dates, gaps, rates.dates[gaps])
    return fit_log_ou(values, step, names=rates.names, shift=shift / 100, labels=dates.tolist())


def calibration_of(command: str, model: LogOU, rates: RateHistory, title: str = "log-OU") -> Calibration:
    parameters = {name: getattr(model, name).tolist() for name in _PARAMETERS}
    return Calibration(command, title, rates, {"names": list(model.names), "shift": model.shift, **parameters})


def _run(job: Job, settings: ShiftSettings, progress: Progress) -> Report:
    dataset = job.dataset("rates")
    rates = dataset.rates
    fit = fit_rates(rates, settings.shift)
    model = fit.model
    charts = [level_chart(fit, index) for index in np.argsort(~fit.level_identified, kind="stable").tolist()]
    if len(model.names) > 1:
        charts.append(Chart("Correlation of shocks", heatmap="correlation"))
    return Report(
        "Log-OU calibration",
        (f"Fitted to {rates.span}. {_finding(fit)}",),
        _figures(fit),
        tuple(charts),
        (parameters_table(fit), correlation_table(model), history_table(rates, fit)),
        (*fit_notes(fit), *coverage_notes(rates, fit), *data_notes(dataset, rates)),
        calibration=calibration_of("log-ou", model, rates),
    )


def _range(values: Floats, form: str) -> str:
    return " to ".join(dict.fromkeys(format(value, form) for value in (values.min(), values.max())))


def _unproven(fit: LogOUFit) -> Array:
    """The series with a level, for which a random walk cannot be ruled out all the same."""
    return fit.level_identified & ((fit.slope - 1) / fit.slope_error > DICKEY_FULLER_5_PCT)


def _finding(fit: LogOUFit) -> str:
    model, known = fit.model, fit.level_identified
    if not known.any():
        return "The data do not show a long-run level for any series, so trust the model over short horizons only."
    text = (
        f"In the model, {listing(np.array(model.names)[known], 10)} {'revert' if known.sum() > 1 else 'reverts'} to "
        f"a long-run level of {_range(model.level[known], '.2%')}, and half of a shock fades in "
        f"{_range(model.half_life[known], '.2g' if model.half_life[known].max() < 10 else '.1f')} years."
    )
    if _unproven(fit).any():
        text += " The evidence for that is weak: a random walk cannot be ruled out."
    return text


def _figures(fit: LogOUFit) -> tuple[Figure, ...]:
    model = fit.model
    pairs = model.correlation[np.triu_indices(len(model.names), 1)]
    return (
        Figure("Levels identified", f"{fit.level_identified.sum()} of {len(model.names)}"),
        Figure("Volatility of the log rate", _range(model.volatility, ".0%")),
        *([Figure("Correlations", _range(pairs, ".2f"))] if len(pairs) else []),
    )


def parameters_table(fit: LogOUFit) -> Table:
    model = fit.model
    level_error = (model.level + model.shift) * np.where(fit.level_identified, fit.log_level_error, np.nan)
    columns = (
        text_column("series", "Series", model.names),
        column("speed", "Speed κ (a year)", model.speed, 4),
        column("speed_se", "s.e. of κ", fit.speed_error, 4),
        column("level_pct", "Level θ (%)", model.level * 100, 4),
        column("level_se_pct", "s.e. of θ (%)", level_error * 100, 4),
        column("level_identified", "Level identified", fit.level_identified),
        column("volatility", "Volatility σ", model.volatility, 4),
        column("volatility_se", "s.e. of σ", fit.volatility_error, 4),
        column("half_life_years", "Half-life (years)", model.half_life, 2),
        column("ar_slope", "AR slope", fit.slope, 5),
        column("last_pct", "Last rate (%)", percent(model.start), 3),
        column("steps", "Steps used", fit.steps, 0),
    )
    return Table("parameters", "Parameters", columns)


def correlation_table(model: LogOU) -> Table:
    return Table("correlation", "Correlation", correlation_columns(model.names, model.correlation))


def history_table(rates: RateHistory, fit: LogOUFit) -> Table:
    columns = [column("date", "Date", rates.dates)]
    for index, name in enumerate(rates.names):
        columns.append(column(f"rate_{index + 1}_pct", f"{name} (%)", percent(rates.values[:, index]), 3))
        if fit.level_identified[index]:
            level = np.full(len(rates), fit.model.level[index] * 100)
            columns.append(column(f"level_{index + 1}_pct", f"{name} level (%)", level, 3))
    return Table("history", "History used", tuple(columns), main=False)


def level_chart(fit: LogOUFit, index: int) -> Chart:
    name = fit.model.names[index]
    traces = [Trace(name, "history", "date", f"rate_{index + 1}_pct")]
    if fit.level_identified[index]:
        traces.append(Trace("Long-run level θ", "history", "date", f"level_{index + 1}_pct", "dashed"))
    title = f"{name} and its level" if fit.level_identified[index] else f"{name}: no clear level"
    return Chart(title, "Date", "Rate (%)", tuple(traces), group="levels")


def fit_notes(fit: LogOUFit) -> Iterator[Note]:
    names, walks = np.array(fit.model.names), fit.slope >= 1
    if walks.any():
        yield warning(
            f"No mean reversion in {listing(names[walks], 20)}: the AR slope is 1 or more, so the level is not "
            "identified. The speed is set to 0, a random walk in the log rate. Try a longer or calmer period."
        )
    if (vague := ~fit.level_identified & ~walks).any():
        yield warning(
            f"The level is not identified for {listing(names[vague], 20)}: reversion is too slow for this sample to "
            "show where it leads. Do not rely on θ or on long horizons; try another period."
        )
    if (weak := _unproven(fit)).any():
        yield info(
            f"A random walk cannot be ruled out for {listing(names[weak], 20)} (Dickey-Fuller, 5%). Speeds from "
            "such samples are biased upwards, and their standard errors are only a rough guide."
        )
    if fit.model.shift:
        yield info(
            f"Rates were shifted by {fit.model.shift * 100:g}%. The level is shown without the shift; "
            "speed and volatility are those of the shifted rate.",
            "shift",
        )


def coverage_notes(rates: RateHistory, fit: LogOUFit) -> Iterator[Note]:
    names, steps = np.array(rates.names), len(rates) - 1
    if (short := fit.steps < steps).any():
        lost = listing(f"{name} {own:,}" for name, own in zip(names[short], fit.steps[short], strict=True))
        yield info(f"Steps across missing values or dates are not used. Of {steps:,} steps, these remain: {lost}.")
    if fit.common_steps < steps and len(names) > 1:
        level = warning if fit.common_steps < steps / 2 else info
        yield level(f"Correlations rest on the {fit.common_steps:,} of {steps:,} steps that all series share.")
    if (ended := np.isnan(rates.values[-1])).any():
        last = listing(f"{names[i]} ({rates.take_series([i]).dates[-1]})" for i in np.flatnonzero(ended).tolist())
        yield warning(f"No value on {rates.dates[-1]} for {last}: scenarios start from those older ones.")
    yield from step_notes(rates)


LOG_OU = Analysis(
    "log-ou",
    "Log-OU by tenor",
    "Estimate mean reversion, level and volatility for each tenor, and the correlations between them.",
    "Calibrate",
    ShiftSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_market_history),),
    restore=lambda calibration: LogOU(**calibration.parameters),
)
