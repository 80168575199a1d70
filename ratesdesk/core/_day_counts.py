"""Named day counts, and dates counted from an anchor. Dates are arrays of datetime64[D]."""

import numpy as np

from ratesdesk.core._arrays import Array, Floats

DAY_COUNTS = {
    "act/360": "Actual/360",
    "act/365": "Actual/365 fixed",
    "act/act": "Actual/actual ISDA",
    "30/360-us": "30/360 US",
    "30/360-bond": "30/360 bond basis",
    "30e/360": "30E/360",
}


def _split(dates: Array) -> tuple[Array, Array]:
    """The month, and the day of it from 1."""
    months = dates.astype("datetime64[M]")
    return months, (dates - months).astype(int) + 1


def _month_length(months: Array) -> Array:
    return ((months + 1).astype("datetime64[D]") - months).astype(int)


def add_years(anchor: Array, years: Floats) -> Array:
    """Whole months keep the anchor's day where the month has it; any other time counts 365 days a year."""
    whole = np.round(years * 12).astype(int)
    month, day = _split(anchor)
    by_months = (month + whole).astype("datetime64[D]") + (np.minimum(day, _month_length(month + whole)) - 1)
    return np.where(np.abs(years * 12 - whole) < 1e-6, by_months, anchor + np.round(years * 365).astype(int))


def year_fraction(start: Array, end: Array, day_count: str) -> Floats:
    if day_count in ("act/360", "act/365"):
        return (end - start).astype(int) / int(day_count[-3:])
    if day_count == "act/act":
        return _decimal_year(end) - _decimal_year(start)
    (first_month, first), (last_month, last) = _split(start), _split(end)
    if day_count == "30/360-us":
        february = [(m.astype(int) % 12 == 1) & (d == _month_length(m)) for m, d in map(_split, (start, end))]
        first, last = np.where(february[0], 30, first), np.where(february[0] & february[1], 30, last)
    first = np.minimum(first, 30)
    last = np.where((first == 30) | (day_count == "30e/360"), np.minimum(last, 30), last)
    return (30 * (last_month - first_month).astype(int) + last - first) / 360


def _decimal_year(dates: Array) -> Floats:
    years = dates.astype("datetime64[Y]")
    return years.astype(int) + (dates - years) / ((years + 1).astype("datetime64[D]") - years)
