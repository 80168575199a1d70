"""Checks of a history that has been read. They report by cell address, and change nothing."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats, RateHistory, count, runs_of
from ratesdesk.files.reading._findings import MOST_OF_A_KIND
from ratesdesk.files.reading._series import Reading, Series

_STALE = 10  # equal values in a row, in a series that usually moves
_WINDOW = 25  # changes on either side that give a series' usual move
_SPIKE_TIMES, _SPIKE_LEAST = 12, 0.004
_END_JUMP_TIMES, _END_JUMP_LEAST = 20, 0.016


class Located(NamedTuple):
    """A series in date order, with the row that each value came from."""

    name: str
    column: int
    rows: Array
    dates: Array
    values: Floats


def check_dates(reading: Reading, history: RateHistory, located: list[Located], longest: Series) -> None:
    sheet, findings = reading.sheet, reading.findings
    for index in np.flatnonzero(history.gaps())[: MOST_OF_A_KIND + 1].tolist():
        before, after = history.dates[index : index + 2]
        own = located[int(np.argmax(~np.isnan(history.values[index + 1])))]
        cell = sheet.address(own.rows[np.searchsorted(own.dates, after)], own.column)
        findings.fault("Gap in the dates", cell, f"nothing between {before} and {after}", dates=(before + 1, after - 1))
    # In a sorted file, a date that breaks the order is more likely mistyped than misplaced.
    days = np.diff(longest.dates).astype(int)
    backwards = np.flatnonzero(days * (1 if (days > 0).sum() >= (days < 0).sum() else -1) < 0)
    if len(backwards) <= max(1, len(days) // 20):
        for index in backwards.tolist():
            before, after = longest.dates[index : index + 2]
            if np.sum(longest.dates == after) == 1:  # a repeated date has its own finding
                cell = sheet.address(longest.rows[index + 1], longest.column)
                findings.fault("Date out of order", cell, f"{after} follows {before}; the rows were sorted")


def check_series(reading: Reading, history: RateHistory, series: Located) -> None:
    values = series.values

    def fault(kind: str, first: int, last: int, detail: str, serious: bool = True) -> None:
        cells = (reading.sheet.address(row, series.column) for row in sorted({*series.rows[[first, last]]}))
        dates = series.dates[first], series.dates[last]
        reading.findings.fault(kind, ":".join(cells), detail, series=series.name, dates=dates, serious=serious)

    def show(index: int) -> str:
        return f"{values[index] * 100:.6g}%"

    if not history.changes_only:
        skipped = np.diff(np.searchsorted(history.dates, series.dates)) - 1
        for i in np.flatnonzero(skipped)[: MOST_OF_A_KIND + 1].tolist():
            fault("Missing values", i, i + 1, f"{count(int(skipped[i]), 'date')} between these cells", False)
    if len(huge := np.flatnonzero(np.abs(values) > 1)):
        fault(
            "Implausible rate",
            huge[0],
            huge[-1],
            f"{show(huge[0])}; {len(huge):,} beyond 100%. Check the unit",
        )

    changes = np.diff(values)
    if len(changes) and np.mean(changes != 0) > 0.5:
        for start, stop in runs_of(changes == 0)[: 50 * MOST_OF_A_KIND]:
            if (length := stop - start + 1) >= _STALE:
                # It deserves a warning where a rate that had been moving every time froze.
                before = changes[max(start - 2 * _WINDOW, 0) : start]
                froze = not len(before) or bool(np.mean(before != 0) > 0.85)
                fault("Stale run", start, stop, f"{show(start)} {length} times in a row", froze)

    # Near zero, a hundredfold change is an ordinary move.
    larger = np.maximum(np.abs(values[1:]), np.abs(values[:-1]))
    smaller = np.minimum(np.abs(values[1:]), np.abs(values[:-1]))
    rescaled = (larger > 0.003) & (larger > 70 * smaller) & (larger < 140 * smaller) & (values[1:] * values[:-1] > 0)
    for i in np.flatnonzero(rescaled)[: MOST_OF_A_KIND + 1].tolist():
        fault("Change of unit", i + 1, i + 1, f"the unit seems to change, from {show(i)} to {show(i + 1)}")
    for i in _spikes(changes)[: MOST_OF_A_KIND + 1]:
        if not rescaled[max(i - 1, 0) : i + 1].any():
            fault("Spike", i, i, f"{show(i)} is far from its neighbour at {show(i - 1 if i else 1)}")


def _spikes(changes: Floats) -> list[int]:
    """Values that jump away and straight back, and a first or last value far from the rest."""
    if len(changes) < 4:
        return []
    sizes = np.abs(changes)
    totals = np.append(0, np.cumsum(sizes))
    inner = np.arange(1, len(changes))
    low, high = np.maximum(inner - _WINDOW, 0), np.minimum(inner + _WINDOW, len(changes))
    usual = (totals[high] - totals[low] - sizes[:-1] - sizes[1:]) / (high - low - 2)
    jump = np.minimum(sizes[:-1], sizes[1:])
    found = inner[(changes[:-1] * changes[1:] < 0) & (jump > np.maximum(_SPIKE_TIMES * usual, _SPIKE_LEAST))].tolist()
    for end, own in ((0, sizes), (len(changes), sizes[::-1])):
        if own[0] > max(_END_JUMP_TIMES * own[1:_WINDOW].mean(), _END_JUMP_LEAST):
            found.append(end)
    return found
