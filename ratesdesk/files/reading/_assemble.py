"""From series in a sheet to one history: names, order and repeated dates."""

from dataclasses import replace

import numpy as np

from ratesdesk.core import (
    Array,
    Floats,
    InputError,
    RateHistory,
    distinct,
    infer_frequency,
    info,
    listing,
    parse_tenor,
    shorten,
    tenor_name,
    warning,
)
from ratesdesk.files.formats import MOST_CELLS, NO_VALUE
from ratesdesk.files.reading._numbers import is_error
from ratesdesk.files.reading._quality import Located, check_dates, check_series
from ratesdesk.files.reading._series import Reading, Series
from ratesdesk.files.reading._units import as_decimals


def assemble(reading: Reading, series: list[Series]) -> tuple[RateHistory, tuple[str, ...]]:
    """The history, and the header of each of its series."""
    series = _with_corrected_tenors(reading, series)
    tenors = [own.tenor for own in series if own.tenor is not None]
    by_tenor = len(set(map(tenor_name, tenors))) == len(tenors)
    if by_tenor:
        series.sort(key=lambda own: np.inf if own.tenor is None else own.tenor)
    names = [tenor_name(own.tenor) if by_tenor and own.tenor is not None else own.header for own in series]
    if repeated := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        reading.findings.note(warning(f"More than one series is headed {listing(repeated)}; they were numbered."))
    names = distinct(names, taken=["date"])

    located, headers = [], []
    for own, name, values in zip(series, names, as_decimals(reading, series), strict=True):
        _report_unreadable(reading, own, name)
        if own.numbers.count:
            located.append(_one_value_a_date(reading, own, name, values))
            headers.append(own)
    if not located:
        raise InputError("The sheet has no rates: every value is missing or unreadable.")
    dates = np.unique(np.concatenate([own.dates for own in located]))
    if len(dates) * len(located) > MOST_CELLS:
        raise InputError(f"{len(dates):,} dates by {len(located):,} series is past the limit of {MOST_CELLS:,} values.")
    table = np.full((len(dates), len(located)), np.nan)
    for index, one in enumerate(located):
        table[np.searchsorted(dates, one.dates), index] = one.values
    years = np.array([np.nan if own.tenor is None else own.tenor for own in headers])
    history = RateHistory(dates, tuple(own.name for own in located), table, years, infer_frequency(dates))
    if _lists_changes(reading, history):
        history = replace(history, frequency=None, changes_only=True)

    check_dates(reading, history, located, max(series, key=lambda own: len(own.rows)))
    for one in located:
        check_series(reading, history, one)
    return history, tuple(own.header for own in headers)


def _with_corrected_tenors(reading: Reading, series: list[Series]) -> list[Series]:
    series = list(series)
    for correction in reading.options.tenors:
        name, _, text = (part.strip() for part in correction.rpartition("="))
        tenor = parse_tenor(text)
        if tenor is None and text.casefold() != "none":
            raise InputError(f"'{correction}' should read like B=3M or Short=none.", setting="tenors")
        matches = [i for i, own in enumerate(series) if correction_key(own.header).casefold() == name.casefold()]
        matches = matches or [
            i for i, own in enumerate(series) if reading.sheet.column_name(own.column) == name.upper()
        ]
        if len(matches) != 1:
            known = listing([shorten(own.header) for own in series], 12)
            raise InputError(f"There is no one series '{name}' to give a tenor. They are {known}.", setting="tenors")
        series[matches[0]] = replace(series[matches[0]], tenor=tenor)
    return series


def correction_key(header: str) -> str:
    """A header as it is written in a list of tenor corrections, where commas part the items."""
    return header.replace(",", "").replace(";", "")


def _report_unreadable(reading: Reading, series: Series, name: str) -> None:
    for index in np.flatnonzero(series.numbers.unreadable).tolist():
        cell = series.rows[index], series.column
        value, text = reading.sheet.cells[cell], shorten(reading.sheet.text(*cell))
        if value is NO_VALUE:
            kind, detail = (
                "Formula without a value",
                "read as missing; open the file in Excel and save it again",
            )
        elif is_error(value):
            kind, detail = "Error cell", f"{text} was read as missing"
        else:
            kind, detail = "Not a number", f"'{text}' was read as missing"
        expected = text.startswith(("#N/A", "#NV"))  # how spreadsheets mark a missing value on purpose
        address, dates = reading.sheet.address(*cell), (series.dates[index],) * 2
        reading.findings.fault(kind, address, detail, series=name, dates=dates, serious=not expected)


def _one_value_a_date(reading: Reading, series: Series, name: str, values: Floats) -> Located:
    known = np.flatnonzero(~np.isnan(values))
    known = known[np.argsort(series.dates[known], kind="stable")]
    dates, values, rows = series.dates[known], values[known], series.rows[known]
    first = np.flatnonzero(np.append(True, dates[1:] != dates[:-1]))
    sizes = np.diff(first, append=len(dates))
    rule = reading.options.duplicates
    kept = first if rule == "first" else first + sizes - 1
    result = np.add.reduceat(values, first) / sizes if rule == "mean" else values[kept]
    for group in np.flatnonzero(sizes > 1).tolist():
        own = slice(first[group], first[group] + sizes[group])
        cells = [reading.sheet.address(row, series.column) for row in rows[own][:7]]
        differ = bool(np.ptp(values[own]) > 1e-12)
        found = listing(f"{value * 100:.6g}%" for value in values[own][:7])
        detail = f"the date has {found}; the {rule} was used" if differ else "the same value twice, used once"
        kind = "Different values for one date" if differ else "Repeated date"
        day = (dates[own.start],) * 2
        reading.findings.fault(kind, ", ".join(cells), detail, series=name, dates=day, serious=differ)
    return Located(name, series.column, rows[kept], dates[kept], result)


def _lists_changes(reading: Reading, history: RateHistory) -> bool:
    """Irregular dates on which an administered rate moved, nearly every time by a round amount."""
    if reading.options.rows:
        changes = reading.options.rows == "changes"
    else:
        moves: Array = np.abs(np.diff(history.values, axis=0)) / 0.0005
        moved, round_moves = np.nan_to_num(moves) > 1e-6, np.abs(moves - np.round(moves)) < 1e-6
        changes = bool(
            history.frequency is None
            and len(history) > 3
            and moved.any(axis=1).mean() >= 0.9
            and round_moves[moved].mean() >= 0.6
        )
        if changes:
            text = "The dates look like those on which the rate changed, so each value holds until the next."
            reading.findings.note(info(text, "rows"))
    reading.findings.detected["rows"] = "changes" if changes else "observations"
    return changes
