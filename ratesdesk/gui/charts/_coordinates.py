"""Where the values of a table lie on a chart's axes."""

import datetime

import numpy as np

from ratesdesk.core import Chart, Column, Floats, Report, Table, Trace

_SECONDS_IN_DAY = 86_400
_SMALLEST_LOGGED = 1e-100


def has_dates(report: Report, chart: Chart) -> bool:
    """Says whether the horizontal axis is one of dates."""
    return bool(chart.heights) or any(report.table(trace.table)[trace.x].kind == "date" for trace in chart.traces)


def positions(column: Column, *, log: bool = False) -> Floats:
    """Places a column's values on an axis: dates in seconds since 1970, and text by its row."""
    if column.kind == "text":
        return np.arange(len(column.values)).astype(float)
    if column.kind == "date":
        return column.values.astype("datetime64[s]").astype(float)
    values = column.values.astype(float)
    return np.log10(np.maximum(values, _SMALLEST_LOGGED)) if log else values


def x_positions(table: Table, trace: Trace) -> Floats:
    """Places a trace's points across. Text counts from the trace's first row, so that like labels line up."""
    x = positions(table[trace.x])[trace.span]
    return x - x[:1] if table[trace.x].kind == "text" else x


def position_of_date(date: datetime.date) -> float:
    return float(np.datetime64(date, "s").astype(int))


def date_nearest(position: float) -> datetime.date:
    return np.datetime64(round(position / _SECONDS_IN_DAY), "D").item()
