"""Reading a user's file, or a pasted range, into a dataset."""

import hashlib
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np

from ratesdesk.core import (
    Column,
    Dataset,
    ImportOptions,
    InputError,
    Inspection,
    Progress,
    ReadError,
    Source,
    Table,
    info,
    listing,
    shorten,
    text_column,
    warning,
)
from ratesdesk.files.disk import read_bytes
from ratesdesk.files.formats import Book, Sheet, open_book
from ratesdesk.files.reading import (
    Findings,
    Reading,
    assemble,
    dates_in,
    dates_in_sheet,
    find_series,
    is_book,
    parse_number,
    read_records,
)

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 40


def file_source(path: str | Path) -> Source:
    return Source(Path(path).name, str(Path(path).absolute()))


def read_dataset(source: Source, options: ImportOptions, progress: Progress) -> Dataset:
    """Read the chosen sheet, or else the first that makes sense."""
    progress.update(0.0, "Reading")
    data = read_bytes(Path(source.path)) if source.path else (source.pasted or "").encode(errors="replace")
    try:
        book = open_book(data, options.encoding if source.path else None, progress)
        return _first_readable(source, hashlib.sha256(data).hexdigest(), book, options, progress)
    except InputError as error:
        error.args = (f"{source.name}: {error}",)
        raise


def _first_readable(source: Source, digest: str, book: Book, options: ImportOptions, progress: Progress) -> Dataset:
    names = [name for name in book.names if options.sheet is None or name.casefold() == options.sheet.casefold()]
    if not names:
        raise InputError(f"There is no sheet '{options.sheet}'. It has {listing(book.names, 15)}.", setting="sheet")
    failures: list[tuple[int, ReadError]] = []
    cover: Dataset | None = None
    for name in names:
        if cover and book.hidden[name]:
            return cover
        sheet = book.read(name)
        progress.update(0.75, "Finding the layout")
        try:
            dataset = _read_sheet(source, digest, book, name, sheet, options)
        except ReadError as error:
            failures.append((sheet.cells.size, error))
            continue
        # A cover sheet may happen to have a date with a number beside it.
        if (dataset.history.values.size if dataset.history else len(dataset.records or ())) > 2:
            return dataset
        cover = cover or dataset
    largest = max(failures, key=lambda failure: failure[0], default=None)
    if cover and (largest is None or largest[0] < 100):
        return cover
    assert largest is not None
    raise largest[1]


def _read_sheet(source: Source, digest: str, book: Book, name: str, sheet: Sheet, options: ImportOptions) -> Dataset:
    findings = Findings(list(book.notes), {"sheet": name, **book.detected})
    reading = Reading(sheet, options, options.date_system or book.date_system, findings)
    history, records, places = None, None, None
    headers: tuple[str, ...] = ()

    def inspection(headers: tuple[str, ...] = ()) -> Inspection:
        return Inspection(_preview(sheet), findings.detected, book.names, findings.value_columns, headers)

    try:
        if not sheet.cells.size:
            raise InputError("The sheet is empty.", setting="sheet")
        if len(sheet.rows) == 1 and options.layout is None and not any(map(parse_number, sheet.cells[0])):
            raise InputError("The sheet has one row of text, and no data under it.")
        unasked = options.layout is None and not options.date_column
        if options.layout == "table" or (unasked and is_book(sheet)):
            records, places = read_records(reading)
        else:
            history, headers = assemble(*find_series(reading, _date_search(source, book, name)))
    except InputError as error:
        if len(book.names) > 1:
            error.args = (f"Sheet '{name}': {error}",)
        raise ReadError(error, inspection()) from None
    if len(book.names) > 1 and options.sheet is None:
        others = listing([other for other in book.names if other != name], 4)
        findings.note(info(f"The sheet '{name}' was read. The workbook also has {others}.", "sheet"))
    if book.hidden[name] and options.sheet is None:
        findings.note(warning(f"No visible sheet holds data, and '{name}' is hidden.", "sheet"))
    quality = findings.quality()
    return Dataset(
        source, digest, options, inspection(headers), quality, tuple(findings.notes), history, records, places=places
    )


def _date_search(source: Source, book: Book, name: str) -> Callable[[], tuple[date, str] | None]:
    def search() -> tuple[date, str] | None:
        if found := dates_in(name):
            return found[0], "the sheet's name"
        if found := dates_in(source.name):
            return found[0], "the file's name"
        if name != book.names[0]:
            cover = book.read(book.names[0])
            for cell in dates_in_sheet(cover, range(min(len(cover.rows), 30))):
                return cell[0], f"'{book.names[0]}'!{cell[1]}"
        return None

    return search


def _preview(sheet: Sheet) -> Table:
    rows = range(min(len(sheet.rows), _PREVIEW_ROWS))
    columns = [Column("row", "Row", np.array(sheet.rows[:_PREVIEW_ROWS] + 1))]
    for index in range(min(len(sheet.columns), _PREVIEW_COLUMNS)):
        letters = sheet.column_name(index)
        columns.append(text_column(letters, letters, (shorten(sheet.text(row, index), 200) for row in rows)))
    return Table("preview", "Top of the sheet", tuple(columns), main=False)
