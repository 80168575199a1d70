"""The tables and charts of one or more fitted curves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ratesdesk.core import (
    Array,
    Chart,
    Column,
    Floats,
    Note,
    RateHistory,
    Table,
    Trace,
    column,
    count,
    percent,
    stacked,
    tenor_name,
    text_column,
    warning,
)
from ratesdesk.quant import Quotes
from ratesdesk.quant.curves import OneCurve, quarterly, smoothness

SMOOTHNESS = "Smoothness Z (%²)"
LARGE_MISS = 25  # bp
_GREEK = {"beta": "β", "tau": "τ", "alpha": "α"}


@dataclass(frozen=True, eq=False)
class Fit:
    label: str
    row: int
    date: np.datetime64
    curve: OneCurve
    exact: bool
    quotes: Quotes  # every quote of the date
    quoted: Array  # which series those are
    used: Array  # which of the quotes were fitted
    reach: float  # how far the curve is shown

    @property
    def tenors(self) -> Floats:
        return self.quotes.maturities

    @cached_property
    def errors_bp(self) -> Floats:
        return (self.quotes.implied(self.curve) - self.quotes.rates) * 1e4

    @cached_property
    def forwards_pct(self) -> Floats:
        """On a fine grid, as far as the last quote that was fitted."""
        return percent(self.curve.forward(np.linspace(0, self.tenors[self.used][-1], 400)))

    @cached_property
    def smoothness(self) -> float:
        """Over the quoted maturities, with forwards in percent."""
        quarters = max(int(self.tenors[-1] * 4 + 1e-9), 1)
        return float(smoothness(100 * quarterly(self.curve, quarters)[1]))


def swings_wildly(forwards: Floats, quotes: Floats) -> Array:
    """Whether forwards range far more widely than the quotes, both in percent, along the last axis."""
    forward, quoted = (np.fmax.reduce(own, axis=-1) - np.fmin.reduce(own, axis=-1) for own in (forwards, quotes))
    return forward > np.maximum(4, 6 * quoted)


def parameter_column(name: str, values: Floats) -> Column:
    stem = name.rstrip("0123456789")
    label = _GREEK[stem] + name[len(stem) :].translate(str.maketrans("0123", "₀₁₂₃"))
    if stem == "beta":
        return column(f"{name}_pct", f"{label} (%)", values * 100, 4)
    return column(name, f"{label} (years)" if stem == "tau" else label, values, 4 if stem == "tau" else 6)


def tables(fits: list[Fit]) -> tuple[Table, ...]:
    """The last is the fine grid from which the charts are drawn."""
    main = fits[0]
    quarters = np.union1d(np.arange(1, int(main.reach * 4 + 1e-9) + 1) / 4, main.reach)
    names = dict.fromkeys(name for fit in fits for name in fit.curve.parameters)
    errors = [fit.errors_bp[fit.used] for fit in fits]
    summary = (
        text_column("curve", "Curve", (fit.label for fit in fits)),
        column("quotes", "Quotes fitted", [len(own) for own in errors], 0),
        column("rmse_bp", "RMS error (bp)", [np.sqrt(np.mean(own**2)) for own in errors], 3),
        column("largest_error_bp", "Largest error (bp)", [np.abs(own).max() for own in errors], 3),
        column("smoothness", SMOOTHNESS, [fit.smoothness for fit in fits], 4),
        *(parameter_column(name, np.array([fit.curve.parameters.get(name, np.nan) for fit in fits])) for name in names),
    )
    errors_table = stacked("errors", "All errors", "curve", "Curve", {fit.label: _repricing(fit) for fit in fits})
    points = {fit.label: _values(fit, _fine_grid(fit)) for fit in fits}
    return (
        Table("curve", "Curve", _values(main, quarters)),
        Table("fit", "Fit to the quotes", _repricing(main)),
        Table("comparison", "Comparison" if len(fits) > 1 else "Statistics", summary),
        *([errors_table] if len(fits) > 1 else []),
        stacked("chart", "Chart points", "curve", "Curve", points),
    )


def _fine_grid(fit: Fit) -> Floats:
    """Dense at the short end, and on both sides of each quote, where a bootstrap's forward jumps."""
    years = np.concatenate([fit.reach * np.linspace(0.01, 1, 150) ** 2, fit.tenors, fit.tenors + 1e-6])
    return np.unique(years[years <= fit.reach])


