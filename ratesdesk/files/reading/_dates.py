"""A column of dates: which order it is written in, and whether a spreadsheet has damaged it."""

import re
from datetime import date

import numpy as np

from ratesdesk.core import FREQUENCIES, Array, ImportOptions, InputError, count, info, warning
from ratesdesk.files.formats import Sheet
from ratesdesk.files.reading._date_text import ORDERS, DateCell, parse_date
from ratesdesk.files.reading._findings import Findings

DATE_WORD = re.compile(r"(?i)dat[aeou]|time|period|\b(day|tag|jour|month|year|quarter)\b|fecha|as of|日")
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_NO_DATE = DateCell((None,) * 3, "")
_EPOCH = date(1970, 1, 1).toordinal()


def read_dates(
    sheet: Sheet, column: int, first_row: int, options: ImportOptions, system: str, findings: Findings
) -> Array:
    """A date for each row of the sheet, NaT where it has none."""
    raw = sheet.cells[first_row:, column].tolist()
    parsed = {cell: parse_date(cell, system) or _NO_DATE for cell in set(raw)}
    cells = [_NO_DATE] * first_row + [parsed[cell] for cell in raw]
    forms = np.array([cell.form for cell in cells])
    if np.any(years := forms == "year") and 2 * years.sum() < np.sum(forms != ""):
        cells = [_NO_DATE if cell.form == "year" else cell for cell in cells]  # headings between the dates
        forms[years] = ""
    stored = forms == "stored"
    if stored.any() and (forms[~stored] == "").all():
        dates = _as_array([cell.readings[0] for cell in cells])
    else:
        readings = {order: _as_array([c.readings[i] for c in cells]) for i, order in enumerate(ORDERS)}
        dates = readings[_order(sheet, column, readings, options.date_order, findings)]
    if stored.any():
        dates = _unswapped(sheet, column, dates, stored, options.swapped_dates, findings)

    if "serial" in forms:
        findings.detected["date_system"] = system
        findings.note(info(f"Dates are serial numbers, read in Excel's {system} system.", "date_system"))
    if "period" in forms or "year" in forms:
        findings.note(info("Rows that name only a month, quarter or year are dated on its first day."))
    if any(cell.short_year for cell in parsed.values()):
        steps = np.abs(np.diff(dates[forms == "period"]).astype(int))
        if len(steps) and np.median(steps) > 360:
            example = sheet.text(int(np.argmax(forms == "period")), column)
            findings.note(warning(f"'{example}' was read as a month and a year. If it is a day, add the years."))
        findings.note(info("Two-digit years were read as 1950 to 2049."))
    return dates


def _as_array(days: list[date | None]) -> Array:
    missing = np.iinfo(np.int64).min  # NaT
    return np.array([day.toordinal() - _EPOCH if day else missing for day in days]).view("datetime64[D]")


def _order(sheet: Sheet, column: int, readings: dict[str, Array], chosen: str | None, findings: Findings) -> str:
    valid = {order: ~np.isnat(dates) for order, dates in readings.items()}
    if all(np.array_equal(readings["dmy"], dates, equal_nan=True) for dates in readings.values()):
        return "dmy"

    def first(mask: Array) -> str:
        row = int(np.argmax(mask))
        return f"{sheet.address(row, column)} ('{sheet.text(row, column)}')"

    most = max(own.sum() for own in valid.values())
    possible = [order for order in ORDERS if valid[order].sum() == most]
    scores = {order: _regularity(readings[order]) for order in possible}
    if len(possible) > 1 and scores.get("ymd", 1) < 0.5:
        possible.remove("ymd")
    order = chosen or max(possible, key=scores.__getitem__)
    for other in ("dmy", "mdy") if order != "ymd" or chosen else ():
        if (only := valid[other] & ~valid[order]).any():
            if chosen:
                message = f"{first(only)} cannot be read {_WORDS[order]}. Change the date order or the cell."
            else:
                message = (
                    f"The dates are not all in one order: {first(valid[order] & ~valid[other])} is "
                    f"{_WORDS[order]}, but {first(only)} is {_WORDS[other]}. Correct them in the file."
                )
            raise InputError(message, setting="date_order")
    findings.detected["date_order"] = order
    for other in [] if chosen else possible:
        differs = valid[order] & (readings[other] != readings[order])
        # Year first is rare: it is a rival only where it gives dates as regular.
        if differs.any() and (other != "ymd" or scores[other] >= max(scores[order], 0.5)):
            row = int(np.argmax(differs))
            question = (
                f"The date order is ambiguous: is {first(differs)} {readings[order][row]} or "
                f"{readings[other][row]}? It was read {_WORDS[order]}. Set the date order to confirm."
            )
            findings.note(warning(question, "date_order"))
            break
    return order


def _regularity(dates: Array) -> float:
    """The share of steps that go one way at one frequency, not counting those into a weekend."""
    dates = dates[~np.isnat(dates)]
    days = np.diff(dates).astype(int)
    weekday, days = np.is_busday(dates[1:][days != 0]), days[days != 0]
    if not len(days):
        return 0.0
    days = days * (1 if np.median(days) > 0 else -1)
    return max(
        float(np.mean((days >= own.usual_days[0]) & (days <= own.usual_days[1]) & (weekday | (name != "daily"))))
        for name, own in FREQUENCIES.items()
    )


def _turns(dates: Array) -> int:
    days = np.diff(dates[~np.isnat(dates)]).astype(int)
    return int(min((days > 0).sum(), (days < 0).sum()))


def _unswapped(sheet: Sheet, column: int, dates: Array, stored: Array, choice: str, findings: Findings) -> Array:
    """Opening dates in the wrong locale swaps day and month up to the 12th, and leaves the rest as text."""
    months = dates.astype("datetime64[M]")
    day = (dates - months).astype(int)
    rows = np.flatnonzero(stored & (day < 12) & (day != months.astype(int) % 12))
    swapped = dates.copy()
    new_months = dates[rows].astype("datetime64[Y]").astype("datetime64[M]") + day[rows]
    swapped[rows] = new_months.astype("datetime64[D]") + months[rows].astype(int) % 12
    if not len(rows) or _turns(swapped) > 0 or _regularity(swapped) <= _regularity(dates):
        return dates
    # Dates that are in order as stored may be what was meant, so they only get a question.
    proven = _turns(dates) > 0 or (stored.sum() < np.sum(~np.isnat(dates)) and day[stored].max() < 12)
    if not proven and (len(rows) < 6 or _regularity(swapped) < _regularity(dates) + 0.15):
        return dates
    repair = choice == "always" or (proven and choice == "repair")
    example = f"{sheet.address(rows[0], column)} holds {dates[rows[0]]} but its neighbours suggest {swapped[rows[0]]}"
    done = "They were swapped back" if repair else "They were kept as stored"
    text = f"Day and month look swapped in {count(len(rows), 'cell')}: {example}. {done}; check the source."
    findings.note(warning(text, "swapped_dates"))
    for row in rows.tolist() if repair else ():
        detail = f"stored as {dates[row]}, read as {swapped[row]}"
        findings.fault("Swapped date", sheet.address(row, column), detail, dates=(swapped[row],) * 2, serious=False)
    return swapped if repair else dates
