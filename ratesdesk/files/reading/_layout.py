"""Recognising the kind of layout: where the dates are, or the tenors if there are no dates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, InputError, infer_frequency
from ratesdesk.files.formats import Sheet
from ratesdesk.files.reading._date_text import parse_date
from ratesdesk.files.reading._dated import read_dated
from ratesdesk.files.reading._dates import DATE_WORD
from ratesdesk.files.reading._numbers import parse_number
from ratesdesk.files.reading._one_date import DateSearch, TenorAxis, read_one_date, tenor_axis
from ratesdesk.files.reading._series import Reading, Series

_PROBED_LINES = 100  # columns, or rows, in which the dates are looked for


class _Axis(NamedTuple):
    """A column that holds dates, judged on a sample of its cells."""

    column: int
    distinct: int
    dated: int
    numeric: bool

    @property
    def merit(self) -> tuple[bool, int, int]:
        return self.dated > 2 and not self.numeric, self.distinct, self.dated


def _sample(length: int) -> Array:
    return np.union1d(np.arange(min(length, 120)), np.linspace(0, length - 1, 120).astype(int))


def _axis(sheet: Sheet, column: int) -> _Axis | None:
    cells = sheet.cells[_sample(len(sheet.rows)), column].tolist()
    dates = [own for own in map(parse_date, cells) if own]
    if not dates:
        return None
    numeric = 2 * sum(own.numeric for own in dates) > len(dates)
    if numeric and not _counts_days(sheet, column, cells):
        return None
    return _Axis(column, len({own.readings for own in dates}), len(dates), numeric)


def _counts_days(sheet: Sheet, column: int, cells: list[object]) -> bool:
    """Numbers are dates only if all could be, and they are headed as dates or come at regular steps."""
    days = [parse_date(cell) for cell in cells if parse_number(cell)]
    if sum(day is None for day in days) > 0.1 * len(days):
        return False
    if any(isinstance(cell, str) and DATE_WORD.search(cell) for cell in sheet.cells[:60, column]):
        return True
    first = np.unique(np.array([day.readings[0] for day in days[:60] if day], dtype="datetime64[D]"))
    return len(first) > 2 and (infer_frequency(first) is not None or all(day and day.form == "year" for day in days))


def _axes(sheet: Sheet) -> list[_Axis]:
    found = (_axis(sheet, column) for column in range(min(len(sheet.columns), _PROBED_LINES)))
    return [axis for axis in found if axis]


def _merit(axes: list[_Axis]) -> tuple[bool, int, int]:
    return max((axis.merit for axis in axes), default=(False, 0, 0))


def _best(axes: list[_Axis]) -> _Axis | None:
    """The first column with about as many dates as any."""
    top = max(axes, key=lambda axis: axis.merit, default=None)
    return top and next(a for a in axes if a.merit[0] == top.merit[0] and a.dated >= 0.5 * top.dated)


def find_series(reading: Reading, search: DateSearch) -> tuple[Reading, list[Series]]:
    """The series in a sheet, and the reading turned so that each runs down a column."""
    options, layout = reading.options, reading.options.layout
    flipped = replace(reading, sheet=reading.sheet.flipped())
    down = _axes(reading.sheet) if layout not in ("dates-across", "one-date") else []
    across = _axes(flipped.sheet) if layout in (None, "dates-across") and not options.date_column else []
    best_down, best_across = _best(down), _best(across)
    if layout == "dates-across" or _merit(across) > _merit(down):
        turned, axes, best = flipped, across, best_across
        column = reading.row_numbered(options.header_row) if options.header_row else best and best.column
    else:
        turned, axes, best = reading, down, best_down
        column = _chosen_column(reading) if options.date_column else best and best.column

    if layout == "one-date" or (layout is None and not options.date_column):
        for candidate in (reading, flipped):
            tenors = tenor_axis(candidate.sheet, insist=layout == "one-date")
            if tenors and (best is None or _is_one_date(tenors, candidate is turned, turned.sheet, best)):
                return candidate, read_one_date(candidate, tenors, search)
    if column is None:
        wanted = "tenors" if layout == "one-date" else "dates"
        corner = int(np.argmax(reading.sheet.cells[0] != ""))
        raise InputError(
            f"No {wanted} were found; the sheet begins with '{reading.sheet.text(0, corner)[:40]}' in "
            f"{reading.sheet.address(0, corner)}. A history needs a column or row of dates such as 2024-01-31. "
            "For loans or positions, choose the layout 'table'.",
            setting="layout",
            suggestion="table" if len(reading.sheet.columns) > 2 else None,
        )
    others = [axis.column for axis in axes if axis.column != column]
    return turned, read_dated(turned, column, others)


def _is_one_date(tenors: TenorAxis, parallel: bool, sheet: Sheet, dates: _Axis) -> bool:
    """Whether dates beside a run of tenors are only titles or maturities, and not those of a history."""
    if parallel and dates.column > tenors.column and dates.distinct == dates.dated >= len(tenors.rows):
        return dates.dated <= len(tenors.rows) + 3
    rows = [row for row in _sample(len(sheet.rows)) if parse_date(sheet.cells[row, dates.column])]
    return dates.dated <= 3 and not any(
        parse_number(cell) for row in rows for cell in sheet.cells[row, dates.column + 1 :]
    )


def _chosen_column(reading: Reading) -> int:
    sheet, name = reading.sheet, (reading.options.date_column or "").strip().casefold()
    for row, column in np.ndindex(sheet.cells[:60].shape):
        if sheet.text(row, column).casefold() == name:
            return column
    return reading.column_called(name.upper(), dict.fromkeys(range(len(sheet.columns)), ""), "date_column")
