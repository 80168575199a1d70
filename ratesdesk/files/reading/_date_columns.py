"""Where the dated rows begin, and which dates each column of values goes with."""

import re
from dataclasses import replace

import numpy as np

from ratesdesk.core import InputError, info
from ratesdesk.files.reading._date_text import month_number, parse_date
from ratesdesk.files.reading._dates import DATE_WORD
from ratesdesk.files.reading._headers import (
    is_tenor_column,
)
from ratesdesk.files.reading._numbers import parse_number
from ratesdesk.files.reading._series import Reading

_NOT_OBSERVED = re.compile(r"(?i)matur|end|expir|settle|value|start|pay|fällig|échéance")


def first_row(reading: Reading, date_column: int, start: int) -> int:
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


def other_date_columns(reading: Reading, candidates: list[int], first: int) -> list[int]:
    """Those that hold dates among the data. A date in a title or footer, or a rate turned into one, is not enough."""
    found = []
    for column in candidates:
        cells = reading.sheet.cells[first : first + 200, column].tolist()
        dates, numbers = (
            sum(bool(parse_date(cell)) for cell in cells),
            sum(bool(parse_number(cell)) and not parse_date(cell) for cell in cells),
        )
        if dates > 4 * numbers:
            found.append(column)
    return found


def date_owners(reading: Reading, columns: list[int], main: int, others: list[int], above: range) -> dict[int, int]:
    """Tables side by side each begin with their own dates. Any other dates, such as maturities, are left out."""
    sheet, starts = reading.sheet, [main]
    for column in others:
        name = sheet.text(above[-1], column) if above else ""
        alike = (
            not above
            or name == sheet.text(above[-1], main)
            or (DATE_WORD.search(name) and not _NOT_OBSERVED.search(name))
        )
        if alike and column > main and column - 1 not in (main, *others):
            starts.append(column)
        else:
            text = f"The dates in {sheet.place(main)} were used, and not those in {sheet.place(column)}."
            reading.findings.note(info(text, "date_column"))
    return {column: max((own for own in starts if own < column), default=main) for column in columns}


def with_whole_dates(reading: Reading, column: int, first: int) -> Reading:
    """Join a year, month and day that stand in separate cells; fill dates down beside a column of tenors."""
    sheet = reading.sheet
    body = sheet.cells[first:]
    leading = parse_date(body[0, column])
    if leading and leading.form == "year":
        if (
            first
            and sum(month_number(cell) is not None and not parse_number(cell) for cell in sheet.cells[first - 1]) > 3
        ):
            raise InputError("The sheet is a grid of years by months. Put the dates in one column.", setting="layout")
        return _joined(reading, column, first)
    blank = np.flatnonzero(body[:, column] == "")
    keys = [c for c in range(body.shape[1]) if len(blank) > 0.3 * len(body) and is_tenor_column(body[:, c])]
    if not keys or not leading:
        return reading
    cells = sheet.cells.copy()
    for row in (blank[body[blank, keys[0]] != ""] + first).tolist():
        cells[row, column] = cells[row - 1, column]
    reading.findings.note(info("Rows with a tenor but no date were given the date above them."))
    return replace(reading, sheet=replace(sheet, cells=cells))


def _joined(reading: Reading, column: int, first: int) -> Reading:
    sheet = reading.sheet
    after = [sheet.text(first - 1, c).casefold() if first else "" for c in range(column + 1, len(sheet.columns))]
    if not after or not re.fullmatch(r"month|mon|mm|monat|mois|mes|月", after[0]):
        return reading
    width = 2 if after[1:] and re.fullmatch(r"day|dd|tag|jour|d[ií]a|日", after[1]) else 1
    cells = sheet.cells.copy()
    for row in range(first, len(cells)):
        month = month_number(cells[row, column + 1]) or sheet.text(row, column + 1)
        parts = [sheet.text(row, column), str(month), *([sheet.text(row, column + 2)] if width == 2 else [])]
        cells[row, column] = "-".join(parts) if all(parts) else sheet.text(row, column)
    cells[first - 1 :, column + 1 : column + 1 + width] = ""
    reading.findings.note(info("The dates were put together from the columns of years and months."))
    return replace(reading, sheet=replace(sheet, cells=cells))