def _values(fit: Fit, years: Floats) -> tuple[Column, ...]:
    curve = fit.curve
    return (
        column("years", "Years", years, 2),
        column("zero_pct", "Zero rate (%)", percent(curve.zero(years)), 4),
        column("forward_pct", "Forward rate (%)", percent(curve.forward(years)), 4),
        column("discount", "Discount factor", curve.discount(years), 6),
        column("par_pct", "Par rate (%)", percent(fit.quotes._par_rates(curve, years)), 4),
    )


def _repricing(fit: Fit) -> tuple[Column, ...]:
    quotes = percent(fit.quotes.rates)
    return (
        text_column("tenor", "Tenor", map(tenor_name, fit.tenors)),
        column("years", "Years", fit.tenors, 3),
        text_column("kind", "Kind", fit.quotes.kinds),
        column("quote_pct", "Quote (%)", quotes, 4),
        column("fitted_pct", "Fitted (%)", quotes + fit.errors_bp / 100, 4),
        column("error_bp", "Error (bp)", fit.errors_bp.round(6) + 0.0, 3),
        column("used", "Used", fit.used),
    )


def charts(fits: list[Fit], every: tuple[Table, ...]) -> tuple[Chart, ...]:
    by_name = {table.name: table for table in every}
    quotes = Trace("Quotes", "fit", "years", "quote_pct", "points", colour=7)
    years, kinds = "Maturity (years)", set(fits[0].quotes.kinds)

    def lines(y: str) -> tuple[Trace, ...]:
        return tuple(
            Trace(label, "chart", "years", y, rows=rows) for label, rows in by_name["chart"].groups("curve").items()
        )

    own = lines("zero_pct")[0].rows
    both = (
        Trace("Zero rate", "chart", "years", "zero_pct", rows=own),
        Trace("Forward rate", "chart", "years", "forward_pct", rows=own),
        quotes,
    )
    views = [
        Chart("Forward rates", years, "Rate (%)", lines("forward_pct"), group="views"),
        Chart(
            "Zero rates",
            years,
            "Rate (%)",
            (*lines("zero_pct"), *([quotes] if kinds == {"zero"} else [])),
            group="views",
        ),
        Chart(
            "Par rates", years, "Rate (%)", (*lines("par_pct"), *([quotes] if kinds == {"par"} else [])), group="views"
        ),
        Chart("Discount factors", years, "Value of 1", lines("discount"), group="views"),
    ]
    views.insert(
        0 if len(fits) == 1 else len(views), Chart("Zero and forward curves", years, "Rate (%)", both, group="views")
    )
    if all(fit.exact and fit.used.all() for fit in fits):
        return tuple(views)  # every error is zero
    groups = by_name["errors"].groups("curve") if len(fits) > 1 else {fits[0].label: None}
    table = "errors" if len(fits) > 1 else "fit"
    errors = tuple(Trace(label, table, "years", "error_bp", "points", rows=rows) for label, rows in groups.items())
    caption = "The curve's rate less the quote. An unticked quote shows how well the others predict it."
    return *views, Chart("Repricing errors", years, "Error (bp)", errors, caption=caption)


def curve_doubts(rates: RateHistory, forwards: Floats, quotes: Floats, errors: Floats) -> list[Note]:
    doubts = {
        "Forward rates swing far more than the quotes": swings_wildly(forwards, quotes),
        f"The curve misses a quote by over {LARGE_MISS} bp": (errors > LARGE_MISS).any(axis=1),
    }
    remedy = "That feeds into every statistic here. The Curves dock shows any date; try fewer tenors or another method."
    return [
        warning(f"{what} on {count(int(own.sum()), 'date')}, the first being {rates.dates[own][0]}. {remedy}")
        for what, own in doubts.items()
        if own.any()
    ]
