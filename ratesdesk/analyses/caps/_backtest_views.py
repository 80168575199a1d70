"""The tables and charts of a backtest of caps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import Array, Chart, Column, Floats, Table, Trace, column, stacked, text_column
from ratesdesk.quant.caps import PastCaps, TrackRecord

BP_A_YEAR = "bp a year"
_MARGIN_AXIS = "Cap over the rate (% points)"
_NET_LOSS_LINES = 4
_PAPER_BOXES = (1, 2, 3)  # the margins of the fixed caps in the paper's Figure 4, in points
_BOX_COLUMNS = (  # key, label, percentile
    ("least_bp", "Least (bp)", 0),
    ("p25_bp", "25% quantile (bp)", 25),
    ("p50_bp", "Median (bp)", 50),
    ("p75_bp", "75% quantile (bp)", 75),
    ("most_bp", "Most (bp)", 100),
)


@dataclass(frozen=True, eq=False)
class CapFamily:
    """The fixed caps, or the resetting ones."""

    name: str
    margins: Floats  # in points over the rate, in rising order
    caps: PastCaps

    @cached_property
    def record(self) -> TrackRecord:
        return self.caps.track_record()


def summary_section(families: Sequence[CapFamily]) -> Section:
    parts = {family.name: _summary_columns(family) for family in families}
    table = replace(stacked("summary", "By strike", "kind", "Cap", parts), main=True)
    traces = []
    for colour, (name, rows) in enumerate(table.groups("kind").items()):
        premium = Trace(f"{name}: premium", table="summary", x="above_pct", y="premium_bp", rows=rows, colour=colour)
        traces += [premium, replace(premium, label=f"{name}: cost", y="cost_bp", style="points")]
    chart = Chart(
        "Mean premium and cost",
        x_label=_MARGIN_AXIS,
        y_label=BP_A_YEAR,
        traces=tuple(traces),
        caption="Where the line is over the points, the premiums covered what the caps cost, on average.",
    )
    return Section(tables=(table,), charts=(chart,))


def _summary_columns(family: CapFamily) -> tuple[Column, ...]:
    record = family.record
    return (
        column("above_pct", "Over the rate (% points)", family.margins, 2),
        column("contracts", "Start dates", np.full(len(family.margins), record.starts), 0),
        column("premium_bp", "Mean premium (bp)", record.mean_premium_bp, 1),
        column("cost_bp", "Mean cost (bp)", record.mean_cost_bp, 1),
        column("net_bp", "Mean net loss (bp)", record.mean_net_loss_bp, 1),
        column("worst_bp", "Worst net loss (bp)", record.worst_net_loss_bp, 1),
        column("losing_pct", "Lost money (%)", 100 * record.losing_share, 0),
    )


class StartDateViews(NamedTuple):
    table: Table
    net_loss_charts: list[Chart]  # one for each family
    strike_charts: list[Chart]  # one for each strike


def start_date_views(families: Sequence[CapFamily], start_dates: Array) -> StartDateViews:
    net_loss_charts = []
    strike_charts = []
    row = 0
    for family in families:
        rows_by_margin = {}
        for margin in family.margins:
            rows_by_margin[f"{margin:+g}"] = (row, row + len(start_dates))
            row += len(start_dates)
        net_loss_charts.append(_net_loss_chart(family, rows_by_margin))
        strike_charts += [_strike_chart(family, margin, rows) for margin, rows in rows_by_margin.items()]
    parts = {family.name: _start_date_columns(family, start_dates) for family in families}
    return StartDateViews(
        table=stacked("contracts", "By start date", "kind", "Cap", parts),
        net_loss_charts=net_loss_charts,
        strike_charts=strike_charts,
    )


def _start_date_columns(family: CapFamily, start_dates: Array) -> tuple[Column, ...]:
    """Return all the start dates of the first strike, then all those of the next, and so on."""
    premium_bp = 1e4 * family.caps.premium.T.ravel()
    cost_bp = 1e4 * family.caps.cost.T.ravel()
    return (
        column("above_pct", "Over the rate (% points)", np.repeat(family.margins, len(start_dates)), 2),
        column("date", "Start", np.tile(start_dates, len(family.margins))),
        column("premium_bp", "Premium (bp a year)", premium_bp, 2),
        column("cost_bp", "Cost (bp a year)", cost_bp, 2),
        column("net_bp", "Net loss (bp a year)", cost_bp - premium_bp, 2),
    )


def _strike_chart(family: CapFamily, margin: str, rows: tuple[int, int]) -> Chart:
    return Chart(
        f"{family.name} cap at {margin}",
        x_label="Start",
        y_label=BP_A_YEAR,
        traces=(
            Trace("Premium", table="contracts", x="date", y="premium_bp", rows=rows),
            Trace("Cost", table="contracts", x="date", y="cost_bp", rows=rows),
        ),
        group="pairs",
        caption="What was charged at each start, and what that cap went on to cost.",
    )


def _net_loss_chart(family: CapFamily, rows_by_margin: dict[str, tuple[int, int]]) -> Chart:
    traces = [
        Trace(f"{margin} points", table="contracts", x="date", y="net_bp", rows=rows)
        for margin, rows in rows_by_margin.items()
    ]
    return Chart(
        f"Net loss, {family.name.lower()} caps",
        x_label="Start",
        y_label=BP_A_YEAR,
        traces=tuple(traces[position] for position in _evenly_spread(len(traces), _NET_LOSS_LINES)),
        group="net",
        caption="Cost less premium: above zero, the bank lost.",
    )


def box_section(families: Sequence[CapFamily]) -> Section:
    """Draw the paper's Figure 4, of the spread of premiums over start dates, and the same for the net loss."""
    premiums_bp = {}
    net_losses_bp = {}
    for family in families:
        for strike in _boxed_strikes(family):
            name = f"{family.name[0]} {family.margins[strike]:g}"
            premiums = family.caps.premium[:, strike]
            premiums_bp[name] = 1e4 * premiums
            net_losses_bp[name] = 1e4 * (family.caps.cost[:, strike] - premiums)
    parts = {"Premium": _box_columns(premiums_bp), "Net loss": _box_columns(net_losses_bp)}
    table = stacked("boxes", "Box plots", "measure", "Of", parts)
    charts = [_box_chart(measure, rows) for measure, rows in table.groups("measure").items()]
    return Section(tables=(table,), charts=tuple(charts))


