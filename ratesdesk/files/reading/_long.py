"""Long format: a row for each date and series."""

import re

import numpy as np

from ratesdesk.core._arrays import Array
from ratesdesk.core._errors import InputError
from ratesdesk.core._report import info, warning
from ratesdesk.core._words import listing
from ratesdesk.files.formats._sheet import cell_text
from ratesdesk.files.reading._headers import TENOR_WORD, captions, tenors_of
from ratesdesk.files.reading._numbers import Numbers
from ratesdesk.files.reading._series import Reading, Series

_MOST_SERIES = 2_000
# In order of preference.
_VALUE_WORDS = (
    r"clos|zamkni|schluss|cl[oô]ture|cierre|chiusura|last|終値",
    r"\bmid\b",
    r"value|wert|valeur|valor|rate|yield|zins|taux|tasso|quote",
)


def long_series(
    reading: Reading,
    rows: Array,
    dates: Array,
    names: dict[int, str],
    valued: dict[int, Numbers],
    above: range,
) -> list[Series]:
    """The series, if the dates repeat and other columns tell the repeats apart; else none."""
    sheet, findings = reading.sheet, reading.findings
    insist = reading.options.layout == "long"
    groups = np.unique(dates, return_inverse=True)[1]
    if groups.max() + 1 > 0.8 * len(rows) and not insist:
        return []
    # A column of numbers names the series only if it is headed as tenors, or stands before the only other.
    candidates = [
        column
        for column in names
        if column not in valued
        or (TENOR_WORD.search(names[column]) and len(valued) > 1)
        or (len(names) == len(valued) == 2 and column == min(valued) and not re.search(r"\d", names[column]))
    ]
    labels = {c: np.unique([cell_text(cell) for cell in sheet.cells[rows, c]], return_inverse=True) for c in candidates}
    keys: list[int] = []
    while options := [c for c in labels if c not in keys and len(labels[c][0]) <= _MOST_SERIES]:
        split = {c: np.unique(groups * _MOST_SERIES + labels[c][1], return_inverse=True)[1] for c in options}
        best = max(options, key=lambda c: (split[c].max(), -len(labels[c][0]), -c))
        if split[best].max() <= 1.02 * groups.max() and (keys or not insist):
            break
        keys, groups = sorted([*keys, best]), split[best]
    values = {column: names[column] or sheet.column_name(column) for column in valued if column not in keys}
    if not keys or not values or (groups.max() + 1 < 0.5 * len(rows) and not insist):
        if insist:
            raise InputError("Long format needs a column that names the series, and one of values.", setting="layout")
        return []

    findings.detected["layout"] = "long"
    column = _value_column(reading, values, valued)
    combinations, members = np.unique(np.column_stack([labels[c][1] for c in keys]), axis=0, return_inverse=True)
    if len(combinations) > _MOST_SERIES:
        raise InputError(f"The sheet holds more than {_MOST_SERIES:,} series, which is the limit.", setting="layout")
    headers = [" ".join(labels[c][0][i] for c, i in zip(keys, own, strict=True)).strip() for own in combinations]
    tenors = tenors_of(headers, " ".join(names[c] for c in keys), findings)
    unit_columns = [c for c in names if re.match(r"(?i)unit|einheit", names[c])]
    series, numbers = [], valued[column]
    for number in dict.fromkeys(members.ravel().tolist()):
        own = np.flatnonzero(members.ravel() == number)
        part = Numbers(numbers.values[own], numbers.divisors[own], numbers.unreadable[own])
        text = "\n".join([captions(sheet, above, column), *(sheet.text(rows[own[0]], c) for c in unit_columns)])
        series.append(Series(headers[number] or "Unnamed", tenors[number], column, rows[own], dates[own], part, text))
    return series


def _value_column(reading: Reading, names: dict[int, str], numbers: dict[int, Numbers]) -> int:
    findings = reading.findings
    findings.value_columns = tuple(names.values())
    if reading.options.value_column:
        column = reading.column_called(reading.options.value_column, names, "value_column")
    else:
        named = [c for words in _VALUE_WORDS for c in names if re.search(words, names[c], re.IGNORECASE)]
        column = named[0] if named else max(names, key=lambda c: len(np.unique(numbers[c].values)))
        if len(names) > 1:
            others = listing((names[c] for c in names if c != column), joiner="or")
            text = f"The rates were taken from '{names[column]}'. Set the value column to use {others}."
            findings.note((info if len(set(named)) == 1 else warning)(text, "value_column"))
    findings.detected["value_column"] = names[column]
    return column
