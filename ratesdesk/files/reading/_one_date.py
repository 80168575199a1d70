"""Curves for one date: tenors down a column, and a column for each curve."""

import re
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np

from ratesdesk.core import LONGEST, InputError, count, info, listing, parse_tenor, shorten, tidy_years, warning
from ratesdesk.files.formats import Sheet
from ratesdesk.files.reading._date_text import dates_in, parse_date
from ratesdesk.files.reading._headers import TENOR_WORD, captions, header_row, is_tenor_column, rows_above, tenors_of
from ratesdesk.files.reading._numbers import is_missing, parse_number
from ratesdesk.files.reading._series import Reading, Series

# Looks for a date outside the sheet, and says where it was.
DateSearch = Callable[[], tuple[date, str] | None]
_NOT_A_RATE = re.compile(
    r"(?i)^(years?|yrs|months|days|term|maturity|t|df)\b(?!.*(rate|yield))|discount(?! rate)|factor"
)
_MOST_TENORS = 2_500


class TenorAxis(NamedTuple):
    column: int
    rows: list[int]


def tenor_axis(sheet: Sheet, *, insist: bool) -> TenorAxis | None:
    """The column of tenors, if the sheet looks like curves."""
    if len(sheet.rows) > _MOST_TENORS or (sheet.transposed and len(sheet.columns) > 100):
        return None
    for column in range(min(len(sheet.columns), 10)):
        texts = [sheet.text(row, column) for row in range(len(sheet.rows))]
        named = {row: tenor for row, text in enumerate(texts) if len(text) < 30 and (tenor := parse_tenor(text))}
        if len(named) >= 2 and len(set(named.values())) >= 0.7 * len(named):
            rows = list(named)
        else:
            numbers = {row: number.value for row, text in enumerate(texts) if (number := parse_number(text))}
            rows, years = list(numbers), np.array([tidy_years(value) for value in numbers.values()])
            headed = insist or any(map(TENOR_WORD.search, texts))
            if named or len(rows) < (2 if headed else 10) or (np.diff(years) <= 0).any() or years[0] < 0:
                continue
            if not headed and (
                years[0] > 1 or years[-1] > LONGEST or not np.allclose(years * 12, np.round(years * 12))
            ):
                continue
        curves = _curve_columns(sheet, column, rows)
        # Many unnamed rows under a header of tenors are a history that lacks its dates.
        labels = [sheet.text(rows[0] - 1, own) if rows[0] else "" for own in curves]
        unnamed = len(curves) > 1 and not all(label[:1].isalpha() for label in labels)
        if curves and (insist or not (sheet.transposed and unnamed)):
            return TenorAxis(column, rows)
    return None


def _next_tenors(sheet: Sheet, tenors: int, rows: list[int]) -> int:
    """Where another table begins, with other tenors; else the end of the sheet."""
    own = sheet.cells[rows, tenors]
    later = range(tenors + 2, len(sheet.columns))
    found = (c for c in later if is_tenor_column(sheet.cells[rows, c]) and (sheet.cells[rows, c] != own).any())
    return next(found, len(sheet.columns))


def _curve_columns(sheet: Sheet, tenors: int, rows: list[int]) -> list[int]:
    columns = range(tenors + 1, _next_tenors(sheet, tenors, rows))
    return [
        c for c in columns if 2 * sum(bool(parse_number(cell)) for cell in sheet.cells[rows[:20], c]) >= len(rows[:20])
    ]


