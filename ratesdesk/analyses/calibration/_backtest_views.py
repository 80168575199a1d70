"""The tables and charts of a backtest."""

import numpy as np

from ratesdesk.analyses.calibration._backtest_forecasts import Forecasts
from ratesdesk.analyses.calibration._backtest_settings import WHOLE
from ratesdesk.analyses.common import Section
from ratesdesk.core import Array, Chart, Column, Floats, Style, Table, Trace, column, in_years, stacked, text_column
from ratesdesk.quant.backtest import BANDS, RANDOM_WALK, Ranking, Standing

_RATIO = "CRPS ÷ random walk's"


def ranking_table(ranking: Ranking, forecasts: Forecasts) -> Table:
    standings = ranking.standings
    entrants = [forecasts.entrants.get(standing.name) for standing in standings]  # None for the random walk
    coverage = np.array([standing.coverage for standing in standings])
    columns = (
        column("rank", "Rank", np.arange(1, len(standings) + 1), 0),
        text_column("model", "Model", (entrant.forecaster.title if entrant else RANDOM_WALK for entrant in entrants)),
        text_column("window", "Fitted on", (entrant.window if entrant else WHOLE for entrant in entrants)),
        column("crps_ratio", _RATIO, [standing.ratio for standing in standings], 3),
        column("p_value", "p-value of the gap", [standing.p_value for standing in standings], 3),
        *_coverage_columns(coverage.T),
        column("crps_bp", "Mean CRPS (bp)", [1e4 * standing.mean_crps for standing in standings], 1),
        column("forecasts", "Forecasts", np.full(len(standings), ranking.cell_forecasts.sum()), 0),
    )
    return Table("ranking", "Ranking", columns)


def _coverage_columns(shares_by_band: Floats) -> list[Column]:
    return [
        column(f"within_{band}_pct", f"In {band}% band (%)", 100 * shares.ravel(), 0)
        for band, shares in zip(BANDS, shares_by_band, strict=True)
    ]


def by_series(ranking: Ranking, forecasts: Forecasts) -> Section:
    """The scores and the coverage of each series at each horizon."""
    by_tenor = np.argsort(forecasts.rates.tenors, kind="stable")
    is_scored = ranking.cell_forecasts.sum(axis=0) > 0
    series = by_tenor[is_scored[by_tenor]]
    parts = {standing.name: _cell_columns(standing, ranking, forecasts, series) for standing in ranking.standings}
    table = stacked("scores", "By series and horizon", "model", "Model", parts)

    def charts(key: str, *, title: str, y_label: str, caption: str) -> list[Chart]:
        """A chart of that column for each horizon, from the longest down."""
        by_horizon = [
            Chart(
                title=f"{title}, {in_years(years)} ahead",
                x_label="Series",
                y_label=y_label,
                traces=_traces_at_horizon(table, key, number, len(series)),
                group=key,
                caption=caption,
            )
            for number, years in enumerate(forecasts.horizons)
        ]
        return by_horizon[::-1]

    score_charts = charts(
        "crps_ratio",
        title="Score",
        y_label=_RATIO,
        caption="CRPS is the typical miss of the whole forecast distribution. Under 1 beats the random walk.",
    )
    coverage_charts = charts(
        "within_90_pct",
        title="Coverage",
        y_label="Outcomes in the 90% band (%)",
        caption="Near 90 is right. Far less is overconfident, and 100 may be too wide.",
    )
    return Section(tables=(table,), charts=(*score_charts, *coverage_charts))


def _cell_columns(standing: Standing, ranking: Ranking, forecasts: Forecasts, series: Array) -> tuple[Column, ...]:
    """One model's rows: for each horizon in turn, the series at those positions."""
    horizons = forecasts.horizons
    names = [forecasts.rates.names[position] for position in series]
    return (
        column("years", "Horizon (years)", np.repeat(horizons, len(series)), 2),
        text_column("series", "Series", names * len(horizons)),
        column("forecasts", "Forecasts", ranking.cell_forecasts[:, series].ravel(), 0),
        column("crps_bp", "CRPS (bp)", 1e4 * standing.cell_crps[:, series].ravel(), 1),
        column("crps_ratio", _RATIO, standing.cell_ratios[:, series].ravel(), 3),
        *_coverage_columns(standing.cell_coverage[:, :, series]),
    )


def _traces_at_horizon(table: Table, key: str, horizon: int, series_count: int) -> tuple[Trace, ...]:
    traces = []
    for model, (model_start, _) in table.groups("model").items():
        start = model_start + horizon * series_count
        style = "points" if series_count == 1 else _line_style(model)
        traces.append(Trace(model, table.name, x="series", y=key, style=style, rows=(start, start + series_count)))
    return tuple(traces)


def _line_style(model: str) -> Style:
    return "dashed" if model == RANDOM_WALK else "line"


def by_date(ranking: Ranking, forecasts: Forecasts) -> Section:
    """How each model's gain over the random walk built up."""
    columns = [
        column("date", "Forecast date", forecasts.dates[ranking.scored_dates]),
        column("after", "After-break window from", forecasts.after_break_starts[ranking.scored_dates]),
    ]
    traces = []
    for place, standing in enumerate(ranking.standings, start=1):
        key = f"gain_{place}_pct"
        columns.append(column(key, f"{standing.name} (%)", 100 * standing.gain_so_far, 1))
        traces.append(Trace(standing.name, "origins", x="date", y=key, style=_line_style(standing.name)))
    chart = Chart(
        title="Gain over the random walk",
        x_label="Forecast date",
        y_label="Gain so far (%)",
        traces=tuple(traces),
        caption="A steady rise is a lasting edge. One step is a single lucky or unlucky date.",
    )
    return Section(tables=(Table("origins", "By forecast date", tuple(columns), main=False),), charts=(chart,))
