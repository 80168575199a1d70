"""A scorecard as an SQL query. It gives the application's own scores."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ratesdesk.analyses.common import Extra
from ratesdesk.core import InputError, Job, Progress, Report, distinct
from ratesdesk.files.disk import atomic_write
from ratesdesk.quant.credit import UNSEEN, Bins, SavedScorecard, Scorecard, exact, points_at, range_count

_QUERY = """\
-- Written by RatesDesk. Put your table's name in place of applicants.
-- Numbers need numeric columns, with NULL for a blank. Text must be compared with its case.
SELECT s.*, 1 / (1 + EXP((s.{score} - ({even!r})) / {slope!r})) AS {probability}
FROM (
  SELECT p.*, ROUND({total}, {decimals}) AS {score}
  FROM (
    SELECT a.*,
      {columns}
    FROM applicants a
  ) p
) s;
"""


def as_sql(card: Scorecard, taken: Sequence[str]) -> str:
    """The query. `taken` are the table's own columns, whose names the new ones must not repeat."""
    points_names = [f"points_{number}" for number in range(1, len(card.bins) + 1)]
    new_names = distinct(["score", "probability_of_default", "unseen_values", *points_names], taken)
    score, probability, unseen_values, *points_columns = map(_identifier, new_names)

    columns, unseen_cases = [], []
    for bins, bin_points, name in zip(card.bins, card.points, points_columns, strict=True):
        groups = np.array(bins.groups)
        columns.append(f"{_case(bins, points_at(bin_points, groups).tolist(), if_unseen=0)} AS {name}")
        unseen_cases.append(_case(bins, np.where(groups == UNSEEN, 1.0, 0.0).tolist(), if_unseen=1))
    columns.append("\n      + ".join(unseen_cases) + f" AS {unseen_values}")
    return _QUERY.format(
        score=score,
        probability=probability,
        even=card.scale.even,
        slope=card.scale.slope,
        total=" + ".join([exact(card.base), *(f"p.{name}" for name in points_columns)]),
        decimals=card.scale.decimals,
        columns=",\n      ".join(columns),
    )


def _case(bins: Bins, piece_values: Sequence[float], if_unseen: float) -> str:
    """An expression that gives the value of an applicant's piece, or `if_unseen` for a category that has none."""
    field = f"a.{_identifier(bins.name)}"
    *values, blank_value = piece_values
    if bins.categories is None:
        ranges = range_count(bins)
        *values_under_cuts, otherwise = values[:ranges]
        tests = [(f"{field} IS NULL", blank_value)]
        for code, value in zip(bins.special, values[ranges:], strict=True):
            tests.append((f"{field} = {exact(code)}", value))
        for cut, value in zip(bins.cuts, values_under_cuts, strict=True):
            tests.append((f"{field} < {exact(cut)}", value))
    else:
        otherwise = if_unseen
        tests = [(f"{field} IS NULL OR TRIM({field}) = ''", blank_value)]
        for value, texts in _texts_by_value(bins.categories, values).items():
            tests.append((f"TRIM({field}) IN ({', '.join(map(_literal, texts))})", value))
    lines = [f"WHEN {test} THEN {exact(value)}" for test, value in tests]
    return "\n        ".join(["CASE", *lines, f"ELSE {exact(otherwise)} END"])


def _texts_by_value(categories: Sequence[str], values: Sequence[float]) -> dict[float, list[str]]:
    texts: dict[float, list[str]] = {}
    for category, value in zip(categories, values, strict=True):
        texts.setdefault(value, []).extend(_spellings(category, categories))
    return texts


def _spellings(category: str, categories: Sequence[str]) -> list[str]:
    """A database may hold a truth value or a whole code in another form."""
    if category in ("TRUE", "FALSE"):
        spellings = [category, category.title(), category.lower()]
        digit = "1" if category == "TRUE" else "0"
        return spellings if digit in categories else [*spellings, digit]
    if category.removeprefix("-").isdigit():
        return [category, f"{category}.0"]
    return [category]


def _identifier(name: str) -> str:
    return _quoted(name, '"')


def _literal(text: str) -> str:
    return _quoted(text, "'")


def _quoted(text: str, mark: str) -> str:
    # Standard SQL gives a backslash no meaning, but in some databases one before a quote would escape it.
    if "\0" in text or f"\\{mark}" in text + mark:
        raise InputError(
            f"SQL cannot hold {text!r} safely. Remove the backslash or control character, and build again."
        )
    return mark + text.replace(mark, mark * 2) + mark


def _write_sql(job: Job, report: Report, path: Path, progress: Progress) -> None:
    records = job.dataset("loans").records
    assert report.calibration is not None and records is not None
    card = SavedScorecard.from_plain(report.calibration.parameters).card
    query = as_sql(card, taken=[column.key for column in records.columns])
    with atomic_write(path) as stream:
        stream.write(query.encode())


SQL = Extra(
    option="sql",
    name="Scorecard",
    contents="the scorecard as a query",
    buttons={".sql": "Export as SQL"},
    write=_write_sql,
)
