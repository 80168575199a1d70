"""Columns and cells beside a dated table that are not rates. None is passed over without a word."""

import re

import numpy as np

from ratesdesk.core import Array, info, listing, parse_tenor, shorten, warning
from ratesdesk.files.reading._dated_table import DatedTable
from ratesdesk.files.reading._findings import FindingKind
from ratesdesk.files.reading._numbers import is_missing, parse_number
from ratesdesk.files.reading._series import NO_HEADER, Reading

_COUNTER = re.compile(r"(?i)year|month|day|week|quarter|id|no\.?|#")
_NOT_A_RATE = re.compile(
    r"(?i)(?<![a-z])(volumes?|amounts?|count|nominal|notional|balance|turnover|trades|decimals|unit_mult)(?![a-z])"
)
_RATE = re.compile(r"(?i)rate|yield|%")


def is_not_a_rate(header: str) -> bool:
    """Whether a header names something else, such as a volume."""
    return bool(_NOT_A_RATE.search(header)) and not _RATE.search(header) and parse_tenor(header) is None


def are_stray(filled_cells: int, rows: int) -> bool:
    """Whether a column that has no header holds too few cells to be part of a table of so many rows."""
    return filled_cells <= min(2, rows / 4)


def rate_columns(reading: Reading, table: DatedTable) -> list[int]:
    """The columns of numbers, less counters, amounts and stray cells; or all of them if that would leave none."""
    sheet, findings = reading.sheet, reading.findings
    rows = table.dated_rows[table.date_column]
    several = len(table.numeric_columns) > 1
    any_header = any(table.names[column] for column in table.numeric_columns)
    kept = []
    for column in table.numeric_columns:
        name, numbers = table.names[column], table.numbers[column]
        if several and _is_counter(table, column):
            findings.note(info(f"Left out, as it counts rows or periods: {sheet.place(column)}."))
            continue
        if several and is_not_a_rate(name):
            findings.note(info(f"Left out, as it is no rate: '{shorten(name)}'."))
            continue
        if any_header and not name:
            first_number = min(int(np.argmax(numbers.known)), len(rows) - 1)
            cell = sheet.address(rows[first_number], column)
            if are_stray(numbers.count, len(rows)):
                findings.fault(FindingKind.OUTSIDE_TABLE, cell, "it has no header, and was not read")
                continue
            text = (
                f"The numbers from {cell} on have no header. If decimal commas have split the values in two, save "
                "the file with semicolons."
            )
            findings.note(warning(text))
        kept.append(column)
    return kept or table.numeric_columns


def _is_counter(table: DatedTable, column: int) -> bool:
    """Whether it holds whole numbers, and stands before the dates or under a header such as Year."""
    name, numbers = table.names[column], table.numbers[column]
    if column >= table.date_column and not _COUNTER.fullmatch(name):
        return False
    return not (numbers.values[numbers.known] % 1).any() and parse_tenor(name) is None


def report_text_columns(reading: Reading, table: DatedTable) -> None:
    """Name the columns that are not numeric, with a warning where one seems meant to hold rates."""
    without_numbers = []
    for column in table.columns:
        if column in table.numeric_columns:
            continue
        name, numbers = table.names[column], table.numbers[column]
        label = reading.sheet.stand_in(column)
        if name:
            label += f" ('{shorten(name)}')"
        if numbers.unreadable.any() and (numbers.count or parse_tenor(name) is not None):
            reading.findings.note(warning(f"{label} was left out: most of its cells are text or errors."))
        elif name:
            without_numbers.append(label)
    if without_numbers and not reading.sheet.transposed:
        reading.findings.note(info(f"Left out, with no numbers: {listing(without_numbers)}."))


def report_outside(reading: Reading, table: DatedTable) -> None:
    """Report numbers in columns that have none beside a date."""
    for column in table.columns:
        if table.numbers[column].count:
            continue
        undated = _undated_rows(reading, table, table.date_column_of[column])
        for row in undated[reading.numbers(undated, column).known].tolist():
            reading.findings.fault(FindingKind.OUTSIDE_TABLE, reading.sheet.address(row, column), "it was not read")


def report_undated(reading: Reading, table: DatedTable) -> None:
    """Report rows of numbers that have no date, and the header of another table below this one."""
    sheet, findings = reading.sheet, reading.findings
    for date_column, dated_rows in table.dated_rows.items():
        columns = [column for column in table.numeric_columns if table.date_column_of[column] == date_column]
        for row in _undated_rows(reading, table, date_column).tolist():
            cells = sheet.cells[row, columns].tolist()
            if table.header != NO_HEADER and cells == sheet.cells[table.header, columns].tolist():
                continue  # the same header again, as on each page of a printout
            address = sheet.address(row, date_column)
            if any(parse_number(cell) for cell in cells):
                text = shorten(sheet.text(row, date_column))
                reason = f"'{text}' is not a date" if text else "the date is missing"
                findings.fault(FindingKind.ROW_NOT_READ, address, f"{reason}, so its numbers were not read")
            elif len(dated_rows) and row < dated_rows[-1] and cells and not any(map(is_missing, cells)):
                detail = "this looks like the header of another table, whose rows were read under the first one's names"
                findings.fault(FindingKind.SECOND_HEADER, address, detail)


def _undated_rows(reading: Reading, table: DatedTable, date_column: int) -> Array:
    return np.setdiff1d(np.arange(table.first_row, len(reading.sheet.rows)), table.dated_rows[date_column])
