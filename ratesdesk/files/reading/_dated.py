"""Layouts with a column of dates: a column for each series, or long format."""

import numpy as np

from ratesdesk.core import Array, InputError
from ratesdesk.files.reading._date_columns import date_owners, first_row, other_date_columns, with_whole_dates
from ratesdesk.files.reading._dates import read_dates
from ratesdesk.files.reading._headers import (
    captions,
    header_row,
    headers_of,
    rows_above,
    run_together,
    tenors_above,
    tenors_of,
)
from ratesdesk.files.reading._left_out import report_left_out, report_outside, report_undated, without_strays
from ratesdesk.files.reading._long import long_series
from ratesdesk.files.reading._numbers import Numbers, is_error
from ratesdesk.files.reading._series import Reading, Series


def read_dated(reading: Reading, date_column: int, other_dates: list[int]) -> list[Series]:
    """`other_dates` are further columns in which some dates were seen."""
    chosen = reading.chosen_header()
    first = first_row(reading, date_column, 0 if chosen is None else chosen + 1)
    reading = with_whole_dates(reading, date_column, first)
    sheet, options, findings = reading.sheet, reading.options, reading.findings
    above, other_dates = rows_above(first), other_date_columns(reading, other_dates, first)
    columns = [c for c in range(len(sheet.columns)) if c != date_column and c not in other_dates]
    owners = date_owners(reading, columns, date_column, other_dates, above)
    dates = {
        own: read_dates(sheet, own, first, options, reading.date_system, findings)
        for own in sorted({date_column, *owners.values()})
    }
    dated = {own: np.flatnonzero(~np.isnat(days)) for own, days in dates.items()}
    numbers = {column: reading.numbers(dated[owners[column]], column) for column in columns}
    valued = [column for column in columns if _is_numeric(reading, dated[owners[column]], column, numbers[column])]
    findings.detected["layout"] = "dates-across" if sheet.transposed else "dates-down"
    if not valued:
        raise InputError(
            f"There are dates in {sheet.place(date_column)}, but no column of numbers beside them.",
            setting="layout",
        )
    header = header_row(sheet, above, valued, date_column) if chosen is None else chosen
    if sheet.transposed:
        findings.detected["header_row"] = sheet.column_name(date_column)
    else:
        findings.detected["header_row"] = str(sheet.rows[header] + 1 if header >= 0 else 0)
        findings.detected["date_column"] = sheet.column_name(date_column)
    names = dict(zip(columns, headers_of(sheet, header, columns, first), strict=True))
    names |= dict(zip(valued, run_together(headers_of(sheet, header, valued, first), findings), strict=True))
    for own, rows in dated.items():
        report_undated(reading, own, first, rows, [c for c in valued if owners[c] == own], header)
    reading.check_last_row(dated[date_column])
    for column in (c for c in columns if not numbers[c].count):
        report_outside(reading, column, np.setdiff1d(np.arange(first, len(sheet.rows)), dated[owners[column]]))

    if len(dates) == 1 and options.layout in (None, "long") and not sheet.transposed:
        rows = dated[date_column]
        found = long_series(reading, rows, dates[date_column][rows], names, {c: numbers[c] for c in valued}, above)
        if found:
            return found
    if options.value_column:
        valued = [reading.column_called(options.value_column, {c: names[c] for c in valued}, "value_column")]
    else:
        report_left_out(reading, [c for c in columns if c not in valued], names, numbers)
        valued = without_strays(reading, valued, names, numbers, date_column, dated[date_column])
    context = sheet.text(header, date_column) if header >= 0 else ""
    tenors = tenors_of([names[column] for column in valued], context, findings)
    if all(tenor is None for tenor in tenors) and chosen is None:
        tenors = tenors_above(sheet, above, valued, findings) or tenors
    series = []
    for column, tenor in zip(valued, tenors, strict=True):
        rows, text = dated[owners[column]], captions(sheet, above, column)
        name = names[column] or sheet.stand_in(column)
        series.append(Series(name, tenor, column, rows, dates[owners[column]][rows], numbers[column], text))
    return series


def _is_numeric(reading: Reading, rows: Array, column: int, numbers: Numbers) -> bool:
    if not numbers.count:
        return False
    unreadable = reading.sheet.cells[rows[numbers.unreadable], column]
    return len(unreadable) <= numbers.count or sum(not is_error(cell) for cell in unreadable) <= numbers.count
