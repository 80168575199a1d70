"""Layouts with a column of dates: a column for each series, or long format."""

import re

import numpy as np

from ratesdesk.core._arrays import Array
from ratesdesk.core._errors import InputError
from ratesdesk.core._report import info, warning
from ratesdesk.core._tenors import parse_tenor
from ratesdesk.core._words import listing, shorten
from ratesdesk.files.reading._date_text import parse_date
from ratesdesk.files.reading._dates import read_dates
from ratesdesk.files.reading._headers import (
    captions,
    header_row,
    headers_of,
    rows_above,
    run_together,
    tenors_of,
)
from ratesdesk.files.reading._long import long_series
from ratesdesk.files.reading._numbers import Numbers, is_error, is_missing, parse_number
from ratesdesk.files.reading._series import Reading, Series


def read_dated(reading: Reading, date_column: int, other_dates: list[int]) -> list[Series]:
    """`other_dates` are further columns of dates: tables side by side each have their own."""
    sheet, options, findings = reading.sheet, reading.options, reading.findings
    chosen = reading.chosen_header()
    first = _first_row(reading, date_column, 0 if chosen is None else chosen + 1)
    above = rows_above(first)
    columns = [c for c in range(len(sheet.columns)) if c != date_column and c not in other_dates]
    owners = _date_owners(columns, date_column, other_dates)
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
    names = dict(zip(columns, headers_of(sheet, header, columns), strict=True))
    names |= dict(zip(valued, run_together(headers_of(sheet, header, valued), findings), strict=True))
    for own, rows in dated.items():
        _report_undated(reading, own, first, rows, [c for c in valued if owners[c] == own], header)
    reading.check_last_row(dated[date_column])
    for column in (c for c in columns if not numbers[c].count):
        _report_outside(reading, column, np.setdiff1d(np.arange(first, len(sheet.rows)), dated[owners[column]]))

    if len(dates) == 1 and options.layout in (None, "long") and not sheet.transposed:
        rows = dated[date_column]
        found = long_series(reading, rows, dates[date_column][rows], names, {c: numbers[c] for c in valued}, above)
        if found:
            return found
    if options.value_column:
        valued = [reading.column_called(options.value_column, {c: names[c] for c in valued}, "value_column")]
    else:
        _report_left_out(reading, [c for c in columns if c not in valued], names, numbers)
        valued = _without_strays(reading, valued, names, numbers, date_column, dated[date_column])
    context = captions(sheet, above, date_column)
    tenors = tenors_of([names[column] for column in valued], context, findings)
    series = []
    for column, tenor in zip(valued, tenors, strict=True):
        rows, text = dated[owners[column]], captions(sheet, above, column)
        name = names[column] or sheet.stand_in(column)
        series.append(Series(name, tenor, column, rows, dates[owners[column]][rows], numbers[column], text))
    return series


def _first_row(reading: Reading, date_column: int, start: int) -> int:
    """Where the data begin: not at a date in a title, and not after a first row whose date is mistyped."""
    cells = reading.sheet.cells

    def has_number(row: int) -> bool:
        return any(parse_number(cell) for cell in np.delete(cells[row], date_column))

    dated = (row for row in range(start, len(cells)) if parse_date(cells[row, date_column]))
    earliest = next(dated, None)
    if earliest is None:
        place = reading.sheet.place(date_column)
        setting = "header_row" if start or reading.sheet.transposed else "date_column"
        raise InputError(f"There are no dates in {place}{' below the header' if start else ''}.", setting=setting)
    first = earliest if has_number(earliest) else next(filter(has_number, dated), earliest)
    while first > start and (
        parse_date(cells[first - 1, date_column])
        or (re.search(r"\d.*\d|^#", reading.sheet.text(first - 1, date_column)) and has_number(first - 1))
    ):
        first -= 1
    # Numbers with no date, under a header, are a row of rates and not a row of tenors.
    top = first
    while top > start and cells[top - 1, date_column] == "" and has_number(top - 1):
        top -= 1
    headed = top and not has_number(top - 1) and np.sum(cells[top - 1] != "") > np.sum(cells[top] != "")
    return top if top < first and (headed or top == start > 0) else first


