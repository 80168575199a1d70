"""The simulated distribution of a change in value or in income, with the shocks marked on it."""

from collections.abc import Mapping

import numpy as np

from ratesdesk.analyses.balance._balance_book import Book
from ratesdesk.analyses.balance._outlier_section import MEASURE_NAMES
from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Figure, Floats, Table, Trace, column, money, text_column
from ratesdesk.quant.alm import Distribution, Measure

_QUANTILES = (1, 5, 25, 50, 75, 95, 99)  # percent
_SHORTFALLS = (97.5, 99)
_BINS = 40
_HISTOGRAM_COLOUR = 7


def distribution_section(book: Book, measure: Measure, changes: Floats, shocked: Mapping[str, float]) -> Section:
    """`changes` are by path, and `shocked` gives the change under each shock, by its name."""
    distribution = Distribution.of(changes, _QUANTILES, _SHORTFALLS)
    quantile = distribution.quantiles[1].change
    shortfall = distribution.shortfalls[97.5].change
    of_tier_1 = f" ({abs(quantile) / book.tier_1:.1%} of Tier 1)" if book.tier_1 else ""
    histogram = _histogram_table(measure, changes)
    marks = _mark_table(measure, shocked, height=histogram["paths_pct"].values.max())
    chart = Chart(
        title=f"Change in {MEASURE_NAMES[measure]}",
        x_label=f"In {book.unit}",
        y_label="Paths (%)",
        traces=_traces(histogram, marks),
        caption=_caption(distribution, shocked),
    )
    return Section(
        tables=(_summary_table(measure, distribution), _shock_table(measure, distribution, shocked), histogram, marks),
        charts=(chart,),
        finding=f"On one path in 100, {MEASURE_NAMES[measure]} changes by {money(quantile)}{of_tier_1} or worse; the "
        f"worst 2.5% average {money(shortfall)}.",
        figures=(
            Figure(f"{measure.capitalize()}: 1% quantile", money(quantile)),
            Figure(f"{measure.capitalize()}: 97.5% shortfall", money(shortfall)),
        ),
    )


def _summary_table(measure: Measure, distribution: Distribution) -> Table:
    estimates = {
        "Mean": distribution.mean,
        **{f"{level}% quantile": estimate for level, estimate in distribution.quantiles.items()},
        **{f"Expected shortfall, {level:g}%": estimate for level, estimate in distribution.shortfalls.items()},
    }
    columns = (
        text_column("measure", "Measure", estimates),
        column("change", f"Change in {measure}", [estimate.change for estimate in estimates.values()], 0),
        column("error", "Sampling error", [estimate.error for estimate in estimates.values()], 0),
    )
    return Table(measure.value, measure.capitalize(), columns)


def _shock_table(measure: Measure, distribution: Distribution, shocked: Mapping[str, float]) -> Table:
    as_bad_pct = [100 * distribution.share_at_or_below(change) for change in shocked.values()]
    columns = (
        text_column("shock", "Shock", shocked),
        column("change", f"Change in {measure}", list(shocked.values()), 0),
        column("worse_pct", "Paths as bad or worse (%)", as_bad_pct, 2),
    )
    return Table(f"{measure}_shocks", f"Shocks on {measure}", columns)


def _histogram_table(measure: Measure, changes: Floats) -> Table:
    """The furthest path in 1,000 on each side is counted in the end bin, so that it does not stretch the axis."""
    low, high = np.quantile(changes, [0.001, 0.999])
    counts, edges = np.histogram(changes.clip(low, high), _BINS)
    columns = (
        column("change", "Change", (edges[1:] + edges[:-1]) / 2, 0),
        column("paths_pct", "Paths (%)", 100 * counts / len(changes), 2),
    )
    return Table(f"{measure}_histogram", f"Histogram of {measure}", columns, main=False)


def _mark_table(measure: Measure, shocked: Mapping[str, float], height: float) -> Table:
    """Each shock is marked by an upright line, whose foot and top are two rows."""
    columns = (
        text_column("shock", "Shock", (name for name in shocked for _ in range(2))),
        column("change", f"Change in {measure}", np.repeat(list(shocked.values()), 2), 0),
        column("height", "Line, from and to", np.tile([0, height], len(shocked)), 2),
    )
    return Table(f"{measure}_marks", f"Chart points, {measure}", columns, main=False)


def _traces(histogram: Table, marks: Table) -> tuple[Trace, ...]:
    bars = Trace(label="Paths", table=histogram.name, x="change", y="paths_pct", style="bars", colour=_HISTOGRAM_COLOUR)
    lines = [
        Trace(label=shock, table=marks.name, x="change", y="height", style="dashed", rows=rows, colour=number)
        for number, (shock, rows) in enumerate(marks.groups("shock").items())
    ]
    return (bars, *lines)


def _caption(distribution: Distribution, shocked: Mapping[str, float]) -> str:
    worst = min(shocked, key=lambda name: shocked[name])
    as_bad_pct = 100 * distribution.share_at_or_below(shocked[worst])
    return f"The worst shock, {worst.lower()}, is matched or passed on {as_bad_pct:.2f}% of the paths."
