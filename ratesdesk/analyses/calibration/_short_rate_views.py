"""What the fitted short-rate models imply, set against the data: their drift, their diffusion and their forecasts."""

from collections.abc import Mapping

import numpy as np
import scipy

from ratesdesk.analyses.calibration._series_input import step_of
from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    FREQUENCIES,
    Chart,
    Column,
    Figure,
    Floats,
    RateHistory,
    Table,
    Trace,
    column,
    info,
    listing,
    percent,
    text_column,
)
from ratesdesk.quant import ShortRateModel
from ratesdesk.quant.models import ShortRateFit, has_long_run, moments_after, moves_by_level

_DRAWN = ("OU", "CIR", "AG", "OU-CEV", "CIR-CEV")  # each has the colour of its position, in every chart
_DATA_COLOUR = 7
_GRID_POINTS = 120
_TOO_FAR = 5  # a line is left off its chart if it reaches this many times as far as the data do


def shapes_section(rates: RateHistory, fits: Mapping[str, ShortRateFit]) -> Section:
    """Each model's diffusion and drift over the range of the history, and those of the history's moves."""
    values = rates.values[:, 0]
    grid = np.linspace(values.min(), values.max(), _GRID_POINTS)
    models = _drawn_models(fits)
    diffusions = {
        name: column(f"diffusion_{name}", f"Diffusion, {name} (%)", 100 * model.diffusion(grid), 3)
        for name, model in models.items()
    }
    drifts = {
        name: column(f"drift_{name}", f"Drift, {name} (%)", 100 * model.drift(grid), 3)
        for name, model in models.items()
    }
    moves = moves_by_level(values, step_of(rates))
    observed_rate = column("rate_pct", "Mean rate (%)", moves.rate_pct, 3)
    observed_drift = column("drift", "Drift (% a year)", moves.drift_pct, 3)
    observed_diffusion = column("diffusion", "Diffusion (% a year)", moves.diffusion_pct, 3)
    modelled = (_rate_column(grid), *diffusions.values(), *drifts.values())
    return Section(
        tables=(
            Table("shapes", "Drift and diffusion", modelled, main=False),
            Table("observed", "Observed by level", (observed_rate, observed_drift, observed_diffusion), main=False),
        ),
        charts=(
            _shape_chart(
                "Diffusion",
                diffusions,
                observed_diffusion,
                caption="How volatility grows with the level of the rate. This is what tells the models apart.",
            ),
            _shape_chart(
                "Drift",
                drifts,
                observed_drift,
                caption="The expected change a year at each level. The data say little about it, as the scatter shows.",
            ),
        ),
    )


def _shape_chart(title: str, lines: Mapping[str, Column], observed: Column, caption: str) -> Chart:
    reach = _TOO_FAR * np.abs(observed.values).max()
    too_far = [name for name, line in lines.items() if np.abs(line.values).max() > reach]
    if too_far:
        caption += f" Too far from the data to draw: {listing(too_far)}."
    near = {name: line for name, line in lines.items() if name not in too_far}
    data = Trace("Data, in groups", table="observed", x="rate_pct", y=observed.key, style="points", colour=_DATA_COLOUR)
    return Chart(
        title=title,
        x_label="Rate (%)",
        y_label="% points a year",
        traces=(*_model_traces("shapes", near), data),
        group="shapes",
        caption=caption,
    )


def distributions_section(rates: RateHistory, fits: Mapping[str, ShortRateFit], kept: str) -> Section:
    """Where each model expects the rate: next period, in a year, and in the long run."""
    step = step_of(rates)
    period = FREQUENCIES[rates.frequency or ""].period
    next_period = _next_period_section(rates, fits, kept, period)
    long_run = _long_run_section(rates, fits, floor=-fits[kept].model.shift)
    low, high = fits[kept].model.quantile([0.05, 0.95], step)
    text = "A blank moment is infinite, or has no closed form: with a time-varying γ only the next period has one."
    return Section(
        tables=(_moments_table(fits, step, period), *next_period.tables, *long_run.tables),
        charts=(*next_period.charts, *long_run.charts),
        notes=(info(text),),
        figures=(Figure(f"Next {period}, 90% range", f"{low:.2%} to {high:.2%}"),),
    )


