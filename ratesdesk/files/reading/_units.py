"""Percent, decimals or basis points: from the cell, the user, the headers, and only then the size."""

import re

import numpy as np

from ratesdesk.core import UNITS, Floats, info, listing, warning
from ratesdesk.files.reading._numbers import DIVISORS, PLAIN, Numbers, decimal_mark
from ratesdesk.files.reading._series import Reading, Series

_UNIT_WORDS = {
    "percent": r"[%％]|per ?cent|prozent|pour ?cent|procent|por ciento|(?<![a-z])pct(?![a-z])|パーセント",
    "bp": r"(?<![a-z])bps?(?![a-z])|basis[ _]?p(?:oint|unkt)|points de base",
    "decimal": r"(?<![a-z])(?:decimals?(?! places| mark| sep)|fractions?)(?![a-z])",
}
# '5% coupon' and 'rose by 25 bp' say nothing about the unit of the table.
_AMOUNT = re.compile(
    r"(?<![\w.])[\d.,]+ ?(?:[%％]|bps?\b|basis points|per ?cent|decimals?)|\b(?:one|two|three|four|five|six) decimals?"
)
_DISCOUNT_FACTOR = re.compile(r"(?i)discount factor|\bDF\b")


def as_decimals(reading: Reading, all_series: list[Series]) -> list[Floats]:
    """The values of each series as decimals."""
    findings, chosen = reading.findings, reading.options.unit
    title_unit = _unit_stated_in(_surrounding_text(reading, all_series))
    given_units = [chosen or _unit_stated_in(series.captions) or title_unit for series in all_series]
    all_numbers = [_numbers_in(reading, series, unit) for series, unit in zip(all_series, given_units, strict=True)]
    plain_sizes = [np.abs(numbers.values[numbers.plain]) for numbers in all_numbers]

    def sizes_given_in(unit: str | None) -> Floats:
        pairs = zip(plain_sizes, given_units, strict=True)
        return np.concatenate([sizes if given == unit else [] for sizes, given in pairs])

    unstated = sizes_given_in(None)
    guess = _guess_unit(reading, unstated) if len(unstated) else "percent"
    units = [unit or guess for unit in given_units]
    if not chosen:
        for unit in UNITS:
            _confirm_stated(reading, unit, sizes_given_in(unit))
        if title_unit and title_unit != "percent":
            _doubt_title(reading, title_unit, all_series, plain_sizes)
    _record_unit(reading, all_numbers, [unit for unit, sizes in zip(units, plain_sizes, strict=True) if len(sizes)])
    if any(_DISCOUNT_FACTOR.search(series.header + series.captions) for series in all_series):
        findings.note(warning("The headers say that these are discount factors. They were read as rates."))

    decimals = [
        numbers.values / np.where(numbers.divisors == PLAIN, DIVISORS[unit], numbers.divisors)
        for numbers, unit in zip(all_numbers, units, strict=True)
    ]
    _compare_series(reading, all_series, decimals)
    return decimals


def _unit_stated_in(text: str) -> str | None:
    """The unit that a text names, if it names only one."""
    text = _AMOUNT.sub("", text.casefold())
    units = [unit for unit, words in _UNIT_WORDS.items() if re.search(words, text)]
    return units[0] if len(units) == 1 else None


def _surrounding_text(reading: Reading, all_series: list[Series]) -> str:
    """Titles, notes and footers: text near the edges that is not above a series."""
    cells = reading.sheet.cells
    first_row = min(series.rows[0] for series in all_series)
    last_row = max(series.rows[-1] for series in all_series)
    used_columns = {series.column for series in all_series}
    free_columns = [column for column in range(cells.shape[1]) if column not in used_columns]
    blocks = [cells[: first_row + 3, free_columns], cells[last_row + 1 : last_row + 30]]
    if len(used_columns) > 2:
        # A lone caption over one series, such as '(Unit: %)' at the end of a title row, speaks for all.
        blocks += [row for row in cells[max(first_row - 60, 0) : first_row] if np.sum(row != "") <= 2]
    return "\n".join(cell for block in blocks for cell in block.ravel()[:5000].tolist() if isinstance(cell, str))


