"""The tables and charts of a fitted renewal model and its forecast."""

from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.caps._renewal_input import LAWS, AdministeredRate
from ratesdesk.core import Array, Chart, Column, Floats, Table, Trace, add_years, column, count, percent, text_column
from ratesdesk.quant.caps import Forecast, RenewalModel, StepPaths, mean_length, move_probabilities

_SAMPLE_PATHS = 8
_LEAST_CHANCE_SHOWN = 1e-5
_BAND = Trace("95% band", table="forecast", x="date", y="p025_pct", upper="p975_pct", style="band", colour=0)


def direction_name(rising: bool) -> str:
    return "rising" if rising else "falling"


def model_tables(rate: AdministeredRate) -> tuple[Table, ...]:
    return _parameters_table(rate), _moves_table(rate.model), _phases_table(rate), _length_laws_table(rate)


def _parameters_table(rate: AdministeredRate) -> Table:
    model = rate.model
    columns = (
        column("intensity", "Phase length η (periods)", [model.intensity], 4),
        column("dispersion", "Dispersion", [model.dispersion], 4),
        column("last_pct", "Last rate (%)", percent([model.start]), 2),
        text_column("phase", "Current phase", [direction_name(model.rising)]),
        column("age", "Its age (periods)", [model.age], 0),
        column("step_pct", "Step (% points)", percent([model.step]), 3),
        text_column("period", "Period", [rate.frequency.period]),
    )
    return Table("parameters", "Parameters", columns)


def _moves_table(model: RenewalModel) -> Table:
    up, down = move_probabilities(model)
    sizes_seen = np.flatnonzero(up + down)
    columns = (
        column("move_pct", "Move (% points)", percent(sizes_seen * model.step), 3),
        column("rising", "Probability when rising (τ)", up[sizes_seen], 4),
        column("falling", "Probability when falling (ζ)", down[sizes_seen], 4),
    )
    return Table("moves", "Moves", columns, main=False)


def _phases_table(rate: AdministeredRate) -> Table:
    fit = rate.fit
    complete = np.ones(len(fit.phase_starts), dtype=bool)
    complete[[0, -1]] = False
    columns = (
        column("start", "First move", rate.history.dates[fit.phase_starts]),
        text_column("direction", "Direction", map(direction_name, fit.phase_rising)),
        column("periods", "Length (periods)", fit.phase_lengths, 0),
        column("complete", "Complete", complete),
    )
    return Table("phases", "Phases", columns, main=False)


def _length_laws_table(rate: AdministeredRate) -> Table:
    laws = rate.length_laws
    means = [mean_length(rate.fit, law.intensity, law.dispersion) for law in laws]
    is_poisson = not rate.model.dispersion
    columns = (
        text_column("law", "Phase lengths", LAWS.values()),
        column("mean", "Mean (periods)", means, 2),
        column("dispersion", "Dispersion", [law.dispersion for law in laws], 4),
        column("log_likelihood", "Log-likelihood", [law.log_likelihood for law in laws], 2),
        column("p_value", "p-value against Poisson", [np.nan, laws.p_value], 4),
        column("used", "Used", [is_poisson, not is_poisson]),
    )
    return Table("lengths", "Law of the lengths", columns, main=False)


class Outlook(NamedTuple):
    """Where the rate has been, and where the model takes it."""

    tables: tuple[Table, ...]
    forecast_chart: Chart
    paths_chart: Chart
    distribution_chart: Chart


def outlook_of(rate: AdministeredRate, forecast: Forecast, paths: StepPaths) -> Outlook:
    term = count(len(forecast.probabilities), rate.frequency.period)
    sample_paths = {
        f"path_{number}_pct": (f"Path {number}", path)
        for number, path in enumerate(paths.first(_SAMPLE_PATHS).rates.T, start=1)
    }
    path_traces = [
        Trace(label, table="forecast", x="date", y=key, style="step") for key, (label, _) in sample_paths.items()
    ]
    bars = Trace("Probability", table="distribution", x="rate_pct", y="probability_pct", style="bars")
    return Outlook(
        tables=(_forecast_table(rate, forecast, sample_paths), _distribution_table(forecast), _history_table(rate)),
        forecast_chart=_forecast_chart(forecast, term),
        paths_chart=Chart(
            "Sample paths",
            x_label="Date",
            y_label="Rate (%)",
            traces=(_BAND, *path_traces),
            caption="Simulated paths, against the exact band.",
        ),
        distribution_chart=Chart(
            f"The rate in {term}",
            x_label="Rate (%)",
            y_label="Probability (%)",
            traces=(bars,),
            caption="Exact, and not simulated.",
        ),
    )


