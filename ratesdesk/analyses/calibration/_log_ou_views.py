"""The tables, charts and notes of one log-OU fit."""

from collections.abc import Iterator

import numpy as np

from ratesdesk.analyses.calibration._estimates import correlation_columns
from ratesdesk.analyses.calibration._series_input import step_notes
from ratesdesk.core import Chart, Note, RateHistory, Table, Trace, column, info, listing, percent, text_column, warning
from ratesdesk.quant import LogOU
from ratesdesk.quant.models import LogOUFit, level_errors, reversion_doubts


def parameters_table(fit: LogOUFit) -> Table:
    model = fit.model
    columns = (
        text_column("series", "Series", model.names),
        column("speed", "Speed κ (a year)", model.speed, 4),
        column("speed_se", "s.e. of κ", fit.speed_error, 4),
        column("level_pct", "Level θ (%)", model.level * 100, 4),
        column("level_se_pct", "s.e. of θ (%)", level_errors(fit) * 100, 4),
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


def _rate_key(position: int) -> str:
    return f"rate_{position + 1}_pct"


def _level_key(position: int) -> str:
    return f"level_{position + 1}_pct"


def history_table(rates: RateHistory, fit: LogOUFit) -> Table:
    """Each series, and its level where that is identified."""
    columns = [column("date", "Date", rates.dates)]
    for position, name in enumerate(rates.names):
        columns.append(column(_rate_key(position), f"{name} (%)", percent(rates.values[:, position]), 3))
        if fit.level_identified[position]:
            level = np.full(len(rates), fit.model.level[position] * 100)
            columns.append(column(_level_key(position), f"{name} level (%)", level, 3))
    return Table("history", "History used", tuple(columns), main=False)


def level_chart(fit: LogOUFit, position: int) -> Chart:
    """One series of the `history_table`."""
    name = fit.model.names[position]
    traces = [Trace(name, table="history", x="date", y=_rate_key(position))]
    if fit.level_identified[position]:
        title = f"{name} and its level"
        traces.append(Trace("Long-run level θ", table="history", x="date", y=_level_key(position), style="dashed"))
    else:
        title = f"{name}: no clear level"
    return Chart(title=title, x_label="Date", y_label="Rate (%)", traces=tuple(traces), group="levels")


def fit_notes(fit: LogOUFit) -> Iterator[Note]:
    """What the data leave in doubt about the parameters."""
    names = np.array(fit.model.names)
    doubts = reversion_doubts(fit)
    if doubts.random_walk.any():
        yield warning(
            f"No mean reversion in {listing(names[doubts.random_walk], 20)}: the AR slope is 1 or more, so the level "
            "is not identified. The speed is set to 0, a random walk in the log rate. Try a longer or calmer period."
        )
    if doubts.too_slow.any():
        yield warning(
            f"The level is not identified for {listing(names[doubts.too_slow], 20)}: reversion is too slow for this "
            "sample to show where it leads. Do not rely on θ or on long horizons; try another period."
        )
    if doubts.unproven.any():
        yield info(
            f"A random walk cannot be ruled out for {listing(names[doubts.unproven], 20)} (Dickey-Fuller, 5%). "
            "Speeds from such samples are biased upwards, and their standard errors are only a rough guide."
        )
    if fit.model.shift:
        yield info(
            f"Rates were shifted by {fit.model.shift * 100:g}%. The level is shown without the shift; "
            "speed and volatility are those of the shifted rate.",
            "shift",
        )


def coverage_notes(rates: RateHistory, fit: LogOUFit) -> Iterator[Note]:
    """What the fit could not use of the history."""
    steps = len(rates) - 1
    remaining = [f"{name} {used:,}" for name, used in zip(rates.names, fit.steps, strict=True) if used < steps]
    if remaining:
        yield info(
            f"Steps across missing values or dates are not used. Of {steps:,} steps, these remain: "
            f"{listing(remaining)}."
        )
    if fit.common_steps < steps and len(rates.names) > 1:
        text = f"Correlations rest on the {fit.common_steps:,} of {steps:,} steps that all series share."
        yield warning(text) if fit.common_steps < steps / 2 else info(text)
    ended = [rates.take_series([position]) for position in np.flatnonzero(np.isnan(rates.values[-1])).tolist()]
    if ended:
        last_dates = listing(f"{series.names[0]} ({series.dates[-1]})" for series in ended)
        yield warning(f"No value on {rates.dates[-1]} for {last_dates}: scenarios start from those older ones.")
    yield from step_notes(rates)
