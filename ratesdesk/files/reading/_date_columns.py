"""Where the dated rows begin, and which dates each column of values goes with."""

import re

import numpy as np

from ratesdesk.core import InputError, info
from ratesdesk.files.formats import Sheet
from ratesdesk.files.reading._date_text import DateForm, month_number, parse_date
from ratesdesk.files.reading._dates import DATE_WORD
from ratesdesk.files.reading._headers import is_tenor_column
from ratesdesk.files.reading._numbers import parse_number
from ratesdesk.files.reading._series import Reading

_NOT_OBSERVED = re.compile(r"(?i)matur|end|expir|settle|value|start|pay|fällig|échéance")
_MISTYPED_DATE = re.compile(r"\d.*\d|^#")
_MONTH_HEADER = re.compile(r"month|mon|mm|monat|mois|mes|月")
_DAY_HEADER = re.compile(r"day|dd|tag|jour|d[ií]a|日")


def first_data_row(reading: Reading, date_column: int, start: int) -> int:
    """Where the data begin: not at a date in a title, and not after a first row whose date is mistyped.

    `start` is the row under the header that the user chose, or else 0.
    """
    sheet = reading.sheet
    cells = sheet.cells

    def has_date(row: int) -> bool:
        return parse_date(cells[row, date_column]) is not None

    def has_number(row: int) -> bool:
        return any(parse_number(cell) for cell in np.delete(cells[row], date_column))

    def has_mistyped_date(row: int) -> bool:
        return bool(_MISTYPED_DATE.search(sheet.text(row, date_column))) and has_number(row)

    dated_rows = filter(has_date, range(start, len(cells)))
    earliest = next(dated_rows, None)
    if earliest is None:
        where = sheet.place(date_column)
        if start:
            where += " below the header"
        setting = "header_row" if start or sheet.transposed else "date_column"
        raise InputError(f"There are no dates in {where}.", setting=setting)
    first = earliest if has_number(earliest) else next(filter(has_number, dated_rows), earliest)
    while first > start and (has_date(first - 1) or has_mistyped_date(first - 1)):
        first -= 1

    # Numbers with no date, under a header, are a row of rates and not a row of tenors.
    top = first
    while top > start and cells[top - 1, date_column] == "" and has_number(top - 1):
        top -= 1
    under_words = top > 0 and not has_number(top - 1) and np.sum(cells[top - 1] != "") > np.sum(cells[top] != "")
    under_chosen_header = start > 0 and top == start
    return top if under_words or under_chosen_header else first


def other_date_columns(reading: Reading, candidates: list[int], first_row: int) -> list[int]:
    """The candidates that hold dates among the data.

    A date in a title or footer, or a rate that was turned into one, is not enough.
    """
    columns = []
    for column in candidates:
        cells = reading.sheet.cells[first_row : first_row + 200, column].tolist()
        dates = sum(bool(parse_date(cell)) for cell in cells)
        numbers = sum(bool(parse_number(cell)) and not parse_date(cell) for cell in cells)
        if dates > 4 * numbers:
            columns.append(column)
    return columns


def date_column_of_each(
    reading: Reading, columns: list[int], main: int, others: list[int], above: range
) -> dict[int, int]:
    """The column of dates that each of the `columns` goes with: the `main` one, or one of the `others`.

    Tables side by side each begin with their own dates. Any other dates, such as maturities, are left out.
    """
    sheet = reading.sheet
    table_starts = [main]
    for column in others:
        follows_dates = column - 1 in (main, *others)
        if column > main and not follows_dates and _is_headed_alike(sheet, above, column, main):
            table_starts.append(column)
        else:
            text = f"The dates in {sheet.place(main)} were used, and not those in {sheet.place(column)}."
            reading.findings.note(info(text, "date_column"))
    return {column: max((start for start in table_starts if start < column), default=main) for column in columns}


def _is_headed_alike(sheet: Sheet, above: range, column: int, main: int) -> bool:
    """Whether a column's header allows it to hold dates of observation, as the `main` one does."""
    if not above:
        return True
    header = sheet.text(above[-1], column)
    return header == sheet.text(above[-1], main) or bool(DATE_WORD.search(header) and not _NOT_OBSERVED.search(header))


def with_whole_dates(reading: Reading, column: int, first_row: int) -> Reading:
    """Join a year, month and day that stand in separate cells; fill dates down beside a column of tenors."""
    first_date = parse_date(reading.sheet.cells[first_row, column])
    if first_date is None:
        return reading
    if first_date.form != DateForm.YEAR:
        return _filled_down(reading, column, first_row)
    if first_row == 0:  # there are no headers to say what stands beside the years
        return reading
    headers = reading.sheet.cells[first_row - 1]
    month_names = sum(month_number(header) is not None and not parse_number(header) for header in headers)
    if month_names > 3:
        raise InputError("The sheet is a grid of years by months. Put the dates in one column.", setting="layout")
    return _joined(reading, column, first_row)


def _filled_down(reading: Reading, column: int, first_row: int) -> Reading:
    body = reading.sheet.cells[first_row:]
    undated = np.flatnonzero(body[:, column] == "")
    if len(undated) <= 0.3 * len(body):
        return reading
    tenors = next((cells for cells in body.T if is_tenor_column(cells)), None)
    if tenors is None:
        return reading
    cells = reading.sheet.cells.copy()
    for row in (undated[tenors[undated] != ""] + first_row).tolist():
        cells[row, column] = cells[row - 1, column]
    reading.findings.note(info("Rows with a tenor but no date were given the date above them."))
    return reading.with_cells(cells)


def _joined(reading: Reading, year_column: int, first_row: int) -> Reading:
    sheet = reading.sheet
    header_row = first_row - 1
    month_column, day_column = year_column + 1, year_column + 2

    def is_headed(column: int, header: re.Pattern[str]) -> bool:
        return column < len(sheet.columns) and bool(header.fullmatch(sheet.text(header_row, column).casefold()))

    if not is_headed(month_column, _MONTH_HEADER):
        return reading
    has_days = is_headed(day_column, _DAY_HEADER)
    cells = sheet.cells.copy()
    for row in range(first_row, len(cells)):
        year = sheet.text(row, year_column)
        month = month_number(cells[row, month_column]) or sheet.text(row, month_column)
        parts = [year, str(month)]
        if has_days:
            parts.append(sheet.text(row, day_column))
        cells[row, year_column] = "-".join(parts) if all(parts) else year
    cells[header_row:, month_column] = ""
    if has_days:
        cells[header_row:, day_column] = ""
    reading.findings.note(info("The dates were put together from the columns of years and months."))
    return reading.with_cells(cells)
