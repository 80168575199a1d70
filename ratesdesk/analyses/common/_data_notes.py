"""What a result must say about the data that went into it."""

from collections.abc import Sequence

import numpy as np

from ratesdesk.core import Array, Dataset, Note, RateHistory, Table, count, listing, warning
from ratesdesk.files.reading import FindingKind


def data_notes(dataset: Dataset, used: RateHistory | None = None, settled: Sequence[str] = ()) -> tuple[Note, ...]:
    """How the file was read, and its serious faults: all of them, or those in the `used` series and dates.

    Each kind of fault has one warning, whose `kind` is its FindingKind. Kinds that the analysis has `settled` itself
    are left out.
    """
    quality = dataset.quality
    kinds = quality["kind"].values
    relevant = (quality["level"].values == "warning") & ~np.isin(kinds, settled)
    if used is not None:
        relevant &= _touching(dataset, used)
    warnings = [
        _warning_of(quality, kind, np.flatnonzero(relevant & (kinds == kind)))
        for kind in dict.fromkeys(kinds[relevant])
    ]
    return (*dataset.notes, *warnings, *dataset.selection_notes)


def _touching(dataset: Dataset, used: RateHistory) -> Array:
    """Whether each finding may touch the series and dates that are used. One that names neither always does."""
    quality = dataset.quality
    starts, ends = quality["start"].values, quality["end"].values
    in_series = np.array([not name or name in used.names for name in quality["series"].values], dtype=bool)
    in_dates = np.isnat(starts) | ((starts <= used.dates[-1]) & (ends >= _first_source_date(dataset, used)))
    return in_series & in_dates


def _warning_of(quality: Table, kind: str, rows: Array) -> Note:
    """Those rows of the quality table as one warning: the first in full, and the cells of the others."""
    first, *others = rows.tolist()
    cells = quality["cell"].values
    place = cells[first]
    if series_and_date := ", ".join(filter(None, [quality["series"].values[first], quality["start"].text(first)])):
        place += f" ({series_and_date})"
    text = f"{kind} in {place}: {quality['detail'].values[first]}."
    if others:
        text += f" {count(len(others), 'more', 'more')}: {listing(cells[others], 4)}."
    return warning(text, "duplicates" if kind == FindingKind.DIFFERENT_VALUES else None, kind=kind)


def _first_source_date(dataset: Dataset, used: RateHistory) -> np.datetime64:
    """The first date in the file that has a part in `used`.

    A resampled row also stands for the days since the row before it.
    """
    rates = dataset.rates
    if used.frequency == rates.frequency:
        if not dataset.selection.frequency:
            return used.dates[0]
        first_row = int(np.searchsorted(rates.dates, used.dates[0]))
        if first_row > 0:
            return rates.dates[first_row - 1] + 1
    return np.datetime64(dataset.selection.start or "1600-01-01")
