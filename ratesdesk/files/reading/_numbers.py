"""Numbers as they are typed and exported: decimal commas, odd minus signs, units and missing marks."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.files.formats import CellError

# What a number is divided by to give a decimal. PLAIN numbers take the unit of their column.
PLAIN, DIVISORS = 0, {"decimal": 1, "percent": 100, "bp": 10_000}

_MISSING = re.compile(r"|[-–—−.:…/*?x]+|n[./]? ?[adcv]\.?|nan|nat|null|none|nil|missing|no data|k\. ?a\.")
_SIMPLE = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)
_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])? ?[$€£¥]? ?(?P<digits>\d[\d.,' ]*?|[.,]\d+)(?P<power>e[-+]?\d{1,3})?"
    r" ?(?P<unit>%|pct|bps?)?(?: ?p\.? ?a\.?| ?[$€£¥])?(?(open)\)(?P<outer>%)?)(?P<after>-)?",
    re.ASCII,
)
_GROUPED = r"[1-9]\d{0,2}(?:%s\d{3})+"
_EITHER = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}(?![\d.,])\D*")
_TYPE = np.frompyfunc(type, 1, 1)


class Number(NamedTuple):
    value: float
    divisor: int = PLAIN
    mark: str = ""  # the decimal mark, where the text leaves no doubt


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−–—‐‑’", "-----'", "\u200b\u200e\ufeff"))
    return re.sub(r"""^="(.*)"$|^'""", r"\1", text.strip().casefold())


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(_plain(cell)))


def is_error(cell: Any) -> bool:
    """An error cell, or its text in a file saved as CSV."""
    return isinstance(cell, CellError) or (
        isinstance(cell, str) and bool(re.fullmatch(r"#[A-ZÀ-Ü/0 ]{2,}[!?]?( [\w /]+)?|#{3,}|Err:\d+", cell))
    )


def parse_number(cell: Any, mark: str | None = None) -> Number | None:
    """The number in a cell. `mark` settles '1,234'; without it a lone separator is the decimal mark."""
    if type(cell) in (float, int):
        return Number(cell) if np.isfinite(float(cell)) else None
    if not isinstance(cell, str) or not (match := _NUMBER.fullmatch(_plain(cell))):
        return None
    digits, own = match["digits"], ""
    if (last := max(digits.rfind("."), digits.rfind(","))) >= 0 and digits.count(digits[last]) == 1:
        own = digits[last]
    doubtful = bool(_EITHER.fullmatch(digits))
    whole, _, fraction = digits.rpartition(own) if own and not (doubtful and mark and mark != own) else (digits, "", "")
    if not re.fullmatch(r"\d*|" + _GROUPED % r"([.,' ])", whole) or not re.fullmatch(r"\d*", fraction):
        return None
    value = float(f"{re.sub(r'[^0-9]', '', whole)}.{fraction}0{match['power'] or ''}")
    unit = match["unit"] or match["outer"] or ""
    divisor = PLAIN if not unit else DIVISORS["bp" if unit.startswith("b") else "percent"]
    negative = match["sign"] == "-" or match["open"] or match["after"]
    return Number(-value if negative else value, divisor, "" if doubtful else own) if np.isfinite(value) else None


def decimal_mark(cells: Array) -> tuple[str | None, int | None]:
    """The decimal mark that the cells prove, if any, and the first cell that could be read both ways."""
    texts = {cell: None for cell in cells[:20_000].tolist() if isinstance(cell, str)}
    marks = {number.mark for text in texts if (number := parse_number(text))} - {""}
    doubtful = next((text for text in texts if _EITHER.fullmatch(text) and parse_number(text)), None)
    return marks.pop() if len(marks) == 1 else None, None if doubtful is None else int(np.argmax(cells == doubtful))


@dataclass(frozen=True, eq=False)
class Numbers:
    """A run of cells as numbers."""

    values: Floats  # NaN where there is none
    divisors: Array
    unreadable: Array  # neither a number nor a mark for a missing one

    @property
    def count(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.values)))


def read_numbers(cells: Array, percent: Array, mark: str | None = None) -> Numbers:
    """`percent` marks cells formatted as percentages, which already hold decimals."""
    types: Any = _TYPE(cells)
    stored = (types == float) | (types == int)  # noqa: E721
    values = np.full(len(cells), np.nan)
    values[stored] = cells[stored]
    divisors = np.where(stored & percent, DIVISORS["decimal"], PLAIN).astype(np.int16)
    unreadable = stored & ~np.isfinite(values)
    values[unreadable] = np.nan
    if len(others := cells[~stored].tolist()):
        parsed = {cell: _parse_other(cell, mark) for cell in set(others)}
        values[~stored], divisors[~stored], unreadable[~stored] = zip(*map(parsed.get, others), strict=True)
    return Numbers(values, divisors, unreadable)


def _parse_other(cell: Any, mark: str | None) -> tuple[float, int, bool]:
    if mark != "," and isinstance(cell, str) and len(cell) < 300 and _SIMPLE.fullmatch(cell):
        return float(cell), PLAIN, False
    number = parse_number(cell, mark)
    return (number.value, number.divisor, False) if number else (np.nan, PLAIN, not is_missing(cell))