def _moments_table(fits: Mapping[str, ShortRateFit], step: float, period: str) -> Table:
    horizons = (("next", f"next {period}", step), ("year", "in a year", 1.0), ("long_run", "long run", np.inf))
    columns = [text_column("model", "Model", fits)]
    for key, label, years in horizons:
        means, deviations, medians = percent([moments_after(fit.model, years) for fit in fits.values()]).T
        columns += [
            column(f"{key}_mean_pct", f"Mean, {label} (%)", means, 3),
            column(f"{key}_deviation_pct", f"Deviation, {label} (%)", deviations, 3),
            column(f"{key}_median_pct", f"Median, {label} (%)", medians, 3),
        ]
    return Table("moments", "Moments", tuple(columns))


def _next_period_section(rates: RateHistory, fits: Mapping[str, ShortRateFit], kept: str, period: str) -> Section:
    step = step_of(rates)
    low, high = fits[kept].model.quantile([0.0005, 0.9995], step)
    grid = np.linspace(low, high, _GRID_POINTS)
    models = _drawn_models(fits) | {kept: fits[kept].model}
    densities = _density_columns(models, grid, step)
    cdfs = {name: column(f"cdf_{name}", f"CDF, {name}", model.cdf(grid, step), 4) for name, model in models.items()}
    table = Table("transition", "Next period", (_rate_column(grid), *densities.values(), *cdfs.values()), main=False)

    def chart(title: str, y_label: str, lines: Mapping[str, Column]) -> Chart:
        return Chart(
            title=title,
            x_label="Rate (%)",
            y_label=y_label,
            traces=_model_traces(table.name, lines),
            group="laws",
            caption=f"Where each model expects the rate next {period}, from {rates.values[-1, 0]:.2%}.",
        )

    charts = (chart(f"Density next {period}", "Density", densities), chart(f"CDF next {period}", "Probability", cdfs))
    return Section(tables=(table,), charts=charts)


def _long_run_section(rates: RateHistory, fits: Mapping[str, ShortRateFit], floor: float) -> Section:
    models = {name: model for name, model in _drawn_models(fits).items() if has_long_run(model)}
    if not models:
        return Section()
    values = rates.values[:, 0]
    margin = 0.3 * np.ptp(values)
    # The first point is dropped, since it may be the floor, where a model of positive rates has no density.
    grid = np.linspace(max(values.min() - margin, floor), values.max() + margin, 151)[1:]
    densities = _density_columns(models, grid, np.inf)
    history = column("history", "Density of the history", scipy.stats.gaussian_kde(values * 100)(grid * 100), 4)
    table = Table("long_run", "Long run", (_rate_column(grid), *densities.values(), history), main=False)
    history_trace = Trace("History", table=table.name, x="rate_pct", y=history.key, style="dashed", colour=_DATA_COLOUR)
    chart = Chart(
        title="Long-run density",
        x_label="Rate (%)",
        y_label="Density",
        traces=(*_model_traces(table.name, densities), history_trace),
        group="laws",
        caption="Where each stationary model settles, against where the rate has been.",
    )
    return Section(tables=(table,), charts=(chart,))


def _drawn_models(fits: Mapping[str, ShortRateFit]) -> dict[str, ShortRateModel]:
    return {name: fits[name].model for name in _DRAWN if name in fits}


def _rate_column(grid: Floats) -> Column:
    return column("rate_pct", "Rate (%)", grid * 100, 3)


def _density_columns(models: Mapping[str, ShortRateModel], grid: Floats, years: float) -> dict[str, Column]:
    """Each model's density per percentage point, in `years` from now."""
    return {
        name: column(f"density_{name}", f"Density, {name}", model.density(grid, years) / 100, 4)
        for name, model in models.items()
    }


def _model_traces(table: str, lines: Mapping[str, Column]) -> tuple[Trace, ...]:
    """A line for each model. One that is drawn only because it is kept takes the next free colour."""
    colours = {name: position for position, name in enumerate(_DRAWN)}
    return tuple(
        Trace(name, table=table, x="rate_pct", y=line.key, colour=colours.get(name, len(_DRAWN)))
        for name, line in lines.items()
    )
