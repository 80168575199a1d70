"""Reading a dataset's file again, with the choices that were saved or with new ones."""

from dataclasses import replace

import numpy as np

from ratesdesk.core import (
    Dataset,
    ImportOptions,
    Note,
    Progress,
    RateHistory,
    Selection,
    Source,
    count,
    info,
    listing,
    warning,
)
from ratesdesk.files import read_dataset

_WATCHED = {"unit": "unit", "date_order": "date order", "layout": "layout"}


def refresh(old: Dataset, progress: Progress, source: Source | None = None) -> Dataset:
    """`source` is another file with the same layout, such as next month's."""
    found = old.inspection.detected
    options = _with_same_sheet(old.options, old)
    if len(old.inspection.value_columns) > 1:
        options = replace(options, value_column=options.value_column or found["value_column"])
    new = read_dataset(source or old.source, options, progress)
    notes = [
        warning(f"The {label} was detected as {found[name]} before, and as {now} now. Check it.", name)
        for name, label in _WATCHED.items()
        if (now := new.inspection.detected.get(name)) and found.get(name, now) != now
    ]
    selection = old.selection
    if old.history is not None and new.history is not None:
        notes += _changes(old.history, new.history)
        if old.selection.end and new.history.dates[-1] > max(old.history.dates[-1], np.datetime64(old.selection.end)):
            notes.append(warning(f"The new dates are not used, because To is {old.selection.end}.", "end"))
        if old.selection.columns:  # a series that has gone is warned of above, and must not stop the rest
            chosen = (old.history.names[old.history.position(name, "columns")] for name in old.selection.columns)
            columns = tuple(name for name in chosen if name in new.history.names)
            selection = replace(selection, columns=columns or selection.columns)
    return replace(new, selection=selection, notes=(*notes, *new.notes))


def _with_same_sheet(options: ImportOptions, old: Dataset) -> ImportOptions:
    """Detecting the sheet again could silently pick other data. A lone sheet may be renamed each month."""
    several = len(old.inspection.sheets) > 1
    return replace(options, sheet=old.inspection.detected["sheet"]) if several else options


def reread(old: Dataset, options: ImportOptions, selection: Selection, progress: Progress) -> Dataset:
    """The dataset with other choices. The file is read only if the import options changed."""
    if options == old.options:
        return replace(old, selection=selection)
    new = read_dataset(old.source, _with_same_sheet(options, old), progress)
    if new.file_digest != old.file_digest:
        changed = warning("The file has changed since it was last read, and its new contents are now used.")
        new = replace(new, notes=(changed, *new.notes))
    if old.history is None or new.history is None:
        return replace(new, selection=replace(selection, columns=()))
    # A corrected tenor renames its series, so the ticks follow the headers.
    headers = dict(zip(old.history.names, old.inspection.headers, strict=True))
    ticked = {headers.get(name) for name in selection.columns}
    columns = tuple(name for name, own in zip(new.history.names, new.inspection.headers, strict=True) if own in ticked)
    return replace(new, selection=replace(selection, columns=columns))


def _changes(old: RateHistory, new: RateHistory) -> list[Note]:
    shared, old_rows, new_rows = np.intersect1d(old.dates, new.dates, return_indices=True)
    revised = np.zeros(len(shared), dtype=int)
    for name in set(old.names) & set(new.names):
        before, after = (
            old.values[old_rows, old.names.index(name)],
            new.values[new_rows, new.names.index(name)],
        )
        revised += ~np.isnan(before) & ~np.isclose(before, after, rtol=0, atol=1e-12)
    notes = [info(f"Refreshed from the file: {count(len(new) - len(shared), 'new date')}.")]
    if revised.any():
        where = listing(shared[revised > 0], 3)
        notes.append(warning(f"{count(int(revised.sum()), 'earlier value')} changed in the file, on {where}."))
    if len(shared) < len(old):
        notes.append(warning(f"No longer in the file: {listing(np.setdiff1d(old.dates, shared), 3)}."))
    if gone := [name for name in old.names if name not in new.names]:
        notes.append(warning(f"No longer in the file: the series {listing(gone)}."))
    return notes
