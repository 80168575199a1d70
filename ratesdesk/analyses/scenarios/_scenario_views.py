"""The tables and charts of a run of scenarios."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.analyses.scenarios._scenario_plan import Plan
from ratesdesk.core import (
    Chart,
    Column,
    Floats,
    Style,
    Table,
    Trace,
    column,
    count,
    in_years,
    info,
    percent,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant.simulation import LIMIT, Repricing

LEVELS = (5, 25, 50, 75, 95)
_SAMPLE_PATHS, _JOINT_PATHS, _BINS = 8, 1_000, 40
_MARKS = (1, 2, 5, 10, 20, 30, 50)  # years at which the curve can also be looked at


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Plan
    years: Floats  # from today
    rates: Floats  # (dates after today, series, paths)
    quantiles: Floats  # (levels, series, dates)
    errors: Floats
    lead: int  # the series in the headline

    @property
    def order(self) -> list[int]:
        return [self.lead, *(index for index in range(len(self.plan.model.names)) if index != self.lead)]

    def rows(self, series: int) -> tuple[int, int]:
        return series * len(self.years), (series + 1) * len(self.years)

    def dated(self) -> tuple[Column, ...]:
        names = self.plan.model.names
        return (
            column("years", "Years", np.tile(self.years, len(names)), 3),
            column("date", "Date", np.tile(self.plan.dates(self.years), len(names))),
            text_column("series", "Series", (name for name in names for _ in self.years)),
        )


def _quantile_columns(quantiles: Floats, errors: Floats) -> list[Column]:
    names = [(f"p{level:02}", "Median" if level == 50 else f"{level}% quantile") for level in LEVELS]
    return [
        *(
            column(f"{k}_pct", f"{name} (%)", percent(own.ravel()), 3)
            for (k, name), own in zip(names, quantiles, strict=True)
        ),
        *(
            column(f"{k}_error_bp", f"{name}, error (bp)", 1e4 * own.ravel(), 1)
            for (k, name), own in zip(names, errors, strict=True)
        ),
    ]


def _across_tenors(outcome: Outcome, date: int) -> tuple[Column, ...]:
    model, tenors = outcome.plan.model, outcome.plan.calibration.history.tenors
    order = np.argsort(tenors, kind="stable")
    return (
        text_column("series", "Series", np.array(model.names, dtype=object)[order]),
        column("tenor_years", "Tenor (years)", tenors[order], 2),
        column("start_pct", "Today (%)", percent(model.start[order]), 3),
        *_quantile_columns(outcome.quantiles[:, order, date], outcome.errors[:, order, date]),
    )


def horizon_table(outcome: Outcome) -> Table:
    return Table("horizon", "At the horizon", _across_tenors(outcome, -1))


def _bands(table: str, x: str, rows: tuple[int, int]) -> tuple[Trace, ...]:
    return (
        Trace("5% to 95%", table, x, "p05_pct", "band", "p95_pct", rows, colour=0),
        Trace("25% to 75%", table, x, "p25_pct", "band", "p75_pct", rows, colour=0),
        Trace("Median", table, x, "p50_pct", rows=rows, colour=0),
    )


def fans(outcome: Outcome, *, with_history: bool) -> Section:
    names, history = outcome.plan.model.names, outcome.plan.calibration.history
    columns = (*outcome.dated(), *_quantile_columns(outcome.quantiles, outcome.errors))
    tables, charts = [Table("quantiles", "Quantiles", columns, main=False)], []
    if with_history:
        recent = history.take_rows(history.dates >= history.dates[-1] - round(365.25 * max(outcome.years[-1], 1)))
        past = (
            column(f"rate_{index + 1}_pct", f"{name} (%)", percent(recent.values[:, recent.names.index(name)]), 3)
            for index, name in enumerate(names)
        )
        tables.append(Table("history", "Recent history", (column("date", "Date", recent.dates), *past), main=False))
    for index in outcome.order:
        style: Style = "points" if len(history) == 1 else "line"
        before = Trace("History", "history", "date", f"rate_{index + 1}_pct", style, colour=1)
        traces = (*_bands("quantiles", "date", outcome.rows(index)), *[before] * with_history)
        charts.append(Chart(f"Scenarios for {names[index]}", "Date", "Rate (%)", traces, group="fans"))
    text = "A quantile's error is its standard error from sampling alone. It says nothing of errors in the model."
    return Section(tuple(tables), tuple(charts), (info(text),))


def sample_paths(outcome: Outcome) -> Section:
    model = outcome.plan.model
    today = np.repeat(model.start[None, :, None], _SAMPLE_PATHS, axis=2)
    paths = np.concatenate([today, outcome.rates[:, :, :_SAMPLE_PATHS]]).T
    columns = [
        column(f"path_{n}_pct", f"Path {n} (%)", percent(own.ravel()), 3) for n, own in enumerate(paths, start=1)
    ]
    charts = (
        Chart(
            f"Sample paths of {model.names[index]}",
            "Date",
            "Rate (%)",
            tuple(Trace(own.label[:-4], "paths", "date", own.key, rows=outcome.rows(index)) for own in columns),
            group="paths",
            caption=f"The first {_SAMPLE_PATHS} paths. Any one moves about far more than the median does.",
        )
        for index in outcome.order
    )
    return Section((Table("paths", "Sample paths", (*outcome.dated(), *columns), main=False),), tuple(charts))


def distribution(outcome: Outcome, date: int) -> Section:
    """Of the curve, and of the leading rate, on one of the outcome's dates."""
    years, tenors = outcome.years, outcome.plan.calibration.history.tenors
    name, values = outcome.plan.model.names[outcome.lead], 100 * outcome.rates[date - 1, outcome.lead]
    tables, charts = [], []
    if len(tenors) > 1 and (np.diff(np.sort(tenors)) > 0).all():
        dates = dict.fromkeys([date, *np.flatnonzero(np.isin(years, (*_MARKS, years[-1]))).tolist()])
        parts = {in_years(years[own]): _across_tenors(outcome, own) for own in dates}
        tables.append(stacked("distribution", "Curve by horizon", "horizon", "Horizon", parts))
        for after, rows in tables[0].groups("horizon").items():
            today = Trace("Today", "distribution", "tenor_years", "start_pct", "dashed", rows=rows, colour=1)
            traces = (*_bands("distribution", "tenor_years", rows), today)
            caption = "The bands are each tenor's own. No one path need follow their edges."
            charts.append(Chart(f"All tenors in {after}", "Tenor (years)", "Rate (%)", traces, None, "curve", caption))
    low, high = np.percentile(values[np.isfinite(values)], [0.5, 99.5])
    high = min(high, max(50, 3 * float(np.median(values))))
    if high - low > 1e-9:
        counts, edges = np.histogram(values, _BINS, (low, high))
        bars = (
            column("rate_pct", f"{name} (%)", (edges[1:] + edges[:-1]) / 2, 3),
            column("share_pct", "Paths (%)", 100 * counts / len(values), 2),
        )
        tables.append(Table("histogram", "Histogram", bars, main=False))
        caption = (
            f"Its mean is {values[np.isfinite(values)].mean():.2f}%, and it is below zero on {np.mean(values < 0):.1%} "
            f"of paths. The outer {1 - counts.sum() / len(values):.0%} are not drawn."
        )
        trace = Trace("Share of paths", "histogram", "rate_pct", "share_pct", "bars")
        charts.append(Chart(f"{name} in {in_years(years[date])}", "Rate (%)", "Paths (%)", (trace,), caption=caption))
    return Section(tuple(tables), tuple(charts))