def read_one_date(reading: Reading, axis: TenorAxis, search: DateSearch) -> list[Series]:
    """The chosen curve, as a history of one date with a series for each tenor."""
    sheet, findings = reading.sheet, reading.findings
    above, columns = rows_above(axis.rows[0]), _curve_columns(sheet, axis.column, axis.rows)
    header = reading.chosen_header()
    if header is None:
        worded = [row for row in above if not any(parse_number(cell) for cell in sheet.cells[row, columns])]
        header = header_row(sheet, worded, columns, axis.column)
    names = {c: (sheet.text(header, c) if header >= 0 else "") or sheet.column_name(c) for c in columns}
    findings.value_columns = tuple(names.values())
    chosen = reading.options.value_column
    if (end := _next_tenors(sheet, axis.column, axis.rows)) < len(sheet.columns):
        findings.note(warning(f"From {sheet.place(end)} on there is another table, which was not read."))
    columns = [c for c in columns if not _NOT_A_RATE.search(names[c])] or columns
    preferred = [c for c in columns if re.search(r"(?i)\bmid\b", names[c])] + columns
    column = reading.column_called(chosen, names, "value_column") if chosen else preferred[0]
    findings.detected |= {"layout": "one-date", "value_column": names[column]}
    if not sheet.transposed:
        findings.detected["header_row"] = str(sheet.rows[header] + 1 if header >= 0 else 0)
    if len(columns) > 1 and not chosen:
        others = listing([shorten(names[c]) for c in columns if c != column], 3, "or")
        text = f"The sheet holds {count(len(columns), 'curve')} for one date, and '{names[column]}' was read."
        findings.note(info(f"{text} Set the value column to use {others}.", "value_column"))

    headers = [sheet.text(row, axis.column) for row in axis.rows]
    tenors = tenors_of(
        headers, captions(sheet, above[-3:] if header < 0 else range(header, above.stop), axis.column), findings
    )
    if all(tenor is None for tenor in tenors):
        raise InputError(f"The numbers in {sheet.place(axis.column)} are not tenors.", setting="layout")
    for row in sorted(set(range(axis.rows[0], len(sheet.rows))) - set(axis.rows)):
        if parse_number(sheet.cells[row, column]):
            detail = f"'{shorten(sheet.text(row, axis.column))}' is not a tenor, so its rate was not read"
            findings.fault("Row not read", sheet.address(row, axis.column), detail)
        elif row < axis.rows[-1] and not is_missing(sheet.cells[row, column]):
            detail = "this looks like the header of another curve, whose rates were read as part of the first"
            findings.fault("Second header", sheet.address(row, axis.column), detail)
    day = _curve_date(reading, above, search)
    findings.detected["as_of"] = day.isoformat()
    dates, text = np.array([day], dtype="datetime64[D]"), captions(sheet, above, column)
    return [
        Series(name, tenor, column, np.array([row]), dates, reading.numbers(np.array([row]), column), text)
        for name, tenor, row in zip(headers, tenors, axis.rows, strict=True)
    ]


def dates_in_sheet(sheet: Sheet, rows: range) -> list[tuple[date, str]]:
    """Each date near the top, with its cell. One labelled as the curve's comes first."""
    found = []
    for row in rows:
        labelled = re.search(r"(?i)as of|as at|curve|valuation|stichtag", " ".join(map(str, sheet.cells[row, :30])))
        for column in range(min(len(sheet.columns), 30)):
            cell = parse_date(sheet.cells[row, column])
            whole = set(filter(None, cell.readings[:2])) if cell and not cell.numeric else set()
            for day in list(whole) if len(whole) == 1 else dates_in(sheet.text(row, column)):
                found.append((not labelled, day, sheet.address(row, column)))
    return [(day, cell) for _, day, cell in sorted(found, key=lambda own: own[0])]


def _curve_date(reading: Reading, above: range, search: DateSearch) -> date:
    if reading.options.as_of:
        return reading.options.as_of
    sheet = reading.sheet
    upright, rows = (sheet.flipped(), range(min(len(sheet.columns), 30))) if sheet.transposed else (sheet, above)
    seen = dates_in_sheet(upright, rows)
    if found := seen[0] if seen else search():
        text = f"The curve's date, {found[0]}, was taken from {found[1]}."
        rivals = dict.fromkeys(day for day, _ in seen if day != found[0])
        reading.findings.note(
            warning(f"{text} The sheet also has {listing(rivals)}.", "as_of") if rivals else info(text, "as_of")
        )
        return found[0]
    reading.findings.note(warning("The sheet gives no clear date, so today's was used. Set the curve date.", "as_of"))
    return date.today()
