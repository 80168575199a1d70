"""A scorecard as live formulas in a workbook, and as SQL. Both give the application's own scores."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ratesdesk.analyses.common import Extra, Section
from ratesdesk.analyses.credit._loan_book import LoanBook
from ratesdesk.core import (
    Array,
    Floats,
    InputError,
    Job,
    Progress,
    Report,
    Table,
    column,
    distinct,
    info,
    stacked,
    text_column,
)
from ratesdesk.files.disk import atomic_write
from ratesdesk.files.formats import column_letters
from ratesdesk.quant.credit import UNSEEN, Bins, Scorecard, exact

_EXAMPLES, _LOWEST = 25, -1e300


def _lookup(card: Scorecard, cut: float) -> Table:
    """A row for each piece of each variable, under the constants. Formulas refer to it, and so hold no user's text."""
    constants = {
        "Base points": card.base,
        "Score at even odds": card.scale.even,
        "Points a unit of log odds": card.scale.slope,
        "Cut-off": cut,
    }
    pieces = {"": ([*constants], [np.nan] * len(constants), list(constants.values()))}
    for number, bins in enumerate(card.bins):
        keys = [_LOWEST, *bins.cuts, *bins.special, np.nan] if bins.categories is None else [np.nan] * len(bins.groups)
        pieces[bins.name] = bins.piece_labels(), keys, _known_points(card, number, np.array(bins.groups)).tolist()
    parts = {
        name: (
            text_column("values", "Values", labels),
            column("from", "From, or code", keys),
            column("points", "Points", points),
        )
        for name, (labels, keys, points) in pieces.items()
    }
    return stacked("lookup", "Lookup", "variable", "Variable", parts)


def _known_points(card: Scorecard, variable: int, places: Array) -> Floats:
    return np.where(places == UNSEEN, np.nan, card._points(variable, places))


def _formula(bins: Bins, cell: str, first: int) -> str:
    """`first` is the sheet row of the variable's first piece. What development lacked shows ?, which sums as 0."""

    def block(letter: str, start: int, size: int) -> str:
        return f"{{lookup}}!${letter}${first + start}:${letter}${first + start + size - 1}"

    if bins.categories is not None:
        texts = block("B", 0, len(bins.categories))
        if set(bins.categories) <= {"TRUE", "FALSE"}:  # LibreOffice would turn a truth value into 1 or 0
            cell = f'IF(ISLOGICAL({cell}),IF({cell},"TRUE","FALSE"),UPPER({cell}))'
        # MATCH would ignore case and take * for a wildcard. TRIM also shortens inner spaces, which FIND tells apart.
        row = f"MAX(1,SUMPRODUCT(EXACT(TRIM({texts}),TRIM({cell}))*ISNUMBER(FIND({texts},{cell}))*ROW({texts})))"
    else:
        ranges, codes = len(bins.cuts) + 1, len(bins.special)
        row = f"{first - 1}+MATCH({cell},{block('C', 0, ranges)},1)"
        if codes:
            row = f"IFERROR({first + ranges - 1}+MATCH({cell},{block('C', ranges, codes)},0),{row})"
    row = f'IF(TRIM({cell})="",{first + len(bins.groups) - 1},{row})'
    return f'IFERROR(VALUE(INDEX({{lookup}}!$D:$D,{row})&""),"?")'  # the header and an empty cell are no value


def calculator(card: Scorecard, book: LoanBook, cut: float) -> Section:
    lookup, size, inputs, points = _lookup(card, cut), len(card.bins), [], []
    variables, starts, decimals = book.named("validation"), lookup.groups("variable"), card.scale.decimals
    for number, bins in enumerate(card.bins):
        own, key = variables[bins.name].take(slice(_EXAMPLES)), f"value_{number + 1}"
        texts = np.array([*(own.categories or ()), None])
        inputs.append(
            column(key, bins.name, own.values)
            if own.categories is None
            else text_column(key, bins.name, texts[own.values])
        )
        formula = _formula(bins, f"{column_letters(3 + number)}{{row}}", starts[bins.name][0] + 2)
        points.append(
            replace(
                column(
                    f"points_{number + 1}",
                    f"{bins.name}: points",
                    _known_points(card, number, bins.place(own)),
                    decimals,
                ),
                formula=formula,
            )
        )
    scores = np.round(card.base + np.nansum([own.values for own in points], axis=0), decimals)
    unknown = np.isnan([own.values for own in points]).any(axis=0)
    cells = f"{column_letters(3 + size)}{{row}}:{column_letters(2 + 2 * size)}{{row}}"
    results = (
        replace(column("score", "Score", scores, decimals), formula=f"ROUND({{lookup}}!$D$2+SUM({cells}),{decimals})"),
        replace(
            column("default_pct", "Probability of default (%)", 100 * card.scale.probability(scores), 2),
            formula="100/(1+EXP((A{row}-{lookup}!$D$3)/{lookup}!$D$4))",
        ),
        replace(
            text_column(
                "decision", "Decision", np.select([unknown, scores >= cut], ["Check", "Approve"], "Refuse").tolist()
            ),
            formula=f'IF(COUNT({cells})<{size},"Check",IF(A{{row}}>={{lookup}}!$D$5,"Approve","Refuse"))',
        ),
    )
    text = "In the exported workbook, the Calculator sheet has live formulas: type over its examples, or fill it down."
    return Section(
        (lookup, Table("calculator", "Calculator", (*results, *inputs, *points), main=False)), notes=(info(text),)
    )