def period_dates(rate: AdministeredRate, periods: Array) -> Array:
    """Return the dates that lie those numbers of periods after the last rate."""
    return add_years(rate.history.dates[-1:], periods / rate.frequency.per_year)


def _forecast_table(rate: AdministeredRate, forecast: Forecast, sample_paths: dict[str, tuple[str, Floats]]) -> Table:
    """Lay out the forecast from today on. `sample_paths` gives the label and the rates for each column's key."""

    def from_today(key: str, label: str, future_rates: Floats) -> Column:
        return column(key, f"{label} (%)", percent(np.append(rate.model.start, future_rates)), 3)

    periods = np.arange(len(forecast.probabilities) + 1)
    columns = (
        column("period", "Period", periods, 0),
        column("date", "Date", period_dates(rate, periods)),
        from_today("p025_pct", "2.5% quantile", forecast.quantile(0.025)),
        from_today("p50_pct", "Median", forecast.quantile(0.5)),
        from_today("p975_pct", "97.5% quantile", forecast.quantile(0.975)),
        from_today("mean_pct", "Mean", forecast.mean()),
        *(from_today(key, label, path) for key, (label, path) in sample_paths.items()),
    )
    return Table("forecast", "Forecast", columns, main=False)


def _distribution_table(forecast: Forecast) -> Table:
    chances = forecast.probabilities[-1]
    shown = chances > _LEAST_CHANCE_SHOWN
    columns = (
        column("rate_pct", "Rate (%)", percent(forecast.rates[shown]), 3),
        column("probability_pct", "Probability (%)", 100 * chances[shown], 3),
    )
    return Table("distribution", "Rate at the end", columns, main=False)


def _history_table(rate: AdministeredRate) -> Table:
    fit = rate.fit
    rates_pct = percent(rate.values)
    phases = np.full(len(rates_pct), None)  # there is none before the first move
    directions = [direction_name(rising) for rising in fit.phase_rising]
    phases[fit.phase_starts[0] :] = np.repeat(directions, fit.phase_lengths)

    def rates_while(direction: str) -> Floats:
        in_phase = phases == direction
        about_to_be = np.append(in_phase[1:], False)  # a phase is drawn from the level that it leaves
        return np.where(in_phase | about_to_be, rates_pct, np.nan)

    columns = (
        column("date", "Date", rate.history.dates),
        column("rate_pct", "Rate (%)", rates_pct, 3),
        column("snapped_pct", "On the grid (%)", percent(fit.snapped), 3),
        text_column("phase", "Phase", phases),
        column("rising_pct", "Rising (%)", rates_while("rising"), 3),
        column("falling_pct", "Falling (%)", rates_while("falling"), 3),
    )
    return Table("history", "History used", columns, main=False)


def _forecast_chart(forecast: Forecast, term: str) -> Chart:
    low, median, high = (100 * forecast.quantile(level)[-1] for level in (0.025, 0.5, 0.975))
    return Chart(
        "History and forecast",
        x_label="Date",
        y_label="Rate (%)",
        traces=(
            _BAND,
            Trace("Median", table="forecast", x="date", y="p50_pct", style="step", colour=0),
            Trace("Rising phase", table="history", x="date", y="rising_pct", style="step", colour=1),
            Trace("Falling phase", table="history", x="date", y="falling_pct", style="step", colour=2),
        ),
        caption=f"In {term} the median is {median:.2f}%, and 95% of outcomes lie from {low:.2f}% to {high:.2f}%.",
    )
