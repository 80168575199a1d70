"""Columns and cells beside a dated table that are not rates. None is passed over without a word."""

import re

import numpy as np

from ratesdesk.core import Array, info, listing, parse_tenor, shorten, warning
from ratesdesk.files.reading._numbers import Numbers, is_missing, parse_number
from ratesdesk.files.reading._series import Reading

_COUNTER = re.compile(r"(?i)year|month|day|week|quarter|id|no\.?|#")
_NOT_A_RATE = re.compile(
    r"(?i)(?<![a-z])(volumes?|amounts?|count|nominal|notional|balance|turnover|trades|decimals|unit_mult)(?![a-z])"
)
_RATE = re.compile(r"(?i)rate|yield|%")


def is_not_a_rate(header: str) -> bool:
    return bool(_NOT_A_RATE.search(header)) and not _RATE.search(header) and parse_tenor(header) is None


def without_strays(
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
        counter = column < dates or _COUNTER.fullmatch(names[column])
        if counter and not (own % 1).any() and parse_tenor(names[column]) is None and len(valued) > 1:
            reading.findings.note(info(f"Left out, as it counts rows or periods: {sheet.place(column)}."))
            continue
        if is_not_a_rate(names[column]) and len(valued) > 1:
            reading.findings.note(info(f"Left out, as it is no rate: '{shorten(names[column])}'."))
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


def report_left_out(reading: Reading, columns: list[int], names: dict[int, str], numbers: dict[int, Numbers]) -> None:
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


def report_outside(reading: Reading, column: int, undated: Array) -> None:
    for row in undated[~np.isnan(reading.numbers(undated, column).values)].tolist():
        reading.findings.fault("Cell outside the table", reading.sheet.address(row, column), "it was not read")


def report_undated(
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