def _date_owners(columns: list[int], date_column: int, other_dates: list[int]) -> dict[int, int]:
    """The dates that each column goes with: the nearest to its left that do not just follow other dates."""
    every = {date_column, *other_dates}
    starts = [date_column, *(own for own in other_dates if own > date_column and own - 1 not in every)]
    return {column: max((own for own in starts if own < column), default=date_column) for column in columns}


def _is_numeric(reading: Reading, rows: Array, column: int, numbers: Numbers) -> bool:
    if not numbers.count:
        return False
    unreadable = reading.sheet.cells[rows[numbers.unreadable], column]
    return len(unreadable) <= numbers.count or sum(not is_error(cell) for cell in unreadable) <= numbers.count


def _without_strays(
    reading: Reading,
    valued: list[int],
    names: dict[int, str],
    numbers: dict[int, Numbers],
    dates: int,
    rows: Array,
) -> list[int]:
    sheet, kept = reading.sheet, []
    headed = any(names[column] for column in valued)
    for column in valued:
        own = numbers[column].values[~np.isnan(numbers[column].values)]
        counter = column < dates or re.fullmatch(r"(?i)year|month|day|week|quarter|id|no\.?|#", names[column])
        if counter and not (own % 1).any() and parse_tenor(names[column]) is None and len(valued) > 1:
            reading.findings.note(info(f"Left out, as it counts rows or periods: {sheet.place(column)}."))
            continue
        if headed and not names[column]:
            cell = sheet.address(rows[min(int(np.argmax(~np.isnan(numbers[column].values))), len(rows) - 1)], column)
            if len(own) <= min(2, len(rows) / 4):
                reading.findings.fault("Cell outside the table", cell, "it has no header, and was not read")
                continue
            reading.findings.note(
                warning(
                    f"The numbers from {cell} on have no header. If decimal commas have split the values in "
                    "two, save the file with semicolons."
                )
            )
        kept.append(column)
    return kept or valued


def _report_left_out(reading: Reading, columns: list[int], names: dict[int, str], numbers: dict[int, Numbers]) -> None:
    quiet = []
    for column in columns:
        own, label = numbers[column], reading.sheet.stand_in(column)
        label += f" ('{shorten(names[column])}')" if names[column] else ""
        if own.unreadable.any() and (own.count or parse_tenor(names[column]) is not None):
            reading.findings.note(warning(f"{label} was left out: most of its cells are text or errors."))
        elif names[column]:
            quiet.append(label)
    if quiet and not reading.sheet.transposed:
        reading.findings.note(info(f"Left out, with no numbers: {listing(quiet)}."))


def _report_outside(reading: Reading, column: int, undated: Array) -> None:
    for row in undated[~np.isnan(reading.numbers(undated, column).values)].tolist():
        reading.findings.fault("Cell outside the table", reading.sheet.address(row, column), "it was not read")


def _report_undated(
    reading: Reading, date_column: int, first: int, dated: Array, valued: list[int], header: int
) -> None:
    """Rows of numbers that have no date, and the header of another table below this one."""
    sheet = reading.sheet
    for row in np.setdiff1d(np.arange(first, len(sheet.rows)), dated).tolist():
        cells, text = sheet.cells[row, valued].tolist(), shorten(sheet.text(row, date_column))
        if header >= 0 and cells == sheet.cells[header, valued].tolist():
            continue
        address = sheet.address(row, date_column)
        if any(parse_number(cell) for cell in cells):
            reason = f"'{text}' is not a date" if text else "the date is missing"
            reading.findings.fault("Row not read", address, f"{reason}, so its numbers were not read")
        elif len(dated) and row < dated[-1] and cells and not any(map(is_missing, cells)):
            detail = "this looks like the header of another table, whose rows were read under the first one's names"
            reading.findings.fault("Second header", address, detail)