def joint(outcome: Outcome) -> Section:
    names, ends = outcome.plan.model.names, outcome.rates[-1]
    if len(names) != 2:
        return Section()
    ends = ends[:, np.flatnonzero(np.isfinite(ends).all(axis=0))[:_JOINT_PATHS]]
    pair = tuple(column(f"rate_{i + 1}_pct", f"{own} (%)", percent(ends[i]), 3) for i, own in enumerate(names))
    marks = (Trace(f"The first {count(ends.shape[1], 'path')}", "joint", "rate_1_pct", "rate_2_pct", "points"),)
    chart = Chart(f"Both rates in {in_years(outcome.years[-1])}", pair[0].label, pair[1].label, marks)
    return Section((Table("joint", "Joint outcomes", pair, main=False),), (chart,))


def martingale(test: Repricing, horizon: float) -> Section:
    in_bp = 1e4 / (test.years * test.market)  # a price error as an error in the zero rate
    missed, allowed = (test.market - test.simulated) * in_bp, LIMIT * test.standard_error * in_bp
    columns = (
        column("years", "Maturity (years)", test.years, 2),
        column("market", "Today's price", test.market, 6),
        column("simulated", "Simulated price", test.simulated, 6),
        column("standard_error", "Standard error", test.standard_error, 6),
        column("error_bp", "Error in the rate (bp)", missed, 2),
        column("least_bp", "Allowed from (bp)", -allowed, 2),
        column("most_bp", "Allowed to (bp)", allowed, 2),
        column("within", "Within", test.within),
    )
    traces = (
        Trace(f"{LIMIT:g} standard errors", "martingale", "years", "least_bp", "band", "most_bp", colour=0),
        Trace("Error in the zero rate", "martingale", "years", "error_bp", colour=1),
    )
    caption = "Discounted along each path, every zero-coupon bond must average today's price, within the band."
    worst, notes = f"{np.abs(missed).max():.1f} bp", []
    if test.within.all():
        finding = (
            f"The martingale test passes: all {len(missed)} zero-coupon bonds are repriced within sampling error, "
            f"and the largest error is {worst}."
        )
    else:
        finding = f"The martingale test fails at {np.sum(~test.within)} of {len(missed)} maturities, by up to {worst}."
        text = "Do not price with these paths. Chance does this now and then, so try another seed or more paths"
        notes.append(warning(f"{finding} {text}; if it lasts, the volatilities are too high.", "seed"))
    if allowed.max() > 50:
        text = f"The martingale test is weak: it would miss an error of {allowed.max():.0f} bp."
        notes.append(warning(f"{text} Use more paths, or antithetic ones.", "paths"))
    if horizon > test.years[-1]:
        text = f"Today's curve ends at {in_years(test.years[-1])}, so the paths are tested only that far."
        notes.append(warning(f"{text} Prices of later cash flows rest on no market quote.", "horizon"))
    return Section(
        (Table("martingale", "Martingale test", columns),),
        (Chart("Martingale test", "Maturity (years)", "Error (bp)", traces, caption=caption),),
        tuple(notes),
        finding,
    )
