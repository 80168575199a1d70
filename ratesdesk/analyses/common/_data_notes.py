"""What a result must say about the data that went into it."""

from collections.abc import Sequence

import numpy as np

from ratesdesk.core import Dataset, Note, RateHistory, count, listing, warning


def data_notes(dataset: Dataset, used: RateHistory | None = None, settled: Sequence[str] = ()) -> tuple[Note, ...]:
    """How the file was read, and its serious faults: all of them, or those in the `used` series and dates.

    Kinds of fault that the analysis has `settled` itself are left out.
    """
    quality = dataset.quality
    level, kind, cell, series, start, end, detail = (column.values for column in quality.columns)
    relevant = (level == "warning") & ~np.isin(kind, settled)
    if used is not None:
        first = _first_source_date(dataset, used)
        relevant &= np.array([not name or name in used.names for name in series], dtype=bool)
        relevant &= np.isnat(start) | ((start <= used.dates[-1]) & (end >= first))
    faults = []
    for name in dict.fromkeys(kind[relevant]):
        first_row, *others = np.flatnonzero(relevant & (kind == name)).tolist()
        where = ", ".join(filter(None, [series[first_row], quality["start"].text(first_row)]))
        text = f"{name} in {cell[first_row]}{f' ({where})' if where else ''}: {detail[first_row]}."
        if others:
            text += f" {count(len(others), 'more', 'more')}: {listing(cell[others], 4)}."
        faults.append(warning(text, "duplicates" if name == "Different values for one date" else None, kind=name))
    return (*dataset.notes, *faults, *dataset.selection_notes)


def _first_source_date(dataset: Dataset, used: RateHistory) -> np.datetime64:
    """A resampled row also stands for the days since the row before it."""
    rates = dataset.rates
    if not dataset.selection.frequency and used.frequency == rates.frequency:
        return used.dates[0]
    row = int(np.searchsorted(rates.dates, used.dates[0])) if used.frequency == rates.frequency else 0
    return rates.dates[row - 1] + 1 if row else np.datetime64(dataset.selection.start or "1600-01-01")
