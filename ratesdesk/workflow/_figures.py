"""Two results' headline figures side by side.

A difference is that of the figures as they are shown, so that a reader can check it by subtraction.
"""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ratesdesk.core import Report, count

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NUMBER = re.compile(r"(?P<number>[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?)(?P<scale>bn\b|m\b)?(?P<rest>.*)")
_PERCENT = re.compile(r"-?\d+\.\d+%")
_UNIT = re.compile(r"%|×| bp a year| bp| a year")
_UNITS_OF_CHANGE = {"%": " pp", " bp a year": " bp"}
DIFFERENCES = "A difference is of the figures as they are shown, and pp stands for percentage points."
_SCALES = {"": 0, "m": 6, "bn": 9}  # as powers of ten


class FigurePair(NamedTuple):
    label: str
    first: str  # empty where that result has no such figure
    second: str
    difference: str


class _Amount(NamedTuple):
    value: Decimal
    scale: str
    unit: str
    other_numbers: list[str]  # the end of a range, or the whole of which it is a part


def paired_figures(first: Report, second: Report) -> list[FigurePair]:
    before = {figure.label: figure.text for figure in first.figures}
    after = {figure.label: figure.text for figure in second.figures}
    unmatched = [label for label in after if label not in before]
    pairs = []
    for label, text in before.items():
        partner, shown = label, label
        if label not in after and (moved := _with_other_level(label, unmatched)):
            unmatched.remove(moved)
            partner, shown = moved, f"{label} → {_PERCENT.findall(moved)[-1]}"
        other = after.get(partner, "")
        pairs.append(FigurePair(shown, text, other, difference(text, other)))
    return pairs + [FigurePair(label, "", after[label], "") for label in unmatched]


def _with_other_level(label: str, others: list[str]) -> str | None:
    """The first label that differs in a rate alone, as 'Cap at 6.25%' does from 'Cap at 6.00%' once rates move."""
    return next((other for other in others if _PERCENT.sub("", other) == _PERCENT.sub("", label)), None)


def difference(first: str, second: str) -> str:
    """The second less the first, in their unit. It is empty for words, a range that moved, or unlike units."""
    if _DATE.fullmatch(first) and _DATE.fullmatch(second):
        days = (date.fromisoformat(second) - date.fromisoformat(first)).days
        return f"{'+' if days > 0 else ''}{count(days, 'day')}"
    before, after = _amount(first), _amount(second)
    if before is None or after is None or (before.unit, before.other_numbers) != (after.unit, after.other_numbers):
        return ""
    scale = min(before.scale, after.scale, key=_SCALES.__getitem__)
    change = (after.value - before.value).scaleb(-_SCALES[scale])
    unit = _UNITS_OF_CHANGE.get(after.unit, after.unit)
    return f"{change:+,f}{scale}{unit}" if change else "0"


def _amount(text: str) -> _Amount | None:
    parts = _NUMBER.fullmatch(text)
    if parts is None or parts["rest"][:1].isalnum() or _DATE.match(text):  # a tenor such as 5Y is no amount
        return None
    scale = parts["scale"] or ""
    unit = _UNIT.match(parts["rest"])
    without_error = parts["rest"].partition("±")[0]
    return _Amount(
        value=Decimal(parts["number"].replace(",", "")).scaleb(_SCALES[scale]),
        scale=scale,
        unit=unit[0] if unit else "",
        other_numbers=re.findall(r"[\d.]*\d", without_error),
    )
