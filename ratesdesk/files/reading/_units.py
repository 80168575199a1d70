"""Percent, decimals or basis points: from the cell, the user, the headers, and only then the size."""

import re

import numpy as np

from ratesdesk.core import UNITS, Floats, info, listing, warning
from ratesdesk.files.reading._numbers import DIVISORS, PLAIN, decimal_mark
from ratesdesk.files.reading._series import Reading, Series

_WORDS = {
    "percent": r"[%％]|per ?cent|prozent|pour ?cent|procent|por ciento|(?<![a-z])pct(?![a-z])|パーセント",
    "bp": r"(?<![a-z])bps?(?![a-z])|basis[ _]?p(?:oint|unkt)|points de base",
    "decimal": r"(?<![a-z])(?:decimals?(?! places| mark| sep)|fractions?)(?![a-z])",
}
# '5% coupon' and 'rose by 25 bp' say nothing about the unit of the table.
_AMOUNT = re.compile(
    r"(?<![\w.])[\d.,]+ ?(?:[%％]|bps?\b|basis points|per ?cent|decimals?)|\b(?:one|two|three|four|five|six) decimals?"
)


def _stated(text: str) -> str | None:
    text = _AMOUNT.sub("", text.casefold())
    units = [unit for unit, words in _WORDS.items() if re.search(words, text)]
    return units[0] if len(units) == 1 else None


def _surrounding_text(reading: Reading, series: list[Series]) -> str:
    """Titles, notes and footers: text near the edges that is not above a series of its own."""
    cells = reading.sheet.cells
    first, last = min(own.rows[0] for own in series), max(own.rows[-1] for own in series)
    used = {own.column for own in series}
    free = [column for column in range(cells.shape[1]) if column not in used]
    # A lone caption over one series, such as '(Unit: %)' at the end of a title row, speaks for all.
    lone = [row for row in cells[max(first - 60, 0) : first] if len(used) > 2 and np.sum(row != "") <= 2]
    parts = [cells[: first + 3, free], cells[last + 1 : last + 30], *lone]
    return "\n".join(cell for part in parts for cell in part.ravel()[:5000].tolist() if isinstance(cell, str))


def as_decimals(reading: Reading, series: list[Series]) -> list[Floats]:
    """The values of each series as decimals."""
    findings, chosen = reading.findings, reading.options.unit
    overall = _stated(_surrounding_text(reading, series))
    units = [chosen or _stated(own.captions) or overall for own in series]
    numbers = [own.numbers for own in series]
    for index, own in enumerate(series):
        if units[index] == "bp" and not reading.chosen_mark:
            numbers[index] = reading.numbers(own.rows, own.column, _mark_for_large_numbers(reading, own))
    plain = [np.abs(own.values[(own.divisors == PLAIN) & ~np.isnan(own.values)]) for own in numbers]

    unstated = np.concatenate([own if unit is None else [] for own, unit in zip(plain, units, strict=True)])
    guess = _unit_by_size(reading, unstated) if len(unstated) else "percent"
    for unit in UNITS:
        sizes = np.concatenate([own if given == unit else [] for own, given in zip(plain, units, strict=True)])
        if len(sizes) and not chosen:
            _confirm_stated(reading, unit, sizes)
    for own, sizes in zip(series, plain, strict=True):
        if (
            overall
            and not chosen
            and len(sizes)
            and not _stated(own.captions)
            and _by_size(sizes) == "percent" != overall
        ):
            text = (
                f"A title says {UNITS[overall].lower()}, and {own.header} was read so, but its values "
                "look like percent."
            )
            findings.note(warning(f"{text} Set the unit, or state it in each header.", "unit"))
            break
    used = [unit or guess for unit, own in zip(units, plain, strict=True) if len(own)]
    shown = {divisor for own in numbers for divisor in np.unique(own.divisors).tolist()} - {PLAIN}
    if shown:
        findings.note(info("Cells that show their own % or bp were read in that unit."))
    findings.detected["unit"] = max(used, key=used.count) if used else "bp" if shown == {10_000} else "percent"
    if any(re.search(r"(?i)discount factor|\bDF\b", own.header + own.captions) for own in series):
        findings.note(warning("The headers say that these are discount factors. They were read as rates."))

    decimals = [
        own.values / np.where(own.divisors == PLAIN, DIVISORS[unit or guess], own.divisors)
        for own, unit in zip(numbers, units, strict=True)
    ]
    _compare_series(reading, series, decimals)
    return decimals


def _mark_for_large_numbers(reading: Reading, series: Series) -> str | None:
    """1,250 is 1.25 in percent, but may be 1250 in basis points."""
    mark, doubtful = decimal_mark(reading.sheet.cells[series.rows, series.column])
    if mark is None and doubtful is not None:
        reading.ask_if_thousands(series.rows[doubtful], series.column)
    return mark


def _by_size(sizes: Floats) -> str:
    typical, high = np.quantile(sizes, [0.5, 0.9])
    return "decimal" if high <= 0.2 else "bp" if typical > 60 else "percent"


def _unit_by_size(reading: Reading, sizes: Floats) -> str:
    typical, high = np.quantile(sizes, [0.5, 0.9])
    unit = _by_size(sizes)
    seen = f"No unit is stated, and the values (typically {typical:.3g}) were read as {UNITS[unit].lower()}"
    # Rates of 0.3% and 30% are both unusual enough to ask.
    if high < 0.5 or typical > 30:
        rival = "percent" if unit != "percent" else "decimals" if high < 0.5 else "basis points"
        reading.findings.note(warning(f"{seen}. Could they be {rival}? Set the unit to confirm.", "unit"))
    else:
        reading.findings.note(info(seen + "."))
    return unit


def _confirm_stated(reading: Reading, unit: str, sizes: Floats) -> None:
    high = float(np.quantile(sizes, 0.9))
    text = f"The sheet says that the values are in {UNITS[unit].lower()}, and they were read so"
    if high / DIVISORS[unit] < 0.001:
        note = warning(f"{text}, but that puts nearly all rates under 0.1%. Set the unit to confirm.", "unit")
    else:
        note = info(text + ".")
    reading.findings.note(note)


def _compare_series(reading: Reading, series: list[Series], decimals: list[Floats]) -> None:
    """One column in another unit is about 100 times off the others throughout."""
    known = [(own, np.abs(values[~np.isnan(values)])) for own, values in zip(series, decimals, strict=True)]
    sizes = [(own, float(np.quantile(values, 0.9))) for own, values in known if len(values) >= 3]
    if len(sizes) < 2:
        return
    usual = sorted(size for _, size in sizes)[len(sizes) // 2]
    odd = [
        f"{own.header} ({reading.sheet.place(own.column)})"
        for own, size in sizes
        if not usual / 50 <= size <= usual * 50
    ]
    if odd:
        text = f"About 100 times off the other series, so perhaps in another unit: {listing(odd)}."
        reading.findings.note(warning(text))
