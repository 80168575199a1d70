"""Tables of records, such as loans or positions: which rows and columns of the sheet they are."""

import re
from dataclasses import replace

import numpy as np

from ratesdesk.core import Array, Column, InputError, Table, distinct, info, warning
from ratesdesk.files.formats import Sheet, cell_text
from ratesdesk.files.reading._date_text import parse_date
from ratesdesk.files.reading._findings import FindingKind, NoteKind
from ratesdesk.files.reading._headers import header_text
from ratesdesk.files.reading._left_out import are_stray
from ratesdesk.files.reading._numbers import DECIMAL_MARKS, decimal_mark, parse_number
from ratesdesk.files.reading._record_columns import read_column
from ratesdesk.files.reading._series import NO_HEADER, Reading
from ratesdesk.files.reading._totals import suspected_totals

_UNIT_OR_BLANK = re.compile(r"|[(\[].*[)\]]|[%$€£¥]|bps?|years|months|days")
_COLUMN_CODE = re.compile(r"[A-Za-z]\d*")  # such as X1
_MARK_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}


def read_records(reading: Reading) -> tuple[Table, Table]:
    """The records, and their places in the sheet as `Dataset.places` holds them."""
    sheet, findings = reading.sheet, reading.findings
    header = reading.chosen_header()
    if header is None:
        header = _header_row(sheet)
    findings.detected["layout"] = "table"
    reading.record_header(header)
    rows = np.arange(header + 1, len(sheet.rows))
    rows = _without_footnotes(reading, _without_units_row(reading, rows))
    columns = _table_columns(reading, header, rows)
    rows = rows[(sheet.cells[rows][:, columns] != "").any(axis=1)]
    reading.check_last_row(rows)
    if not len(rows):
        raise InputError("The table has a header but no rows.", setting="header_row")

    names = distinct(header_text(sheet, header, column) or sheet.stand_in(column) for column in columns)
    reading = _with_shared_evidence(reading, rows)
    fields = []
    places = [Column(key="", label="Row", values=sheet.rows[rows] + 1)]
    for column, name in zip(columns, names, strict=True):
        field, marks = read_column(reading, rows, column, name)
        fields.append(field)
        places.append(Column(key=name, label=sheet.column_name(column), values=marks))
    for record in suspected_totals(sheet.cells[rows, 0].tolist(), fields):
        detail = "it was read as a record; remove it if it is a total"
        findings.fault(FindingKind.TOTAL_ROW, sheet.address(rows[record], 0), detail)
    return Table("records", "Records", tuple(fields)), Table("places", "Places", tuple(places))


def _header_row(sheet: Sheet) -> int:
    """The first full row of words; or the one under it, where the first holds codes or merged headings."""
    top = sheet.cells[:60]
    widths = np.sum(top != "", axis=1)
    full_width = widths.max()
    wide_rows = np.flatnonzero(widths >= 0.6 * full_width).tolist()
    worded_rows = [row for row in wide_rows[:5] if not any(parse_number(cell) or parse_date(cell) for cell in top[row])]
    first = (worded_rows or wide_rows)[0]
    second = first + 1
    # If the row after it is all words too, the second is a record.
    second_names_all = second in worded_rows and second + 1 not in worded_rows and len(set(top[second])) == full_width
    holds_codes = sum(bool(_COLUMN_CODE.fullmatch(cell_text(cell))) for cell in top[first]) > 0.8 * widths[first]
    holds_headings = len(set(top[first]) - {""}) < full_width
    return second if second_names_all and (holds_codes or holds_headings) else first


def _without_units_row(reading: Reading, rows: Array) -> Array:
    sheet = reading.sheet
    if len(rows) <= 1 or not all(_UNIT_OR_BLANK.fullmatch(cell_text(cell)) for cell in sheet.cells[rows[0]]):
        return rows
    number = sheet.row_number(rows[0])
    text = f"Row {number} was taken for a row of units, and not read."
    reading.findings.note(info(text, kind=NoteKind.UNITS_ROW.about(number)))
    return rows[1:]


def _without_footnotes(reading: Reading, rows: Array) -> Array:
    """Footnotes are lone cells at the end, after an empty row."""
    sheet = reading.sheet
    fuller = np.flatnonzero(np.sum(sheet.cells[rows] != "", axis=1) != 1)
    first_lone = int(fuller[-1]) + 1 if len(fuller) else len(rows)
    for index in range(first_lone, len(rows)):
        number = sheet.row_number(rows[index])
        if number > sheet.row_number(rows[index] - 1) + 1:
            reading.findings.note(info(f"Row {number} and below were taken for footnotes, and not read."))
            return rows[:index]
    if first_lone < len(rows) and len(sheet.columns) > 2:
        number = sheet.row_number(rows[first_lone])
        text = f"Row {number} has only one cell, but was read as a record. Remove it if it is a note."
        reading.findings.note(warning(text))
    return rows


def _table_columns(reading: Reading, header: int, rows: Array) -> list[int]:
    """The columns that have a header, or more than a few stray cells."""
    sheet = reading.sheet
    columns = []
    for column in range(len(sheet.columns)):
        filled = rows[sheet.cells[rows, column] != ""]
        if header == NO_HEADER or sheet.text(header, column) or not are_stray(len(filled), len(rows)):
            columns.append(column)
        elif len(filled):
            reading.findings.fault(FindingKind.OUTSIDE_TABLE, sheet.address(filled[0], column), "it was not read")
    return columns


def _with_shared_evidence(reading: Reading, rows: Array) -> Reading:
    """A date order or decimal mark that one column proves holds for the whole table."""
    cells = reading.sheet.cells[rows[:500]].ravel()
    mark = decimal_mark(cells).mark
    decimal = _MARK_NAMES[mark] if mark else None
    if decimal:
        reading.findings.detected["decimal"] = decimal
    chosen = reading.options
    options = replace(chosen, date_order=chosen.date_order or _proven_order(cells), decimal=chosen.decimal or decimal)
    return replace(reading, options=options)


def _proven_order(cells: Array) -> str | None:
    """Day first or month first, if just one of them reads every date that is written as text."""
    texts = (cell for cell in set(cells.tolist()) if isinstance(cell, str))
    readings = [date.readings for date in map(parse_date, texts) if date]
    all_day_first = all(day_first for day_first, _, _ in readings)
    all_month_first = all(month_first for _, month_first, _ in readings)
    if all_day_first == all_month_first:
        return None
    return "dmy" if all_day_first else "mdy"
