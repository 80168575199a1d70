"""The tables and charts of the HJM model that a calibration keeps: its factors and their volatilities."""

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import QUARTER, Array, Chart, Column, Table, Trace, column, info, stacked, tenor_name, text_column
from ratesdesk.quant import HJM
from ratesdesk.quant.models import CUBIC_TERMS, HJMFit, HJMStudy, has_cubic_volatility

MATURITY = "Maturity (years)"
_VOLATILITY = "Quarterly volatility (bp)"
_LEVELS_DRAWN = 41


def forward_columns(quarters: Array) -> tuple[Column, Column]:
    """The columns that say which forward a row is about, from the quarters until it starts."""
    return column("quarter", "Forward", quarters, 0), column("years", MATURITY, (quarters + 1) * QUARTER, 2)


def factor_names(model: HJM) -> list[str]:
    return [tenor_name(years) for years in model.factors]


def factor_table(study: HJMStudy) -> Table:
    fit, sample = study.kept, study.sample
    model = fit.model
    factors = np.arange(study.factor_count)
    drivers = sample.drivers[factors]
    first_dates = np.array([sample.dates[sample.forward_rows(k)][0] for k in drivers.tolist()])
    columns = (
        column("factor", "Factor", factors + 1, 0),
        text_column("maturity", "Maturity", factor_names(model)),
        column("start", "From", first_dates),
        column("changes", "Changes", fit.observations[drivers - 1], 0),
        column("forward_pct", "Forward today (%)", 100 * model.forwards[drivers], 3),
        column("volatility_bp", "Own volatility today (bp)", 1e4 * model.loadings()[drivers - 1, factors], 1),
        column("premium", "Risk premium", model.premium, 3),
    )
    return Table("factors", "Factors", columns)


def volatility_section(study: HJMStudy) -> Section:
    model = study.kept.model
    maturity_table, maturity_chart = _by_maturity(model)
    level_table, level_chart = _by_level(model, study.sample.drivers)
    text = "Coefficients give σ over one quarter, in decimals, as a cubic in the factor's forward less its lower bound."
    if has_cubic_volatility(model):
        text += " Their errors take the factors as known, and so are too small; those of constant volatility do not."
    return Section(
        tables=(maturity_table, level_table, _coefficient_table(study.kept)),
        charts=(maturity_chart, level_chart),
        notes=(info(text),),
    )


def _by_maturity(model: HJM) -> tuple[Table, Chart]:
    today_bp = 1e4 * model.loadings()
    columns = list(forward_columns(np.arange(1, len(model.forwards))))
    traces = []
    for j, name in enumerate(factor_names(model)):
        key = f"factor_{j + 1}_bp"
        columns.append(column(key, f"{name} (bp)", today_bp[:, j], 2))
        traces.append(Trace(name, "loadings", x="years", y=key))
    columns.append(column("total_bp", "All factors (bp)", np.linalg.norm(today_bp, axis=1), 2))
    traces.append(Trace("All factors", "loadings", x="years", y="total_bp", style="dashed"))
    chart = Chart(
        title="Volatility by maturity",
        x_label=MATURITY,
        y_label=_VOLATILITY,
        traces=tuple(traces),
        caption="How far a shock of one standard deviation in each factor moves each forward, at today's rates.",
    )
    return Table("loadings", "Volatility today", tuple(columns), main=False), chart


def _by_level(model: HJM, drivers: Array) -> tuple[Table, Chart]:
    parts = {}
    for j, name in enumerate(factor_names(model)):
        row = drivers[j] - 1
        low, high = model.bounds[row, j]
        # The levels run past both bounds, to show that the volatility is flat there.
        width = high - low
        levels = np.linspace(low - 0.1 * width - 0.001, high + 0.2 * width + 0.001, _LEVELS_DRAWN)
        volatilities = np.array([model.loadings(level)[row, j] for level in levels])
        parts[name] = (
            column("level_pct", "Forward (%)", 100 * levels, 3),
            column("volatility_bp", _VOLATILITY, 1e4 * volatilities, 2),
        )
    table = stacked("functions", "Volatility by level", "factor", "Factor", parts)
    chart = Chart(
        title="Volatility by level",
        x_label="Forward rate (%)",
        y_label=_VOLATILITY,
        traces=tuple(
            Trace(name, table.name, x="level_pct", y="volatility_bp", rows=rows)
            for name, rows in table.groups("factor").items()
        ),
        caption=(
            "Each factor's own volatility, at each level of its forward. It is flat beyond the usual range of the data."
        ),
    )
    return table, chart


def _coefficient_table(fit: HJMFit) -> Table:
    """It has a row for each forward and each factor that moves it."""
    model = fit.model
    rows, factors = np.nonzero(model.volatility.any(axis=2))
    variances = np.diagonal(fit.covariance[rows, factors], axis1=1, axis2=2)
    errors = np.sqrt(np.where(variances > 0, variances, np.nan))
    columns = [
        *forward_columns(rows + 1),
        text_column("factor", "Factor", np.array(factor_names(model))[factors].tolist()),
    ]
    for power in range(CUBIC_TERMS if has_cubic_volatility(model) else 1):
        columns.append(column(f"b{power}", f"b{power}", model.volatility[rows, factors, power], 6))
        columns.append(column(f"b{power}_error", f"b{power} error", errors[:, power], 6))
    low, high = model.bounds[rows, factors].T
    columns.append(column("low_pct", "Lower bound (%)", 100 * low, 3))
    columns.append(column("high_pct", "Upper bound (%)", 100 * high, 3))
    return Table("coefficients", "Coefficients", tuple(columns), main=False)
