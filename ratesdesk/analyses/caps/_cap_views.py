"""The names, tables and charts of one priced contract on an administered rate."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Column, Figure, Floats, Table, Trace, column, count, percent, warning
from ratesdesk.quant.caps import KINDS, AdministeredContract, BudgetSearch, Premiums

_PREMIUM_LABEL = "Premium (bp a year)"
_MOST_DECIMALS = 9


@dataclass(frozen=True, eq=False)
class StrikeLabels:
    """How a contract's strikes are shown: as levels if they are fixed, and as margins if they reset."""

    contract: AdministeredContract

    @property
    def axis(self) -> str:
        """The key of the column that charts are drawn against."""
        return "above_pct" if self.contract.resetting else "strike_pct"

    @cached_property
    def decimals(self) -> int:
        """Enough to show an eighth of a point, and to tell every strike from the others."""
        contract = self.contract
        strikes = 100 * contract.base + contract.margins
        shown = strikes
        if contract.kind == "collar":
            shown = np.append(strikes, 100 * contract.base + contract.floor_margin)
        fewest = 2 if np.allclose(shown, shown.round(2), rtol=0, atol=1e-9) else 3
        for decimals in range(fewest, _MOST_DECIMALS):
            if len({f"{strike:z.{decimals}f}" for strike in strikes}) == len(strikes):
                return decimals
        return _MOST_DECIMALS

    def name(self, margin: float) -> str:
        """Return the contract's name at a margin, such as 'Cap at 6.75%'."""
        return f"{KINDS[self.contract.kind]} at {self._strikes(margin)}"

    def name_in_sentence(self, margin: float) -> str:
        return f"{self.contract.kind} at {self._strikes(margin)}"

    def columns(self, margins: Floats) -> tuple[Column, Column]:
        contract = self.contract
        strike = "Floor" if contract.kind == "floor" else "Cap"
        if contract.resetting:
            strike += " at first"
        return (
            column("above_pct", "Above the last rate (% points)", margins, self.decimals),
            column("strike_pct", f"{strike} (%)", percent(contract.last_rate + margins / 100), self.decimals),
        )

    def _strikes(self, margin: float) -> str:
        contract = self.contract
        ends = [contract.floor_margin, margin] if contract.kind == "collar" else [margin]
        if contract.resetting:
            return " to ".join(f"{round(end, self.decimals):+z.12g}" for end in ends) + " points"
        return " to ".join(f"{100 * contract.last_rate + end:z.{self.decimals}f}%" for end in ends)


def premium_columns(labels: StrikeLabels, premiums: Premiums) -> tuple[Column, ...]:
    return (
        *labels.columns(premiums.margins),
        column("premium_pct", "Premium (% a year)", premiums.rates * 100, 4),
        column("premium_bp", _PREMIUM_LABEL, premiums.rates * 1e4, 2),
        column("premium", "In money, at once", premiums.amounts, 0),
        column("low_bp", "Interval from (bp)", premiums.low * 1e4, 1),
        column("high_bp", "Interval to (bp)", premiums.high * 1e4, 1),
        column("paying_pct", "Periods in which it pays (%)", 100 * premiums.paying_share, 1),
    )


def ladder_section(labels: StrikeLabels, ladder: Premiums, *, has_interval: bool) -> Section:
    """Chart the premiums over a fine ladder of strikes, and mark those of the table 'premiums'."""
    table = Table("ladder", "Chart points", premium_columns(labels, ladder), main=False)
    traces = [
        Trace("Premium", table="ladder", x=labels.axis, y="premium_bp", colour=0),
        Trace("Your strikes", table="premiums", x=labels.axis, y="premium_bp", style="points", colour=1),
    ]
    caption = ""
    if has_interval:
        band = Trace("90% interval", table="ladder", x=labels.axis, y="low_bp", upper="high_bp", style="band", colour=0)
        traces.insert(0, band)
        caption = "The interval allows for the little data behind the estimates, and not for the model being wrong."
    chart = Chart(
        "Premium by strike",
        x_label=table[labels.axis].label,
        y_label=_PREMIUM_LABEL,
        traces=tuple(traces),
        caption=caption,
    )
    return Section(tables=(table,), charts=(chart,))


def grid_section(
    labels: StrikeLabels, margins: Floats, premiums_by_term: Mapping[int, Floats], per_year: int
) -> Section:
    """Lay out the premiums at those margins for each term, which is a number of periods."""
    columns = list(labels.columns(margins))
    traces = []
    for periods, premiums in premiums_by_term.items():
        term = count(periods, "period") if periods % per_year else count(periods // per_year, "year")
        key = f"periods_{periods}_bp"
        columns.append(column(key, f"{term} (bp a year)", 1e4 * premiums, 1))
        traces.append(Trace(term, table="grid", x=labels.axis, y=key))
    table = Table("grid", "Strike by term", tuple(columns))
    chart = Chart(
        "Premium by term",
        x_label=table[labels.axis].label,
        y_label=_PREMIUM_LABEL,
        traces=tuple(traces),
        caption="The yearly premium depends on the term, as a longer one takes in later phases.",
    )
    return Section(tables=(table,), charts=(chart,))


def budget_section(labels: StrikeLabels, budget_bp: float, search: BudgetSearch) -> Section:
    if search.margin is None:
        text = (
            f"No strike costs {budget_bp:g} bp a year: premiums run from {search.cheapest_bp:z.1f} to "
            f"{search.dearest_bp:z,.1f}."
        )
        return Section(notes=(warning(text, "budget"),))
    columns = (column("premium_bp", _PREMIUM_LABEL, [budget_bp], 2), *labels.columns(np.array([search.margin])))
    strike_pct = percent(labels.contract.base + search.margin / 100)
    strike = f"{strike_pct:+.2f} points" if labels.contract.resetting else f"{strike_pct:.2f}%"
    return Section(
        tables=(Table("bought", "What the budget buys", columns),),
        finding=f"{budget_bp:g} bp a year buys a {labels.name_in_sentence(search.margin)}.",
        figures=(Figure(f"{budget_bp:g} bp buys", strike),),
    )
