"""A curve for every date, and what the history of them shows."""

import datetime
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    Section,
    data_notes,
    has_curve,
)
from ratesdesk.analyses.curves._curve_dynamics import (
    components,
    humps_and_shifts,
    negative_rates,
    normal_tests,
    volatility,
)
from ratesdesk.analyses.curves._curve_settings import METHODS, FitSettings
from ratesdesk.analyses.curves._curve_tables import SMOOTHNESS, curve_doubts, parameter_column
from ratesdesk.analyses.curves._market import market_of
from ratesdesk.core import (
    QUARTER,
    Array,
    Chart,
    Figure,
    Floats,
    InputError,
    Job,
    Progress,
    RateHistory,
    Report,
    Table,
    Trace,
    column,
    count,
    info,
    listing,
    percent,
    setting,
    tenor_name,
    text_column,
    warning,
)
from ratesdesk.quant import CurveHistory
from ratesdesk.quant.curves import BENCHMARKS, fit_history, forward_changes, quarterly, smoothness

_STANDARD = (0.25, 0.5, 0.75, 1, 1.5, *range(2, 11), 12, *range(15, 50, 5), *range(50, 201, 10))
_WORST = 20


@dataclass(frozen=True)
class HistorySettings(FitSettings):
    date: datetime.date | None = setting(None, "Up to", "The last date to fit.", blank="Last date")
    subset: tuple[str, ...] = setting(
        (),
        "Against subset",
        "Tenors whose curves are compared with all the tenors' for smoothness, such as those on the run.",
        offers="series",
        blank="Benchmark tenors",
    )
    quarter: int = setting(
        1,
        "Volatility of",
        "Which quarterly forward's volatility is set against its level; 1 starts in three months.",
        unit="quarter",
        bounds=(1, 799),
        advanced=True,
    )
    grid: str = setting(
        "standard",
        "Curves listed at",
        "The maturities at which every date's curve is listed and exported.",
        choices={"standard": "Standard tenors", "quarterly": "Every quarter"},
        advanced=True,
    )


def _run(job: Job, settings: HistorySettings, progress: Progress) -> Report:
    market = market_of(job.dataset("rates"), settings)
    rows = slice(int(np.sum(market.rates.dates <= np.datetime64(settings.date or market.rates.dates[-1]))))
    if (rows.stop or 0) < 2:
        raise InputError("A history needs at least two dates. For one, fit the curve for one date.", setting="date")
    rates, method, used = (
        market.rates.take_rows(rows),
        settings.build(settings.method),
        market.used_by(settings, settings.method),
    )
    curves = market.fit_all(rows, used, method, progress.part(0, 0.45))
    quarters = max(int(np.nanmax(curves.longest) / QUARTER + 1e-9), 1)
    zeros, forwards = quarterly(curves, quarters)

    subset = used & (market.named(settings.subset, "subset") if settings.subset else np.isin(rates.tenors, BENCHMARKS))
    if settings.subset and subset.sum() < 2:
        raise InputError("The subset needs at least two of the tenors that are fitted.", setting="subset")
    thinned, notes = None, [*market.failure_notes(curves)]
    if 2 <= subset.sum() < used.sum():
        others = fit_history(market.quotes(rows, subset), method, progress.part(0.45, 0.75))
        thinned = quarterly(others, quarters)[1] if len(others.failures) < len(rates) else None
        if missed := [row for row in sorted(others.failures) if row not in curves.failures]:
            text = f"The subset has no curve on {count(len(missed), 'date')}. {rates.dates[missed[0]]}:"
            notes.append((warning if settings.subset else info)(f"{text} {others.failures[missed[0]]}", "subset"))

    progress.update(0.75, "Testing")
    fitted = ~np.isnan(curves.longest)
    changes = forward_changes(rates.dates[fitted], forwards[fitted])
    errors = np.abs(market.quotes(rows, used).implied(curves) - rates.values[:, used]) * 1e4
    notes += curve_doubts(rates, 100 * forwards, percent(rates.values[:, used]), errors)
    sections = [_curves(rates.dates, zeros, forwards, settings.grid)]
    sections += [
        _smoothness(rates, curves, forwards, thinned, listing(np.array(rates.names)[subset], 12), errors),
        components(rates.dates[fitted], changes),
    ]
    if quarters > 1:
        sections += [
            humps_and_shifts(zeros[fitted]),
            volatility(forwards[fitted], changes, settings.quarter),
            negative_rates(forwards[fitted], changes),
            normal_tests(zeros[fitted], changes, progress.part(0.8, 1)),
        ]
    sections.append(_regimes(rates, used))
    return Report(
        "History of curves",
        (
            f"{METHODS[settings.method]} was fitted to "
            f"{'all' if fitted.all() else f'{fitted.sum():,} of'} {rates.span}. "
            + " ".join(filter(None, (section.finding for section in sections))),
        ),
        (Figure("Curves fitted", f"{fitted.sum():,}"), *(figure for own in sections for figure in own.figures)),
        tuple(chart for section in sections for chart in section.charts),
        (
            *_failures(rates, curves),
            *(table for section in (sections[1], sections[0], *sections[2:]) for table in section.tables),
        ),
        (
            *notes,
            *(note for section in sections for note in section.notes),
            *market.notes,
            *settings.method_notes([settings.method]),
            *data_notes(market.dataset, rates),
        ),
    )


