"""A scorecard as live formulas in a workbook. They give the application's own scores.

The Lookup sheet has the constants, and then a row for each piece of each variable. The Calculator sheet has an
applicant in each row: the results, then each variable's value, and then each variable's points. In a formula, the
workbook's writer fills in `{row}` and `{lookup}`.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ratesdesk.analyses.common import Section
from ratesdesk.core import Array, Column, Floats, Table, column, info, stacked, text_column
from ratesdesk.files.formats import column_letters
from ratesdesk.quant.credit import UNSEEN, Bins, Sample, Scorecard, Variable, points_at, range_count

_EXAMPLES = 25
_LOWEST_NUMBER = -1e300  # from which the first range starts
_FIRST_ROW = 2  # under the header

# The Lookup sheet.
_LABELS, _LOWER_ENDS = "B", "C"
_POINTS = "{lookup}!$D:$D"
_BASE_POINTS = "{lookup}!$D$2"
_EVEN_SCORE = "{lookup}!$D$3"
_SLOPE = "{lookup}!$D$4"
_CUT_OFF = "{lookup}!$D$5"

# The Calculator sheet.
_SCORE = "A{row}"
_RESULT_COLUMNS = 3


def calculator_section(card: Scorecard, examples: Sample, cut_off: float) -> Section:
    """The two sheets, with the first applicants of a sample as examples."""
    lookup = _lookup_table(card, cut_off)
    lookup_rows = lookup.groups("variable")
    variables = examples.by_name
    values, points = [], []
    for number, bins in enumerate(card.bins):
        variable = variables[bins.name].take(slice(_EXAMPLES))
        values.append(_value_column(f"value_{number + 1}", variable))
        example_points = _points_if_seen(card.points[number], bins.place(variable))
        stored = column(f"points_{number + 1}", f"{bins.name}: points", example_points, card.scale.decimals)
        start, _ = lookup_rows[bins.name]
        formula = _points_formula(bins, cell=_cell(_RESULT_COLUMNS + number), first_row=_FIRST_ROW + start)
        points.append(replace(stored, formula=formula))
    columns = (*_result_columns(card, points, cut_off), *values, *points)
    text = "In the exported workbook, the Calculator sheet has live formulas: type over its examples, or fill it down."
    return Section(tables=(lookup, Table("calculator", "Calculator", columns, main=False)), notes=(info(text),))


def _cell(column_number: int) -> str:
    """The applicant's cell in a column of the Calculator sheet, counted from 0."""
    return column_letters(column_number) + "{row}"


def _points_if_seen(bin_points: Sequence[float], places: Array) -> Floats:
    return np.where(places == UNSEEN, np.nan, points_at(bin_points, places))


def _lookup_table(card: Scorecard, cut_off: float) -> Table:
    """Formulas refer to this table, and so hold none of the user's text."""
    constants = {
        "Base points": card.base,
        "Score at even odds": card.scale.even,
        "Points a unit of log odds": card.scale.slope,
        "Cut-off": cut_off,
    }
    parts = {"": _lookup_columns(list(constants), [np.nan] * len(constants), list(constants.values()))}
    for bins, bin_points in zip(card.bins, card.points, strict=True):
        if bins.categories is None:
            lower_ends = [_LOWEST_NUMBER, *bins.cuts, *bins.special, np.nan]
        else:
            lower_ends = [np.nan] * len(bins.groups)
        piece_points = _points_if_seen(bin_points, np.array(bins.groups))
        parts[bins.name] = _lookup_columns(bins.piece_labels(), lower_ends, piece_points.tolist())
    return stacked(name="lookup", title="Lookup", key="variable", label="Variable", parts=parts)


def _lookup_columns(labels: list[str], lower_ends: list[float], points: list[float]) -> tuple[Column, ...]:
    return (
        text_column("values", "Values", labels),
        column("from", "From, or code", lower_ends),
        column("points", "Points", points),
    )


def _value_column(key: str, variable: Variable) -> Column:
    if variable.categories is None:
        return column(key, variable.name, variable.values)
    texts = np.array([*variable.categories, None])
    return text_column(key, variable.name, texts[variable.values])


def _result_columns(card: Scorecard, points: Sequence[Column], cut_off: float) -> tuple[Column, ...]:
    decimals = card.scale.decimals
    example_points = [variable_points.values for variable_points in points]
    scores = np.round(card.base + np.nansum(example_points, axis=0), decimals)
    has_unseen_value = np.isnan(example_points).any(axis=0)
    decisions = np.select([has_unseen_value, scores >= cut_off], ["Check", "Approve"], "Refuse")

    first_points = _RESULT_COLUMNS + len(points)
    points_cells = f"{_cell(first_points)}:{_cell(first_points + len(points) - 1)}"
    return (
        replace(
            column("score", "Score", scores, decimals),
            formula=f"ROUND({_BASE_POINTS}+SUM({points_cells}),{decimals})",
        ),
        replace(
            column("default_pct", "Probability of default (%)", 100 * card.scale.probability(scores), 2),
            formula=f"100/(1+EXP(({_SCORE}-{_EVEN_SCORE})/{_SLOPE}))",
        ),
        replace(
            text_column("decision", "Decision", decisions.tolist()),
            formula=f'IF(COUNT({points_cells})<{len(points)},"Check",IF({_SCORE}>={_CUT_OFF},"Approve","Refuse"))',
        ),
    )


def _lookup_cells(letter: str, first_row: int, rows: int) -> str:
    return f"{{lookup}}!${letter}${first_row}:${letter}${first_row + rows - 1}"


def _points_formula(bins: Bins, cell: str, first_row: int) -> str:
    """Looks up the points of the value in `cell`. The variable's first piece is in `first_row` of the Lookup sheet.

    A value that development lacked shows ?, which sums as 0.
    """
    if bins.categories is None:
        row = _row_of_number(bins, cell, first_row)
    else:
        if set(bins.categories) <= {"TRUE", "FALSE"}:  # LibreOffice would turn a truth value into 1 or 0
            cell = f'IF(ISLOGICAL({cell}),IF({cell},"TRUE","FALSE"),UPPER({cell}))'
        row = _row_of_category(bins.categories, cell, first_row)
    row_of_blank = first_row + len(bins.groups) - 1
    row = f'IF(TRIM({cell})="",{row_of_blank},{row})'
    return f'IFERROR(VALUE(INDEX({_POINTS},{row})&""),"?")'  # the header and an empty cell are no value


def _row_of_number(bins: Bins, cell: str, first_row: int) -> str:
    ranges = range_count(bins)
    row_of_range = f"{first_row - 1}+MATCH({cell},{_lookup_cells(_LOWER_ENDS, first_row, ranges)},1)"
    if not bins.special:
        return row_of_range
    first_code_row = first_row + ranges
    codes = _lookup_cells(_LOWER_ENDS, first_code_row, len(bins.special))
    return f"IFERROR({first_code_row - 1}+MATCH({cell},{codes},0),{row_of_range})"


def _row_of_category(categories: Sequence[str], cell: str, first_row: int) -> str:
    """It is the header's row for an unseen category."""
    labels = _lookup_cells(_LABELS, first_row, len(categories))
    # MATCH would ignore case and take * for a wildcard. TRIM also shortens inner spaces, which FIND tells apart.
    return f"MAX(1,SUMPRODUCT(EXACT(TRIM({labels}),TRIM({cell}))*ISNUMBER(FIND({labels},{cell}))*ROW({labels})))"