def _quoted(text: str, mark: str) -> str:
    # Standard SQL gives a backslash no meaning, but in some databases one before a quote would escape it.
    if "\0" in text or f"\\{mark}" in text + mark:
        raise InputError(
            f"SQL cannot hold {text!r} safely. Remove the backslash or control character, and build again."
        )
    return mark + text.replace(mark, mark * 2) + mark


def _spellings(text: str, categories: tuple[str, ...]) -> list[str]:
    """A database may hold a truth value or a whole code in another form."""
    if text in ("TRUE", "FALSE"):
        return [text, text.title(), text.lower(), *({str(int(text == "TRUE"))} - set(categories))]
    return [text, f"{text}.0"] if text.removeprefix("-").isdigit() else [text]


def _case(bins: Bins, values: list[float]) -> str:
    """`values` are for the pieces, and then for an unseen category."""
    name = "a." + _quoted(bins.name, '"')
    if bins.categories is None:
        codes = zip(bins.special, values[len(bins.cuts) + 1 :], strict=False)
        tests = [(f"{name} IS NULL", values[-2]), *((f"{name} = {exact(code)}", own) for code, own in codes)]
        tests += [(f"{name} < {exact(cut)}", own) for cut, own in zip(bins.cuts, values, strict=False)]
        last = values[len(bins.cuts)]
    else:
        tests, last = [(f"{name} IS NULL OR TRIM({name}) = ''", values[-2])], values[-1]
        for value in dict.fromkeys(values[:-2]):
            texts = ", ".join(
                _quoted(each, "'")
                for text, own in zip(bins.categories, values, strict=False)
                if own == value
                for each in _spellings(text, bins.categories)
            )
            tests.append((f"TRIM({name}) IN ({texts})", value))
    return (
        "CASE"
        + "".join(f"\n        WHEN {test} THEN {exact(own)}" for test, own in tests)
        + f"\n        ELSE {exact(last)} END"
    )


def as_sql(card: Scorecard, taken: list[str]) -> str:
    """`taken` are the table's own columns, which the new ones must not repeat."""
    numbers = range(1, len(card.bins) + 1)
    wanted = ["score", "probability_of_default", "unseen_values", *(f"points_{own}" for own in numbers)]
    score, risk, unseen, *names = (_quoted(own, '"') for own in distinct(wanted, taken))
    pieces = [np.array([*own.groups, UNSEEN]) for own in card.bins]
    points = [f"{_case(own, card._points(i, pieces[i]).tolist())} AS {names[i]}" for i, own in enumerate(card.bins)]
    flags = "\n      + ".join(
        _case(own, (groups == UNSEEN).astype(float).tolist()) for own, groups in zip(card.bins, pieces, strict=True)
    )
    columns = ",\n      ".join([*points, f"{flags} AS {unseen}"])
    return (
        "-- Written by RatesDesk. Put your table's name in place of applicants.\n"
        "-- Numbers need numeric columns, with NULL for a blank. Text must be compared with its case.\n"
        f"SELECT s.*, 1 / (1 + EXP((s.{score} - ({card.scale.even!r})) / {card.scale.slope!r})) AS {risk}\nFROM (\n"
        f"  SELECT p.*, ROUND({' + '.join([exact(card.base), *(f'p.{own}' for own in names)])}, "
        f"{card.scale.decimals}) AS {score}\n"
        f"  FROM (\n    SELECT a.*,\n      {columns}\n    FROM applicants a\n  ) p\n) s;\n"
    )


def _write_sql(job: Job, report: Report, path: Path, progress: Progress) -> None:
    records = job.dataset("loans").records
    assert report.calibration is not None and records is not None
    text = as_sql(Scorecard._from_plain(report.calibration.parameters), [own.key for own in records.columns])
    with atomic_write(path) as stream:
        stream.write(text.encode())


SQL = Extra("sql", "Scorecard", "the scorecard as a query", {".sql": "Export as SQL"}, _write_sql)
