"""The tables and charts of a fitted renewal model and its forecast."""

import numpy as np

from ratesdesk.analyses.caps._renewal_input import LAWS, Administered
from ratesdesk.analyses.common import Section
from ratesdesk.core import Array, Chart, Floats, Table, Trace, add_years, column, count, percent, text_column
from ratesdesk.quant.caps import Forecast, dispersion_p_value

SAMPLE_PATHS = 8


def model_tables(rate: Administered) -> tuple[Table, ...]:
    fit, model = rate.fit, rate.fit.model
    parameters = (
        column("intensity", "Phase length η (periods)", [model.intensity], 4),
        column("dispersion", "Dispersion", [model.dispersion], 4),
        column("last_pct", "Last rate (%)", percent([model.start]), 2),
        text_column("phase", "Current phase", ["rising" if model.rising else "falling"]),
        column("age", "Its age (periods)", [model.age], 0),
        column("step_pct", "Step (% points)", percent([model.step]), 3),
        text_column("period", "Period", [rate.frequency.period]),
    )
    up, down = model._moves[:, 0]
    seen, number = np.flatnonzero(up + down), np.arange(len(fit.phase_starts))
    moves = (
        column("move_pct", "Move (% points)", percent(seen * model.step), 3),
        column("rising", "Probability when rising (τ)", up[seen], 4),
        column("falling", "Probability when falling (ζ)", down[seen], 4),
    )
    phases = (
        column("start", "First move", rate.rates.dates[fit.phase_starts]),
        text_column("direction", "Direction", ("rising" if own else "falling" for own in fit.phase_rising)),
        column("periods", "Length (periods)", fit.phase_lengths, 0),
        column("complete", "Complete", (number > 0) & (number < number[-1])),
    )
    laws = (
        text_column("law", "Phase lengths", LAWS.values()),
        column("mean", "Mean (periods)", [rate.mean_length(*own[:2]) for own in rate.laws], 2),
        column("dispersion", "Dispersion", [own.dispersion for own in rate.laws], 4),
        column("log_likelihood", "Log-likelihood", [own.log_likelihood for own in rate.laws], 2),
        column("p_value", "p-value against Poisson", [np.nan, dispersion_p_value(*rate.laws)], 4),
        column("used", "Used", [not model.dispersion, bool(model.dispersion)]),
    )
    return (
        Table("parameters", "Parameters", parameters),
        Table("moves", "Moves", moves, main=False),
        Table("phases", "Phases", phases, main=False),
        Table("lengths", "Law of the lengths", laws, main=False),
    )


def _history(rate: Administered) -> Table:
    fit, values = rate.fit, percent(rate.rates.values[:, 0])
    direction = np.append(
        np.zeros(fit.phase_starts[0]), np.repeat(np.where(fit.phase_rising, 1, -1), fit.phase_lengths)
    )
    # A phase is drawn from the level that it leaves.
    rising, falling = ((direction == sign) | (np.append(direction[1:], 0) == sign) for sign in (1, -1))
    columns = (
        column("date", "Date", rate.rates.dates),
        column("rate_pct", "Rate (%)", values, 3),
        column("snapped_pct", "On the grid (%)", percent(fit.snapped), 3),
        text_column("phase", "Phase", np.array([None, "rising", "falling"])[direction.astype(int)]),
        column("rising_pct", "Rising (%)", np.where(rising, values, np.nan), 3),
        column("falling_pct", "Falling (%)", np.where(falling, values, np.nan), 3),
    )
    return Table("history", "History used", columns, main=False)


def outlook(rate: Administered, forecast: Forecast, steps: Array) -> Section:
    """`steps` are simulated, (periods, paths)."""
    model, periods = rate.fit.model, np.arange(len(forecast.probabilities) + 1)
    lines: list[tuple[str, str, Floats]] = [
        ("p025_pct", "2.5% quantile", forecast.quantile(0.025)),
        ("p50_pct", "Median", forecast.quantile(0.5)),
        ("p975_pct", "97.5% quantile", forecast.quantile(0.975)),
        ("mean_pct", "Mean", forecast.mean()),
    ]
    paths = [
        (f"path_{n}_pct", f"Path {n}", model.start + model.step * own)
        for n, own in enumerate(steps.T[:SAMPLE_PATHS], start=1)
    ]
    columns = (
        column("period", "Period", periods, 0),
        column("date", "Date", add_years(rate.rates.dates[-1:], periods / rate.frequency.per_year)),
        *(column(key, f"{label} (%)", percent(np.append(model.start, own)), 3) for key, label, own in (*lines, *paths)),
    )
    likely = forecast.probabilities[-1] > 1e-5
    last = (
        column("rate_pct", "Rate (%)", percent(forecast.rates[likely]), 3),
        column("probability_pct", "Probability (%)", 100 * forecast.probabilities[-1, likely], 3),
    )
    band = Trace("95% band", "forecast", "date", "p025_pct", "band", "p975_pct", colour=0)
    past = (
        Trace("Rising phase", "history", "date", "rising_pct", "step", colour=1),
        Trace("Falling phase", "history", "date", "falling_pct", "step", colour=2),
    )
    term = count(len(periods) - 1, rate.frequency.period)
    low, median, high = (100 * own[-1] for _, _, own in lines[:3])
    caption = f"In {term} the median is {median:.2f}%, and 95% of outcomes lie from {low:.2f}% to {high:.2f}%."
    samples = tuple(Trace(label, "forecast", "date", key, "step") for key, label, _ in paths)
    bars = (Trace("Probability", "distribution", "rate_pct", "probability_pct", "bars"),)
    return Section(
        (
            Table("forecast", "Forecast", columns, main=False),
            Table("distribution", "Rate at the end", last, main=False),
            _history(rate),
        ),
        (
            Chart(
                "History and forecast",
                "Date",
                "Rate (%)",
                (band, Trace("Median", "forecast", "date", "p50_pct", "step", colour=0), *past),
                caption=caption,
            ),
            Chart(
                "Sample paths", "Date", "Rate (%)", (band, *samples), caption="Simulated paths, against the exact band."
            ),
            Chart(f"The rate in {term}", "Rate (%)", "Probability (%)", bars, caption="Exact, and not simulated."),
        ),
    )
