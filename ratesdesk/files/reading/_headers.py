"""The names and tenors of series, from however many header rows a sheet has."""

import re
from collections.abc import Sequence

import numpy as np

from ratesdesk.core import LONGEST, WEEK, Array, info, listing, parse_tenor, shorten, tenor_name, tidy_years, warning
from ratesdesk.files.formats import Sheet, cell_text
from ratesdesk.files.reading._date_text import parse_date
from ratesdesk.files.reading._dates import DATE_WORD
from ratesdesk.files.reading._findings import Findings
from ratesdesk.files.reading._numbers import parse_number

TENOR_WORD = re.compile(r"(?i)tenor|matur|\bterms?\b|laufzeit|[ée]ch[ée]ance|plazo|scadenza|years|months|期間")
# Words outrank codes, which can look like tenors that they are not: XYZ25D may mean 0.25 years.
_CODE = re.compile(r"[_/]\w*\d|\d\w*[_/]|[A-Z]{3}\d")
_DAY_TENORS = {1, 7, 14, 21, 28, 30, 60, 90, 91, 120, 150, 180, 182, 270, 360, 364, 365}
_NEAREST = 60  # header rows looked at


def rows_above(row: int) -> range:
    return range(max(row - _NEAREST, 0), row)


def captions(sheet: Sheet, above: range, column: int) -> str:
    return "\n".join(sheet.text(row, column) for row in above)


def header_row(sheet: Sheet, above: Sequence[int], columns: Sequence[int], corner: int) -> int:
    """The row that best tells the columns apart, or -1. `corner` is the column of dates or tenors."""

    def merit(row: int) -> tuple[int, ...]:
        cells = [sheet.cells[row, column] for column in columns]
        texts = ["" if parse_date(cell) and not parse_number(cell) else cell_text(cell) for cell in cells]
        label = sheet.text(row, corner)
        worded = [text for text in texts if not _CODE.search(text)]
        tenors = [len({parse_tenor(text) for text in own} - {None}) for own in (worded, texts)]
        return (
            *(number if number > 1 else 0 for number in tenors),
            len({text for text in texts if text}),
            bool(DATE_WORD.search(label) or TENOR_WORD.search(label)) and len(label) < 25,
            len(worded),
            not label,
            row,
        )

    best = max(above, key=merit, default=-1)
    return best if best >= 0 and any(sheet.text(best, column) for column in columns) else -1


def is_tenor_column(cells: Array) -> bool:
    words = [cell for cell in cells[:200].tolist() if cell != ""]
    return 0.7 * len(words) < sum(
        isinstance(cell, str) and len(cell) < 30 and bool(parse_tenor(cell)) for cell in words
    )


def _heading(sheet: Sheet, row: int, column: int) -> str:
    """The text over a column, where a merged cell holds it further left."""
    return next((text for left in range(column, -1, -1) if (text := sheet.text(row, left))), "")


def headers_of(sheet: Sheet, row: int, columns: Sequence[int], first: int) -> list[str]:
    """Where two rows are needed to name the columns, a merged heading and the words under it are joined."""
    own = [sheet.text(row, column) if row >= 0 else "" for column in columns]
    if "" in own and 0 <= row < first - 1 and all(sheet.text(row + 1, column) for column in columns):
        return [f"{_heading(sheet, row, column)} {sheet.text(row + 1, column)}".strip() for column in columns]
    if row <= 0:
        return own
    groups = [_heading(sheet, row - 1, column) for column in columns]
    counted = [f"{text} {group}" for group, text in zip(groups, own, strict=True)]
    if all(map(parse_number, own)) and all(len(group) < 10 for group in groups) and all(map(parse_tenor, counted)):
        return counted  # 1, 3, 6 under Months
    joined = [f"{group} {text}".strip() for group, text in zip(groups, own, strict=True)]
    return joined if len(set(joined)) > len(set(own)) else own


def tenors_above(sheet: Sheet, above: range, columns: Sequence[int], findings: Findings) -> list[float | None]:
    """From a row of tickers or titles over headers such as PX_LAST; empty if there is no such row."""
    for row in reversed(above):
        tenors = [parse_tenor(sheet.text(row, column)) for column in columns]
        if all(tenor and tenor >= WEEK for tenor in tenors) and len(set(tenors)) == len(tenors):  # 1D is a frequency
            findings.note(info(f"The tenors were taken from '{shorten(sheet.text(row, columns[0]))}' and its row."))
            return tenors
    return []


def run_together(headers: list[str], findings: Findings) -> list[str]:
    """Share out a header such as '10 MONTH11 MONTH' where the columns after it have none."""
    headers = list(headers)
    for index, header in enumerate(headers):
        parts = re.findall(r"\d+ ?[A-Za-z]+", header)
        following = headers[index + 1 : index + len(parts)]
        if len(parts) > 1 and following == [""] * (len(parts) - 1) and all(map(parse_tenor, parts)):
            headers[index : index + len(parts)] = parts
            findings.note(warning(f"The header '{header}' was shared among {len(parts)} columns.", "tenors"))
    return headers


def tenors_of(headers: Sequence[str], context: str, findings: Findings) -> list[float | None]:
    """`context` is the text beside the headers, which may say what bare numbers count."""
    tenors = [parse_tenor(header) for header in headers]
    if any(tenor is not None for tenor in tenors):
        bare = {i: float(text) for i, text in enumerate(headers) if re.fullmatch(r"\d{1,2}(\.\d+)?", text)}
        if bare:
            names = listing(headers[i] for i in bare)
            findings.note(warning(f"The headers {names} give no unit, and were read as years.", "tenors"))
        return [bare.get(i, tenor) for i, tenor in enumerate(tenors)]
    stems = {re.sub(r"[\d.,]+$", "", header) for header in headers}
    numbers = [parse_number(header.removeprefix(min(stems))) for header in headers]
    values = [number.value for number in numbers if number and not number.divisor and number.value >= 0]
    if len(stems) > 1 or len(values) < len(headers) or (len(values) < 2 and not TENOR_WORD.search(context)):
        return tenors
    if min(stems) and (len(values) < 3 or (np.diff(values) == 1).all()):
        return tenors  # Series1, Series2, Series3
    stated = re.search(r"(?i)(months|monate|mois)|(days|tage)|(years|jahre|\bans\b)", context)
    if stated:
        unit = "months" if stated[1] else "days" if stated[2] else "years"
    elif max(values) >= 60 and set(values) <= _DAY_TENORS:
        unit = "days"
    else:
        unit = "months" if max(values) > 50 and all(value % 12 == 0 for value in values if value > 24) else "years"
    size = {"years": 1, "months": 12, "days": 365}[unit]
    if max(values) / size > LONGEST:
        return tenors
    years = [tidy_years(value / size) if size == 1 else value / size for value in values]
    examples = listing([f"{header} as {tenor_name(own)}" for header, own in zip(headers, years, strict=True)], 3)
    # Only fractions, or a run from the short end through 5 and 10, leave no doubt that these are years.
    plain = unit == "years" and not min(stems) and (any(value % 1 for value in values) or {5, 10} <= set(values))
    doubtful = not stated and not plain
    text = f"The tenors give no unit, and were read as {unit}: {examples}."
    findings.note(warning(f"{text} Correct the tenors if that is wrong.", "tenors") if doubtful else info(text))
    return list(years)
