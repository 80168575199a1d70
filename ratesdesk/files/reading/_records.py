"""Tables of records, such as loans or positions: one header, and a typed column for each field."""

import re
from dataclasses import replace

import numpy as np

from ratesdesk.core import (
    BROKEN,
    OWN_UNIT,
    Array,
    Column,
    InputError,
    Table,
    distinct,
    info,
    shorten,
    text_column,
    warning,
)
from ratesdesk.files.formats import NO_VALUE, Sheet, cell_text
from ratesdesk.files.reading._date_text import ORDERS, parse_date
from ratesdesk.files.reading._dates import read_dates
from ratesdesk.files.reading._numbers import PLAIN, decimal_mark, is_error, is_missing, parse_number
from ratesdesk.files.reading._series import Reading

# Leading zeros, or more digits than a float holds, make an identifier.
_IDENTIFIER = re.compile(r"0\d+|\d{16,}")
_IDENTIFIER_HEADER = re.compile(r"(?i)(^|[ _])(id|no|nr|number|code|iban|ref|reference)\.?$")
_DATE_HEADER = re.compile(r"(?i)(?<![a-z])(?<!to[ _])(date|datum|fecha)(?![a-z])|(?-i:[a-z]Date$)")
TOTAL_WORDS = r"(?:grand |sub-? ?)?totals?|sum|summe|gesamt(?:summe|betrag)?"
_TOTAL = re.compile(rf"(?i)(?:{TOTAL_WORDS})\b")
# What a later reader of the table may settle: three kinds of fault, and words that tell two notes. Projects keep them.
TOTAL_ROW, STRAY_TEXT, NO_DATE = "Total row", "Text among numbers", "Text among dates"
UNITS_ROW, MIXED_UNITS = "was taken for a row of units", "mixes cells that show % or bp with plain ones"
_UNIT = re.compile(r"|[(\[].*[)\]]|[%$€£¥]|bps?|years|months|days")


def read_records(reading: Reading) -> tuple[Table, Table]:
    """The records, and their places in the sheet."""
    sheet, findings = reading.sheet, reading.findings
    header = reading.chosen_header()
    header = _header_row(sheet) if header is None else header
    findings.detected |= {"layout": "table", "header_row": str(sheet.rows[header] + 1 if header >= 0 else 0)}
    rows = _record_rows(reading, header)
    columns = []
    for column in range(len(sheet.columns)):
        filled = rows[sheet.cells[rows, column] != ""]
        if header < 0 or sheet.text(header, column) or len(filled) > min(2, len(rows) / 4):
            columns.append(column)
        elif len(filled):
            findings.fault("Cell outside the table", sheet.address(filled[0], column), "it was not read")
    rows = rows[(sheet.cells[rows][:, columns] != "").any(axis=1)]
    reading.check_last_row(rows)
    if not len(rows):
        raise InputError("The table has a header but no rows.", setting="header_row")
    names = distinct((sheet.text(header, c) if header >= 0 else "") or sheet.stand_in(c) for c in columns)
    reading = _with_shared_evidence(reading, rows)
    marks = np.zeros((len(columns), len(rows)), dtype=np.int8)
    fields = tuple(_field(reading, rows, *own) for own in zip(columns, names, marks, strict=True))
    places = (Column(*own) for own in zip(names, map(sheet.column_name, columns), marks, strict=True))
    _report_totals(reading, rows, fields)
    return Table("records", "Records", fields), Table(
        "places", "Places", (Column("", "Row", sheet.rows[rows] + 1), *places)
    )


def _header_row(sheet: Sheet) -> int:
    """The first full row of words; or the one under it, where the first holds codes or merged headings."""
    top = sheet.cells[:60]
    widths = np.sum(top != "", axis=1)
    wide = np.flatnonzero(widths >= 0.6 * widths.max()).tolist()
    worded = [row for row in wide[:5] if not any(parse_number(cell) or parse_date(cell) for cell in top[row])]
    start = (worded or wide)[0]
    codes = sum(bool(re.fullmatch(r"[A-Za-z]\d*", cell_text(cell))) for cell in top[start]) > 0.8 * widths[start]
    second = start + 1 in worded and start + 2 not in worded and len(set(top[start + 1])) == widths.max()
    return start + 1 if second and (codes or len(set(top[start]) - {""}) < widths.max()) else start


def _with_shared_evidence(reading: Reading, rows: Array) -> Reading:
    """A date order or decimal mark that one column proves holds for the whole table."""
    cells, options = reading.sheet.cells[rows[:500]].ravel(), reading.options
    dates = [own.readings for cell in set(cells.tolist()) if isinstance(cell, str) and (own := parse_date(cell))]
    orders = [order for i, order in enumerate(ORDERS[:2]) if all(own[i] for own in dates)]
    mark = {".": "point", ",": "comma", None: None}[decimal_mark(cells)[0]]
    order = orders[0] if len(orders) == 1 else None
    reading.findings.detected |= {"decimal": mark} if mark else {}
    return replace(
        reading, options=replace(options, date_order=options.date_order or order, decimal=options.decimal or mark)
    )


