"""One column of a table of records, as dates, numbers or text."""

import re

import numpy as np

from ratesdesk.core import Array, CellMark, Column, shorten, text_column, warning
from ratesdesk.files.formats import NO_VALUE, cell_text
from ratesdesk.files.reading._date_text import parse_date
from ratesdesk.files.reading._dates import read_dates
from ratesdesk.files.reading._findings import FindingKind, NoteKind
from ratesdesk.files.reading._numbers import PLAIN, Numbers, decimal_mark, is_error, is_missing
from ratesdesk.files.reading._series import Reading

# Leading zeros, or more digits than a float holds, make an identifier.
_IDENTIFIER = re.compile(r"0\d+|\d{16,}")
_IDENTIFIER_HEADER = re.compile(r"(?i)(^|[ _])(id|no|nr|number|code|iban|ref|reference)\.?$")
_DATE_HEADER = re.compile(r"(?i)(?<![a-z])(?<!to[ _])(date|datum|fecha)(?![a-z])|(?-i:[a-z]Date$)")
_MATURITY_HEADER = re.compile(r"(?i)matur|expir|\bend")


def read_column(reading: Reading, rows: Array, column: int, name: str) -> tuple[Column, Array]:
    """The typed column, and the `CellMark` of each cell."""
    cells = reading.sheet.cells[rows, column]
    mark, ambiguous_cell = (reading.chosen_mark, None) if reading.chosen_mark else decimal_mark(cells)
    numbers = reading.numbers(rows, column, mark)
    texts = {cell for cell in cells.tolist() if isinstance(cell, str)}
    errors = {text for text in texts if is_error(text)}
    broken = np.array([cell in errors for cell in cells.tolist()]) if errors else np.zeros(len(rows), dtype=bool)
    _report_errors(reading, rows[broken], column, name)
    marks = np.zeros(len(rows), dtype=np.int8)
    marks[numbers.divisors != PLAIN] = CellMark.OWN_UNIT
    marks[broken] = CellMark.BROKEN
    word_rows = rows[numbers.unreadable & ~broken]

    # Numbers are dates only under a header that says so.
    may_be_dates = bool(_DATE_HEADER.search(name)) if numbers.count else len(word_rows) > 0
    if may_be_dates and _all_dates(cells[~broken & (cells != "")]):
        return _date_column(reading, rows, column, name), marks

    is_identifier = any(map(_IDENTIFIER.fullmatch, texts)) or _IDENTIFIER_HEADER.search(name)
    if numbers.count and not len(word_rows) and not is_identifier:
        _report_mixed_units(reading, rows, column, name, numbers)
        if mark is None and ambiguous_cell is not None:
            reading.ask_if_thousands(rows[ambiguous_cell], column)
        return Column(name, name, numbers.values / np.maximum(numbers.divisors, 1)), marks

    if len(word_rows) < 0.2 * numbers.count:
        _report_kept_as_text(reading, word_rows.tolist(), column, name, FindingKind.TEXT_AMONG_NUMBERS, "a number")
    stray_rows = _rows_among_dates(reading, word_rows, column)
    _report_kept_as_text(reading, stray_rows, column, name, FindingKind.TEXT_AMONG_DATES, "a date")
    shown = (cell if isinstance(cell, str) else cell_text(cell) for cell in cells.tolist())
    return text_column(name, name, (text if text and text not in errors else None for text in shown)), marks


def _report_errors(reading: Reading, rows: Array, column: int, name: str) -> None:
    sheet = reading.sheet
    for row in rows.tolist():
        kind = FindingKind.FORMULA_WITHOUT_VALUE if sheet.cells[row, column] is NO_VALUE else FindingKind.ERROR_CELL
        detail = f"{sheet.text(row, column)}, read as missing"
        reading.findings.fault(kind, sheet.address(row, column), detail, series=name)


def _all_dates(cells: Array) -> bool:
    return all(is_missing(cell) or parse_date(cell) for cell in dict.fromkeys(cells.tolist()))


def _date_column(reading: Reading, rows: Array, column: int, name: str) -> Column:
    dates = read_dates(reading, column, rows[0])[rows]
    # A maturity in 2055 that is written 55 is read as 1955.
    early = np.flatnonzero(dates < np.datetime64("1990"))
    if len(early) and _MATURITY_HEADER.search(name):
        cell = reading.sheet.address(rows[early[0]], column)
        reading.findings.note(warning(f"{cell} was read as {dates[early[0]]}. Write years in full."))
    return Column(name, name, dates)


def _report_mixed_units(reading: Reading, rows: Array, column: int, name: str, numbers: Numbers) -> None:
    plain = numbers.plain & (numbers.values != 0)  # zero is the same in any unit
    if plain.any() and (numbers.divisors != PLAIN).any():
        example = reading.sheet.address(rows[np.argmax(plain)], column)
        text = (
            f"'{name}' mixes cells that show % or bp with plain ones, such as {example}. "
            "The table holds 4.25% as 0.0425, and a plain 4.25 as it stands."
        )
        reading.findings.note(warning(text, kind=NoteKind.MIXED_UNITS.about(name)))


def _rows_among_dates(reading: Reading, word_rows: Array, column: int) -> list[int]:
    """Among the rows that hold words, those that keep a column of mostly dates from being one."""
    cells = reading.sheet.cells[word_rows, column].tolist()
    sample = cells[:: 1 + len(cells) // 30]
    if 2 * sum(bool(parse_date(cell)) for cell in sample) <= len(sample):
        return []
    not_dates = {cell for cell in set(cells) if not parse_date(cell)}
    return [row for row, cell in zip(word_rows.tolist(), cells, strict=True) if cell in not_dates]


def _report_kept_as_text(
    reading: Reading, rows: list[int], column: int, name: str, kind: FindingKind, wanted: str
) -> None:
    sheet = reading.sheet
    for row in rows:
        detail = f"'{shorten(sheet.text(row, column))}' is not {wanted}, so the column was kept as text"
        reading.findings.fault(kind, sheet.address(row, column), detail, series=name)
