"""The names and tenors of series, from however many header rows a sheet has."""

import re
from collections.abc import Sequence

import numpy as np

from ratesdesk.core._report import info, warning
from ratesdesk.core._tenors import LONGEST, parse_tenor, tenor_name, tidy_years
from ratesdesk.core._words import listing
from ratesdesk.files.formats._sheet import Sheet
from ratesdesk.files.reading._dates import DATE_WORD
from ratesdesk.files.reading._findings import Findings
from ratesdesk.files.reading._numbers import parse_number

TENOR_WORD = re.compile(r"(?i)tenor|matur|\bterms?\b|laufzeit|[ée]ch[ée]ance|plazo|scadenza|years|months|期間")
# Words outrank codes, which can look like tenors that they are not: XYZ25D may mean 0.25 years.
_CODE = re.compile(r"[_/]\w*\d|\d\w*[_/]|[A-Z]{3}\d")
_NEAREST = 60  # header rows looked at


def rows_above(row: int) -> range:
    return range(max(row - _NEAREST, 0), row)


def captions(sheet: Sheet, above: range, column: int) -> str:
    return "\n".join(sheet.text(row, column) for row in above)


def header_row(sheet: Sheet, above: Sequence[int], columns: Sequence[int], corner: int) -> int:
    """The row that best tells the columns apart, or -1. `corner` is the column of dates or tenors."""

    def merit(row: int) -> tuple[int, ...]:
        texts = [sheet.text(row, column) for column in columns]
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


def headers_of(sheet: Sheet, row: int, columns: Sequence[int]) -> list[str]:
    """Where headers repeat, the merged heading above each is put in front."""
    own = [sheet.text(row, column) if row >= 0 else "" for column in columns]
    if row > 0 and len(set(own)) < len(own):
        groups = [
            next((text for left in range(column, -1, -1) if (text := sheet.text(row - 1, left))), "")
            for column in columns
        ]
        joined = [f"{group} {text}".strip() for group, text in zip(groups, own, strict=True)]
        return joined if len(set(joined)) > len(set(own)) else own
    return own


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
        return tenors
    stems = {re.sub(r"[\d.,]+$", "", header) for header in headers}
    numbers = [parse_number(header.removeprefix(min(stems))) for header in headers]
    values = [number.value for number in numbers if number and not number.divisor and number.value >= 0]
    if len(stems) > 1 or len(values) < len(headers) or (len(values) < 2 and not TENOR_WORD.search(context)):
        return tenors
    if min(stems) and (len(values) < 3 or (np.diff(values) == 1).all()):
        return tenors  # Series1, Series2, Series3
    stated = re.search(r"(?i)(months|monate|mois)|(days|tage)|(years|jahre|\bans\b)", context)
    likely_months = max(values) > 50 and all(value % 12 == 0 for value in values if value > 24)
    in_years = not likely_months if not stated else bool(stated[3])
    unit, size = ("years", 1) if in_years else ("days", 365) if stated and stated[2] else ("months", 12)
    if max(values) / size > LONGEST:
        return tenors
    years = [tidy_years(value / size) if size == 1 else value / size for value in values]
    examples = listing([f"{header} as {tenor_name(own)}" for header, own in zip(headers, years, strict=True)], 3)
    # 1, 3, 6, 12 may well be months.
    doubtful = not stated and (likely_months or min(stems) or set(values) <= {1, 2, 3, 6, 9, 12, 18, 24, 36, 48})
    text = f"The tenors give no unit, and were read as {unit}: {examples}."
    findings.note(warning(f"{text} Correct the tenors if that is wrong.", "tenors") if doubtful else info(text))
    return list(years)
