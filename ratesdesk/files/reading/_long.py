"""Long format: a row for each date and series."""

import itertools
import re

import numpy as np

from ratesdesk.core import Array, InputError, info, listing, parse_tenor, tenor_name, warning
from ratesdesk.files.formats import cell_text
from ratesdesk.files.reading._headers import TENOR_WORD, captions, is_tenor_column, tenors_of
from ratesdesk.files.reading._left_out import is_not_a_rate
from ratesdesk.files.reading._numbers import Numbers
from ratesdesk.files.reading._series import Reading, Series

_MOST_SERIES = 2_000
# In order of preference.
VALUE_WORDS = (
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
    named = [c for c in names if c not in valued and is_tenor_column(sheet.cells[rows[:200], c])][:1]
    if groups.max() + 1 > 0.8 * len(rows) and not insist and not named:
        return []
    # A column of numbers names the series only if it is headed as tenors, or stands before the only other.
    candidates = [
        column
        for column in names
        if column not in valued
        or (TENOR_WORD.search(names[column]) and len(valued) > 1)
        or (len(names) == len(valued) == 2 and column == min(valued) and not re.search(r"\d", names[column]))
    ]
    labels = {c: _labels(sheet.cells[rows, c]) for c in candidates}
    keys = list(named)
    for column in named:
        groups = np.unique(groups * len(rows) + labels[column][1], return_inverse=True)[1]
    while options := [c for c in labels if c not in keys and len(labels[c][0]) <= _MOST_SERIES]:
        split = {c: np.unique(groups * _MOST_SERIES + labels[c][1], return_inverse=True)[1] for c in options}
        best = max(options, key=lambda c: (split[c].max(), -len(labels[c][0]), -c))
        if split[best].max() <= 1.02 * groups.max() and (keys or not insist):
            break
        keys, groups = sorted([*keys, best]), split[best]
    values = {
        column: names[column] or sheet.column_name(column)
        for column in valued
        if column not in keys and not is_not_a_rate(names[column])
    }
    if not keys or not values or (groups.max() + 1 < 0.5 * len(rows) and not insist):
        if insist:
            raise InputError("Long format needs a column that names the series, and one of values.", setting="layout")
        return []

    findings.detected["layout"] = "long"
    # With a column for each tenor, the keys name curves, and every column is read.
    by_tenor = [c for c in values if parse_tenor(names[c])] if not named and not reading.options.value_column else []
    columns = by_tenor if len(by_tenor) > 1 else [_value_column(reading, values, valued)]
    combinations, members = np.unique(np.column_stack([labels[c][1] for c in keys]), axis=0, return_inverse=True)
    if len(combinations) > _MOST_SERIES:
        raise InputError(f"The sheet holds more than {_MOST_SERIES:,} series, which is the limit.", setting="layout")
    headers = [" ".join(labels[c][0][i] for c, i in zip(keys, own, strict=True)).strip() for own in combinations]
    tenors = tenors_of(headers, " ".join(names[c] for c in keys), findings)
    unit_columns = [c for c in names if re.match(r"(?i)unit|einheit", names[c])]
    series = []
    for number, column in itertools.product(dict.fromkeys(members.ravel().tolist()), columns):
        own, numbers = np.flatnonzero(members.ravel() == number), valued[column]
        part = Numbers(numbers.values[own], numbers.divisors[own], numbers.unreadable[own])
        text = "\n".join([captions(sheet, above, column), *(sheet.text(rows[own[0]], c) for c in unit_columns)])
        header, tenor = headers[number] or "Unnamed", tenors[number]
        if len(columns) > 1:
            header, tenor = f"{header} {names[column]}", parse_tenor(names[column])
        series.append(Series(header, tenor, column, rows[own], dates[own], part, text))
    return series


def _labels(cells: Array) -> tuple[Array, Array]:
    """The distinct labels and each row's; 3m and 3M, or 12M and 1Y, are one."""
    texts, members = np.unique([cell_text(cell) for cell in cells], return_inverse=True)
    plain = [
        tenor_name(tenor) if re.fullmatch(r"[\d.]+ ?[A-Za-z]+", text) and (tenor := parse_tenor(text)) else text
        for text in texts[: _MOST_SERIES + 1]
    ]
    merged, positions = np.unique([*plain, *texts[_MOST_SERIES + 1 :]], return_inverse=True)
    return merged, positions[members]


def _value_column(reading: Reading, names: dict[int, str], numbers: dict[int, Numbers]) -> int:
    findings = reading.findings
    findings.value_columns = tuple(names.values())
    if reading.options.value_column:
        column = reading.column_called(reading.options.value_column, names, "value_column")
    else:
        named = [c for words in VALUE_WORDS for c in names if re.search(words, names[c], re.IGNORECASE)]
        column = named[0] if named else max(names, key=lambda c: len(np.unique(numbers[c].values)))
        if len(names) > 1:
            others = listing((names[c] for c in names if c != column), joiner="or")
            text = f"The rates were taken from '{names[column]}'. Set the value column to use {others}."
            findings.note((info if len(set(named)) == 1 else warning)(text, "value_column"))
    findings.detected["value_column"] = names[column]
    return column