def _failures(rates: RateHistory, curves: CurveHistory) -> list[Table]:
    rows = sorted(curves.failures)
    columns = column("date", "Date", rates.dates[rows]), text_column("reason", "Reason", map(curves.failures.get, rows))
    return [Table("failures", "Not fitted", columns, opens="curve")] if rows else []


def _smoothness(
    rates: RateHistory, curves: CurveHistory, forwards: Floats, thinned: Floats | None, subset: str, errors: Floats
) -> Section:
    own = smoothness(100 * forwards)
    fitted = np.sum(~np.isnan(errors), axis=1)
    columns = [
        column("date", "Date", rates.dates),
        column("smoothness", SMOOTHNESS, own, 4),
        column("quotes", "Quotes fitted", fitted, 0),
        column(
            "rmse_bp",
            "RMS error (bp)",
            np.sqrt(np.nansum(errors**2, axis=1) / np.where(fitted, fitted, np.nan)).round(6),
            3,
        ),
        *(parameter_column(name, values) for name, values in curves._parameters().items()),
    ]
    traces = [Trace("All tenors", "smoothness", "date", "smoothness")]
    caption, figure = "Z sums the squared bends of the quarterly forwards. Spikes point to doubtful quotes.", None
    if thinned is not None:
        other = smoothness(100 * thinned)
        columns.insert(2, column("subset_smoothness", "Z of the subset (%²)", other, 4))
        traces.append(Trace("Subset", "smoothness", "date", "subset_smoothness"))
        # Both over the maturities that both reach.
        alike, theirs = (
            np.nansum(smoothness(100 * (a + 0 * b))) for a, b in ((forwards, thinned), (thinned, forwards))
        )
        if theirs > 1e-12:
            figure = Figure("Z, all against subset", f"{alike / theirs:,.{0 if alike > 10 * theirs else 1}f}×")
            caption = f"With all tenors, the mean Z is {figure.text} that with only {subset}."
            caption += " So most of the wiggles come from the extra quotes." if alike > 5 * theirs else ""
    worst = np.argsort(-np.nan_to_num(own, nan=-1), kind="stable")[: min(_WORST, int(np.isfinite(own).sum()))]
    listed = tuple(column(c.key, c.label, c.values[worst], c.decimals) for c in columns)
    return Section(
        (
            Table("worst", "Roughest dates", listed, opens="curve"),
            Table("smoothness", "By date", tuple(columns), False, "curve"),
        ),
        (Chart("Smoothness over time", "Date", "Z (smaller is smoother)", tuple(traces), caption=caption, log_y=True),)
        * bool(len(worst)),
        figures=(figure,) if figure else (),
    )


def _curves(dates: Array, zeros: Floats, forwards: Floats, grid: str) -> Section:
    ends = np.arange(1, zeros.shape[1] + 1) * QUARTER
    listed = np.flatnonzero(np.isin(ends, _STANDARD) | (ends == ends[-1]) | (grid == "quarterly"))
    tables, charts = [], []
    for name, title, values, caption in (
        (
            "zeros",
            "Zero rates",
            zeros,
            "Each date's zero curve runs upwards. Blank is beyond that date's longest quote.",
        ),
        ("forwards", "Forward rates", forwards, "The forward rate for the quarter that ends at each maturity."),
    ):
        columns = (column(tenor_name(ends[k]), f"{tenor_name(ends[k])} (%)", percent(values[:, k]), 4) for k in listed)
        tables.append(Table(name, title, (column("date", "Date", dates), *columns), False, "curve"))
        heights = tuple(ends[listed].tolist())
        charts.append(Chart(f"{title} (%)", "Date", "Maturity (years)", (), name, "maps", caption, heights=heights))
    return Section(tuple(tables), tuple(charts) if len(listed) > 1 else ())


def _regimes(rates: RateHistory, used: Array) -> Section:
    quoted, names = ~np.isnan(rates.values) & used, np.array(rates.names)
    first = np.flatnonzero(np.append(True, (quoted[1:] != quoted[:-1]).any(axis=1)))
    last = np.append(first[1:], len(rates)) - 1
    columns = (
        column("start", "From", rates.dates[first]),
        column("end", "To", rates.dates[last]),
        column("dates", "Dates", last - first + 1, 0),
        column("quotes", "Quotes", quoted[first].sum(axis=1), 0),
        text_column("tenors", "Tenors", (", ".join(names[own]) for own in quoted[first])),
    )
    caption = f"The set of tenors changes {count(len(first) - 1, 'time')}, which can look like a move in the curve."
    caption = caption if len(first) > 1 else "The set of tenors never changes."
    chart = Chart(
        "Data regimes",
        "Date",
        "Quotes",
        (Trace("Quotes fitted", "smoothness", "date", "quotes", "step"),),
        caption=caption,
    )
    return Section((Table("regimes", "Data regimes", columns),), (chart,))


CURVE_HISTORY = Analysis(
    "curve-history",
    "The whole history",
    "Fit every date, and test the data and the way that the curve moves.",
    "Fit all dates",
    HistorySettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_curve),),
)
