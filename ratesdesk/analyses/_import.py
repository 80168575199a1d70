"""What was read from a file."""

import numpy as np

from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    data_notes,
)
from ratesdesk.core import (
    UNITS,
    Chart,
    Dataset,
    Figure,
    Job,
    Progress,
    RateHistory,
    Report,
    Selection,
    Settings,
    Table,
    Trace,
    column,
    count,
    info,
    listing,
    percent,
    shorten,
    text_column,
    warning,
)

_MOST_LINES = 16
_CHECKED_LATER = "Whether the values make sense is checked when they are used."
_NO_SELECTION = "Series, dates and frequency are chosen in rate histories only. The whole table is shown."


def _run(job: Job, settings: Settings, progress: Progress) -> Report:
    dataset = job.dataset("data")
    notes = (*([info(dataset.source.origin)] if dataset.source.origin else []), *data_notes(dataset))
    quality = (dataset.quality,) if len(dataset.quality) else ()
    if (records := dataset.records) is not None:
        return Report(
            f"Data: {dataset.name}",
            (f"The table has {count(len(records), 'record')}. {_verdict(dataset)} {_CHECKED_LATER}",),
            (Figure("Records", f"{len(records):,}"), Figure("Fields", f"{len(records.columns):,}")),
            tables=(records, _fields(records), *quality, dataset.inspection.preview),
            notes=notes if dataset.selection == Selection() else (*notes, warning(_NO_SELECTION)),
        )
    rates = dataset.rates
    values = percent(rates.values)
    recent = values[-500:]
    decimals = next((d for d in range(2, 5) if np.allclose(recent.round(d), recent, 0, 1e-9, equal_nan=True)), 5)
    columns = (column(name, f"{name} (%)", values[:, i], decimals) for i, name in enumerate(rates.names))
    table = Table("rates", "Rates", (column("date", "Date", rates.dates), *columns))
    if len(rates) > 1 and len(rates.names) > _MOST_LINES:
        notes += (info(f"The chart shows {_MOST_LINES} of the {len(rates.names)} series; the table has all."),)
    names = listing(shorten(name) for name in rates.names)
    return Report(
        f"Data: {dataset.name}",
        (f"{count(len(rates.names), 'series', 'series')} ({names}) on {rates.span}. {_verdict(dataset)}",),
        (
            Figure("Rows", f"{len(rates):,}"),
            Figure("Series", f"{len(rates.names):,}"),
            Figure("Last date", str(rates.dates[-1])),
            Figure("Read as", UNITS[dataset.inspection.detected["unit"]]),
        ),
        (_chart(rates),),
        (table, _series(dataset), *quality, dataset.inspection.preview),
        notes,
    )


def _verdict(dataset: Dataset) -> str:
    if not len(dataset.quality):
        return "The quality checks found no fault in any cell."
    serious = int(np.sum(dataset.quality["level"].values == "warning"))
    findings = count(len(dataset.quality), "finding")
    return f"The quality table lists {findings}" + (f", {serious:,} of them serious." if serious else ".")


def _chart(rates: RateHistory) -> Chart:
    if len(rates) == 1 and not np.isnan(rates.tenors).any():
        trace = Trace("Rate", "series", "years", "last_pct", "points")
        return Chart(f"Rates on {rates.dates[0]}", "Tenor (years)", "Rate (%)", (trace,))
    shown = np.unique(np.linspace(0, len(rates.names) - 1, _MOST_LINES).round().astype(int))
    traces = (
        Trace(
            name,
            "rates",
            "date",
            name,
            "step" if rates.changes_only else "line" if len(rates) > 1 else "points",
        )
        for name in (rates.names[i] for i in shown)
    )
    return Chart("Rate history", "Date", "Rate (%)", tuple(traces))


def _series(dataset: Dataset) -> Table:
    assert dataset.history is not None
    rates, headers = dataset.rates, dict(zip(dataset.history.names, dataset.inspection.headers, strict=True))
    known = ~np.isnan(rates.values)
    last = len(rates) - 1 - np.argmax(known[::-1], axis=0)
    columns = (
        text_column("series", "Series", rates.names),
        column("years", "Tenor (years)", rates.tenors, 3),
        column("values", "Values", known.sum(axis=0), 0),
        column("first", "First date", rates.dates[np.argmax(known, axis=0)]),
        column("last", "Last date", rates.dates[last]),
        column("lowest_pct", "Lowest (%)", percent(np.nanmin(rates.values, axis=0)), 3),
        column("highest_pct", "Highest (%)", percent(np.nanmax(rates.values, axis=0)), 3),
        column("last_pct", "Last (%)", percent(rates.values[last, np.arange(len(last))]), 3),
        text_column("header", "Header in the file", (headers[name] for name in rates.names)),
    )
    return Table("series", "Series", columns, main=False)


def _fields(records: Table) -> Table:
    missing = [own.cells().count(None) for own in records.columns]
    columns = (
        text_column("field", "Field", (own.label for own in records.columns)),
        text_column("kind", "Read as", (own.kind for own in records.columns)),
        column("missing", "Missing", missing, 0),
    )
    return Table("fields", "Fields", columns)


IMPORT = Analysis(
    "import",
    "Data",
    "Read a file, and show what was found in it.",
    "Show data",
    Settings,
    _run,
    inputs=(Input("data", "Data", Kind.DATA),),
)