def _report_totals(reading: Reading, rows: Array, fields: tuple[Column, ...]) -> None:
    firsts = reading.sheet.cells[rows, 0].tolist()
    totals = [
        row for row, cell in zip(rows.tolist(), firsts, strict=True) if isinstance(cell, str) and _TOTAL.match(cell)
    ]
    amounts = [own.values for own in fields if own.kind == "number"]
    if (
        firsts[-1] == ""
        and len(rows) > 2
        and any(own[-1] and np.isclose(own[-1], np.nansum(own[:-1])) for own in amounts)
    ):
        totals.append(rows[-1])
    for row in totals:
        reading.findings.fault(
            TOTAL_ROW, reading.sheet.address(row, 0), "it was read as a record; remove it if it is a total"
        )


def _record_rows(reading: Reading, header: int) -> Array:
    """The rows under the header, without footnotes: lone cells after an empty row."""
    sheet = reading.sheet
    rows = np.arange(header + 1, len(sheet.rows))
    if len(rows) > 1 and all(_UNIT.fullmatch(cell_text(cell)) for cell in sheet.cells[rows[0]]):
        reading.findings.note(info(f"Row {sheet.rows[rows[0]] + 1} {UNITS_ROW}, and not read."))
        rows = rows[1:]
    lone = np.sum(sheet.cells[rows] != "", axis=1) == 1
    end = len(rows) - int(np.argmin(lone[::-1])) if len(rows) and not lone.all() else len(rows)
    breaks = [index for index in range(end, len(rows)) if sheet.rows[rows[index]] > sheet.rows[rows[index] - 1] + 1]
    if breaks:
        text = f"Row {sheet.rows[rows[breaks[0]]] + 1} and below were taken for footnotes, and not read."
        reading.findings.note(info(text))
        rows = rows[: breaks[0]]
    if not breaks and end < len(rows) and len(sheet.columns) > 2:
        text = (
            f"Row {sheet.rows[rows[end]] + 1} has only one cell, but was read as a record. Remove it if it is a note."
        )
        reading.findings.note(warning(text))
    return rows


def _field(reading: Reading, rows: Array, column: int, name: str, marks: Array) -> Column:
    """It also fills in the `marks` of its cells."""
    sheet, findings = reading.sheet, reading.findings
    cells = sheet.cells[rows, column]
    mark, doubtful = (reading.chosen_mark, None) if reading.chosen_mark else decimal_mark(cells)
    numbers = reading.numbers(rows, column, mark)
    texts = {cell for cell in cells.tolist() if isinstance(cell, str)}
    errors = {text for text in texts if is_error(text)}
    broken = np.array([cell in errors for cell in cells.tolist()]) if errors else np.zeros(len(rows), dtype=bool)
    for row in rows[broken].tolist():
        kind = "Formula without a value" if sheet.cells[row, column] is NO_VALUE else "Error cell"
        findings.fault(kind, sheet.address(row, column), f"{sheet.text(row, column)}, read as missing", series=name)
    marks[numbers.divisors != PLAIN], marks[broken] = OWN_UNIT, BROKEN
    words = rows[numbers.unreadable & ~broken]

    values = cells[~broken & (cells != "")].tolist()
    headed = _DATE_HEADER.search(name) or not numbers.count
    if headed and (numbers.count or len(words)) and all(is_missing(c) or parse_date(c) for c in dict.fromkeys(values)):
        dates = read_dates(sheet, column, rows[0], reading.options, reading.date_system, findings)
        if re.search(r"(?i)matur|expir|\bend", name) and len(early := rows[dates[rows] < np.datetime64("1990")]):
            findings.note(
                warning(f"{sheet.address(early[0], column)} was read as {dates[early[0]]}. Write years in full.")
            )
        return Column(name, name, dates[rows])
    identifier = any(map(_IDENTIFIER.fullmatch, texts)) or _IDENTIFIER_HEADER.search(name)
    if numbers.count and not len(words) and not identifier:
        plain = ~np.isnan(numbers.values) & (numbers.divisors == PLAIN)
        if numbers.divisors.any() and numbers.values[plain].any():
            cell = rows[np.argmax(plain & (numbers.values != 0))], column
            text = f"'{name}' {MIXED_UNITS}, such as {sheet.address(*cell)}."
            findings.note(warning(f"{text} The table holds 4.25% as 0.0425, and a plain 4.25 as it stands."))
        if mark is None and doubtful is not None:
            reading.ask_if_thousands(rows[doubtful], column)
        return Column(name, name, numbers.values / np.maximum(numbers.divisors, 1))
    for row in words.tolist() if len(words) < 0.2 * numbers.count else ():
        detail = f"'{shorten(sheet.text(row, column))}' is not a number, so the column was kept as text"
        findings.fault(STRAY_TEXT, sheet.address(row, column), detail, series=name)
    _report_stray_dates(reading, words, column, name)
    shown = (cell if isinstance(cell, str) else cell_text(cell) for cell in cells.tolist())
    return text_column(name, name, (None if not value or value in errors else value for value in shown))


def _report_stray_dates(reading: Reading, rows: Array, column: int, name: str) -> None:
    """Among the `rows` that hold no number, those that keep a column of dates from being one."""
    sheet = reading.sheet
    glance = sheet.cells[rows[:: 1 + len(rows) // 30], column].tolist()
    if 2 * sum(bool(parse_date(cell)) for cell in glance) <= len(glance):
        return
    cells = sheet.cells[rows, column].tolist()
    stray = {cell for cell in set(cells) if not parse_date(cell)}
    for row in (row for row, cell in zip(rows.tolist(), cells, strict=True) if cell in stray):
        detail = f"'{shorten(sheet.text(row, column))}' is not a date, so the column was kept as text"
        reading.findings.fault(NO_DATE, sheet.address(row, column), detail, series=name)
