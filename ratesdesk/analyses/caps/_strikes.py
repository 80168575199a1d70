"""Noticing a strike that was written in the wrong unit. Rates here are in percent."""

from collections.abc import Iterable

from ratesdesk.core import Note, warning


def wrong_unit(strike: float, rate: float, *, floor: bool = False) -> tuple[str, float] | None:
    """Why the strike cannot be meant, beside a rate at that level; and what probably was."""
    if abs(strike) > max(20, 4 * rate) or strike > rate + 20:
        return f"{strike:g}% is far from the rate of {rate:.3g}%, and looks like basis points", strike / 100
    # A floor just above zero is a real contract, but not at a hundredth of the rate.
    if rate >= 1 and 0 < strike < 0.25 and rate / 4 <= 100 * strike <= rate * (1.5 if floor else 4):
        return f"{strike:g}% is far under the rate of {rate:.3g}%, and looks like a decimal", round(100 * strike, 10)
    return None


def doubtful_level(strike: float, rate: float) -> str | None:
    """Why a strike that `wrong_unit` lets pass may still be a slip. Near zero, size alone cannot tell."""
    if 0 < abs(strike) < (0.25 if rate >= 1 else 0.1):
        return f"{strike:g}% may be a decimal. If you meant {100 * strike:g}%, give that"
    if abs(strike) >= 10 and (strike < 0 or strike > 5 * rate):
        return f"{strike:g}% is far from the rate of {rate:.3g}%. If it is in basis points, give {strike / 100:g}"
    return None


def doubtful_margin(margin: float) -> str | None:
    if 0 < abs(margin) < 0.05:
        return f"{margin:g} points is tiny. If you meant {100 * margin:g}, give that"
    return None


def margin_warnings(margins: Iterable[float], setting: str) -> list[Note]:
    """One warning, for the first that is in doubt."""
    return [warning(f"A margin of {why}.", setting) for own in margins if (why := doubtful_margin(own))][:1]
