"""Noticing a strike that was written in the wrong unit. Rates here are in percent."""


def wrong_unit(strike: float, rate: float, *, floor: bool = False) -> tuple[str, float] | None:
    """Why the strike cannot be meant, beside a rate at that level; and what probably was."""
    if abs(strike) > max(20, 4 * rate) or strike > rate + 20:
        return f"{strike:g}% is far from the rate of {rate:.3g}%, and looks like basis points", strike / 100
    # A floor just above zero is a real contract, but not at a hundredth of the rate.
    if rate >= 1 and 0 < strike < 0.25 and rate / 4 <= 100 * strike <= rate * (1.5 if floor else 4):
        return f"{strike:g}% is far under the rate of {rate:.3g}%, and looks like a decimal", round(100 * strike, 10)
    return None
