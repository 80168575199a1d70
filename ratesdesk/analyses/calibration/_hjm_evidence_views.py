"""The tables and charts of the evidence in an HJM calibration: accuracy, significant factors, and constant or cubic."""

import numpy as np

from ratesdesk.analyses.calibration._hjm_views import MATURITY, factor_names, forward_columns
from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Column, Style, Table, Trace, column, count, info, stacked, text_column
from ratesdesk.quant.models import HELD_OUT, HJMStudy, Significance, Volatility

_SIGNIFICANCE_NAMES = {
    Significance.NOT_SIGNIFICANT: "Not significant",
    Significance.CONSTANT: "Constant",
    Significance.CUBIC_FROM_ZERO: "Cubic from zero",
    Significance.CUBIC_WITH_FLOOR: "Cubic with a floor",
}
_SIGNIFICANCE_COLOURS = {  # positions in the palette, as in the paper's Exhibit IX
    Significance.NOT_SIGNIFICANT: 7,
    Significance.CONSTANT: 1,
    Significance.CUBIC_FROM_ZERO: 2,
    Significance.CUBIC_WITH_FLOOR: 0,
}


def accuracy_section(study: HJMStudy) -> Section:
    """How well each forward is explained, by the number of factors and the kind of volatility."""
    factor_counts = list(study.fits[Volatility.CONSTANT])
    forward_count = len(study.kept.rmse)
    constant = study.fits[Volatility.CONSTANT].values()
    cubic = study.fits[Volatility.CUBIC].values()
    r2 = {
        Volatility.CONSTANT: column(
            "adjusted_r2", "Adjusted R², constant", np.concatenate([fit.adjusted_r2 for fit in constant]), 4
        ),
        Volatility.CUBIC: column(
            "cubic_r2", "Adjusted R², cubic", np.concatenate([fit.adjusted_r2 for fit in cubic]), 4
        ),
    }
    rmse = {
        Volatility.CONSTANT: column(
            "rmse_bp", "RMSE, constant (bp)", 1e4 * np.concatenate([fit.rmse for fit in constant]), 2
        ),
        Volatility.CUBIC: column(
            "cubic_rmse_bp", "RMSE, cubic (bp)", 1e4 * np.concatenate([fit.rmse for fit in cubic]), 2
        ),
    }
    measures = (*r2.values(), *rmse.values())
    columns = (
        column("factors", "Factors", np.repeat(factor_counts, forward_count), 0),
        *forward_columns(np.tile(np.arange(1, forward_count + 1), len(factor_counts))),
        column("changes", "Changes", np.concatenate([fit.observations for fit in constant]), 0),
        *measures,
    )
    medians = (
        column("factors", "Factors", factor_counts, 0),
        *(_medians(measure, forward_count) for measure in measures),
    )
    r2_charts = _accuracy_charts(
        study,
        r2,
        name="Adjusted R²",
        y_label="Adjusted R²",
        caption="A factor's own forward is explained in full, by construction.",
    )
    rmse_charts = _accuracy_charts(
        study, rmse, name="RMSE", y_label="RMSE (bp)", caption="What the factors leave of each forward's 91-day change."
    )
    return Section(
        tables=(
            Table("median_accuracy", "Typical accuracy", medians),
            Table("accuracy", "Accuracy", columns, main=False),
        ),
        charts=(*r2_charts, *rmse_charts),
    )


def _medians(measure: Column, forward_count: int) -> Column:
    """The median over the forwards, for each number of factors."""
    medians = np.median(measure.values.reshape(-1, forward_count), axis=1)
    return column(measure.key, f"Median {measure.label}", medians, measure.decimals)


