"""Noticing a strike that was written in the wrong unit. Rates here are in percent, and margins in points."""

from collections.abc import Iterable
from enum import StrEnum, auto
from typing import NamedTuple

from ratesdesk.core import Note, warning


class WrongUnit(NamedTuple):
    reason: str  # it starts with the strike
    meant: float


class DoubtKind(StrEnum):
    MAY_BE_DECIMAL = auto()
    MAY_BE_BASIS_POINTS = auto()
    TINY_MARGIN = auto()
    MAY_MEAN_NONE = auto()


class Doubt(NamedTuple):
    kind: DoubtKind
    reason: str  # it starts with the strike


def wrong_unit(strike: float, rate: float, *, is_floor: bool = False) -> WrongUnit | None:
    """Say why the strike cannot be meant, beside a rate at that level, and what probably was."""
    if abs(strike) > max(20, 4 * rate) or strike > rate + 20:
        reason = f"{strike:g}% is far from the rate of {rate:.3g}%, and looks like basis points"
        return WrongUnit(reason, meant=strike / 100)
    # A floor just above zero is a real contract, but not at a hundredth of the rate.
    highest_likely = rate * (1.5 if is_floor else 4)
    if rate >= 1 and 0 < strike < 0.25 and rate / 4 <= 100 * strike <= highest_likely:
        reason = f"{strike:g}% is far under the rate of {rate:.3g}%, and looks like a decimal"
        return WrongUnit(reason, meant=round(100 * strike, 10))
    return None


def doubtful_level(strike: float, rate: float) -> Doubt | None:
    """Say why a strike that `wrong_unit` lets pass may still be a slip. Near zero, size alone cannot tell."""
    if 0 < abs(strike) < (0.25 if rate >= 1 else 0.1):
        reason = f"{strike:g}% may be a decimal. If you meant {100 * strike:g}%, give that"
        return Doubt(DoubtKind.MAY_BE_DECIMAL, reason)
    if abs(strike) >= 10 and (strike < 0 or strike > 5 * rate):
        reason = f"{strike:g}% is far from the rate of {rate:.3g}%. If it is in basis points, give {strike / 100:g}"
        return Doubt(DoubtKind.MAY_BE_BASIS_POINTS, reason)
    return None


def doubtful_margin(margin: float) -> Doubt | None:
    if 0 < abs(margin) < 0.05:
        return Doubt(DoubtKind.TINY_MARGIN, f"{margin:g} points is tiny. If you meant {100 * margin:g}, give that")
    return None


def margin_warnings(margins: Iterable[float], setting: str) -> list[Note]:
    """Return one warning, for the first margin that is in doubt, or none."""
    for margin in margins:
        if doubt := doubtful_margin(margin):
            return [warning(f"A margin of {doubt.reason}.", setting)]
    return []