def _numbers_in(reading: Reading, series: Series, unit: str | None) -> Numbers:
    """A series in basis points is read again, because 1,250 is 1.25 in percent but may be 1250 there."""
    if unit != "bp" or reading.chosen_mark:
        return series.numbers
    mark, ambiguous_cell = decimal_mark(reading.sheet.cells[series.rows, series.column])
    if mark is None and ambiguous_cell is not None:
        reading.ask_if_thousands(series.rows[ambiguous_cell], series.column)
    return reading.numbers(series.rows, series.column, mark)


def _unit_by_size(sizes: Floats) -> str:
    typical, high = np.quantile(sizes, [0.5, 0.9])
    if high <= 0.2:
        return "decimal"
    return "bp" if typical > 60 else "percent"


def _guess_unit(reading: Reading, sizes: Floats) -> str:
    """The unit that the size of the values suggests, with a question where another is plausible."""
    typical, high = np.quantile(sizes, [0.5, 0.9])
    unit = _unit_by_size(sizes)
    # Rates of 0.3% and 30% are both unusual enough to ask.
    if unit != "percent":
        rival = "percent"
    elif high < 0.5:
        rival = "decimals"
    elif typical > 30:
        rival = "basis points"
    else:
        rival = None
    text = f"No unit is stated, and the values (typically {typical:.3g}) were read as {UNITS[unit].lower()}."
    if rival:
        reading.findings.note(warning(f"{text} Could they be {rival}? Set the unit to confirm.", "unit"))
    else:
        reading.findings.note(info(text))
    return unit


def _confirm_stated(reading: Reading, unit: str, sizes: Floats) -> None:
    """Say that values of those `sizes`, if there are any, were read in the unit that the sheet states."""
    if not len(sizes):
        return
    high = float(np.quantile(sizes, 0.9))
    text = f"The sheet says that the values are in {UNITS[unit].lower()}, and they were read so"
    if high / DIVISORS[unit] < 0.001:
        note = warning(f"{text}, but that puts nearly all rates under 0.1%. Set the unit to confirm.", "unit")
    else:
        note = info(text + ".")
    reading.findings.note(note)


def _doubt_title(reading: Reading, title_unit: str, all_series: list[Series], plain_sizes: list[Floats]) -> None:
    """Warn of the first series that took its unit from a title, but looks like percent."""
    for series, sizes in zip(all_series, plain_sizes, strict=True):
        if len(sizes) and not _unit_stated_in(series.captions) and _unit_by_size(sizes) == "percent":
            text = (
                f"A title says {UNITS[title_unit].lower()}, and {series.header} was read so, but its values look like "
                "percent. Set the unit, or state it in each header."
            )
            reading.findings.note(warning(text, "unit"))
            return


def _record_unit(reading: Reading, all_numbers: list[Numbers], units_used: list[str]) -> None:
    """Show the unit in which most series had their plain numbers read; or, if none has any, what the cells show."""
    shown = {divisor for numbers in all_numbers for divisor in np.unique(numbers.divisors).tolist()} - {PLAIN}
    if shown:
        reading.findings.note(info("Cells that show their own % or bp were read in that unit."))
    if units_used:
        reading.findings.detected["unit"] = max(units_used, key=units_used.count)
    else:
        reading.findings.detected["unit"] = "bp" if shown == {DIVISORS["bp"]} else "percent"


def _compare_series(reading: Reading, all_series: list[Series], decimals: list[Floats]) -> None:
    """One column in another unit is about 100 times off the others throughout."""
    sizes: dict[Series, float] = {}
    for series, values in zip(all_series, decimals, strict=True):
        known = values[~np.isnan(values)]
        if len(known) >= 3:
            sizes[series] = float(np.quantile(np.abs(known), 0.9))
    if len(sizes) < 2:
        return
    usual = sorted(sizes.values())[len(sizes) // 2]
    outliers = [
        f"{series.header} ({reading.sheet.place(series.column)})"
        for series, size in sizes.items()
        if not usual / 50 <= size <= usual * 50
    ]
    if outliers:
        text = f"About 100 times off the other series, so perhaps in another unit: {listing(outliers)}."
        reading.findings.note(warning(text))