def _boxed_strikes(family: CapFamily) -> Array:
    """Return the positions of the fixed caps nearest to the paper's, or else of the least, middle and greatest."""
    if family.name == "Fixed":
        nearest = np.unique([np.abs(family.margins - margin).argmin() for margin in _PAPER_BOXES])
        if len(nearest) == len(_PAPER_BOXES):
            return nearest
    return _evenly_spread(len(family.margins), len(_PAPER_BOXES))


def _box_columns(values_by_cap: dict[str, Floats]) -> tuple[Column, ...]:
    values = np.array(list(values_by_cap.values()))
    return (
        text_column("cap", "Cap", values_by_cap.keys()),
        *(column(key, label, np.nanpercentile(values, level, axis=1), 1) for key, label, level in _BOX_COLUMNS),
    )


def _box_chart(measure: str, rows: tuple[int, int]) -> Chart:
    return Chart(
        f"{measure}: fixed against resetting",
        x_label=_MARGIN_AXIS,
        y_label=BP_A_YEAR,
        traces=(
            Trace(
                "Least to most",
                table="boxes",
                x="cap",
                y="least_bp",
                upper="most_bp",
                style="whisker",
                rows=rows,
                colour=7,
            ),
            Trace("Middle half", table="boxes", x="cap", y="p25_bp", upper="p75_bp", style="box", rows=rows, colour=0),
            Trace("Median", table="boxes", x="cap", y="p50_bp", style="points", rows=rows, colour=1),
        ),
        group="boxes",
        caption="The spread over start dates, for fixed (F) and resetting (R) caps.",
    )


def _evenly_spread(available: int, wanted: int) -> Array:
    """Return up to `wanted` positions, from the first to the last."""
    return np.unique(np.linspace(0, available - 1, wanted).astype(int))