def _accuracy_charts(
    study: HJMStudy, measures: dict[Volatility, Column], *, name: str, y_label: str, caption: str
) -> list[Chart]:
    """A chart for each kind of volatility, starting with the one that is kept."""
    forward_count = len(study.kept.rmse)
    style: Style = "line" if forward_count > 1 else "points"
    charts = []
    for volatility in sorted(Volatility, key=lambda volatility: volatility != study.volatility):
        traces = tuple(
            Trace(
                label=count(factor_count, "factor"),
                table="accuracy",
                x="years",
                y=measures[volatility].key,
                style=style,
                rows=(number * forward_count, (number + 1) * forward_count),
            )
            for number, factor_count in enumerate(study.fits[volatility])
        )
        title = f"{name}, {volatility} volatility"
        charts.append(
            Chart(title=title, x_label=MATURITY, y_label=y_label, traces=traces, group="fit", caption=caption)
        )
    return charts


def significance_section(study: HJMStudy) -> Section:
    """Which factors move which forwards, and with what kind of volatility."""
    names = factor_names(study.fullest(Volatility.CUBIC).model)
    parts = {}
    colours = {}
    for significance, label in _SIGNIFICANCE_NAMES.items():
        rows, factors = np.nonzero(study.significance == significance)
        parts[label] = (
            *forward_columns(rows + 1),
            column("factor", "Factor", factors + 1, 0),
            text_column("maturity", "Factor's maturity", (names[factor] for factor in factors)),
        )
        colours[label] = _SIGNIFICANCE_COLOURS[significance]
    table = stacked("significance", "Significant factors", "kind", "Volatility", parts)

    constant_pairs = int(np.sum(study.significance == Significance.CONSTANT))
    significant_pairs = int(np.sum(study.significance >= Significance.CONSTANT))
    chart = Chart(
        title="Significant factors",
        x_label=MATURITY,
        y_label="Factor",
        traces=tuple(
            Trace(label, table.name, x="years", y="factor", style="points", rows=span, colour=colours[label])
            for label, span in table.groups("kind").items()
        ),
        caption=(
            f"Volatility is constant in {constant_pairs:,} of {count(significant_pairs, 'significant pair')} of "
            "factor and forward. The tests are at 5%, by Newey-West. Neighbouring cells share their evidence, so "
            "chance alone can colour a whole stretch."
        ),
        y_names=tuple(names),
    )
    return Section(tables=(table,), charts=(chart,))


def comparison_section(study: HJMStudy) -> Section:
    """The evidence for constant and for cubic volatility."""
    volatilities = list(Volatility)
    rows = [study.comparison.evidence[volatility] for volatility in volatilities]
    columns = (
        text_column("volatility", "Volatility", (volatility.value for volatility in volatilities)),
        column("log_likelihood", "Log-likelihood", [row.log_likelihood for row in rows], 1),
        column("parameters", "Parameters", [row.parameters for row in rows], 0),
        column("aic", "AIC", [row.aic for row in rows], 1),
        column("held_out", "Held-out log-likelihood", [row.held_out for row in rows], 1),
        column("kept", "Kept", [volatility == study.volatility for volatility in volatilities]),
    )
    text = (
        "The likelihoods count overlapping changes as separate quarters. "
        f"The last {HELD_OUT:.0%} of dates are held out."
    )
    return Section(
        tables=(Table("volatility", "Constant or cubic", columns),),
        notes=(info(text),),
        finding=_comparison_finding(study),
    )


def _comparison_finding(study: HJMStudy) -> str:
    comparison, kept = study.comparison, study.volatility
    by_aic = comparison.by_aic
    if comparison.by_held_out is None:
        evidence = f"AIC favours {by_aic} volatility, but the history is too short to test that on held-out dates"
    elif comparison.by_held_out == by_aic:
        evidence = f"Both AIC and held-out dates favour {by_aic} volatility"
    else:
        evidence = f"AIC favours {by_aic} volatility, but held-out dates do not"

    if kept != comparison.better:
        return f"{evidence}; {kept} is kept as you chose."
    if comparison.by_held_out != by_aic:
        return f"{evidence}; {kept} is kept."
    return f"{evidence}."
