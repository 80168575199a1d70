"""Delimited text, and ranges pasted from a spreadsheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ratesdesk.core import InputError, Progress
from ratesdesk.files.formats._sheet import Book, Sheet, check_size

_SAMPLE = 100_000  # characters


def open_delimited(text: str, progress: Progress) -> Book:
    return Book({"Text": False}, lambda _: _read(text.rstrip("\x1a"), progress))


def _read(text: str, progress: Progress) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:_SAMPLE])
    rows, numbers, cells, fields = [], [], 0, (0, 0)
    for number, row in enumerate(_rows(text, separator)):
        fields = fields[1], len(row)
        row = [cell.strip() for cell in row]
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            numbers.append(number)
            check_size(cells := cells + len(row))
        if not number % 5_000:
            progress.check()
    width = max(map(len, rows), default=0)
    if len(rows) * width > 4 * cells:  # ragged, or a stray cell far to the right
        pairs = zip(numbers, rows, strict=True)
        scattered = ((down, across, cell, False) for down, row in pairs for across, cell in enumerate(row))
        return Sheet.from_cells(scattered, progress)
    grid = np.full((len(rows), width), "", dtype=object)
    for index, row in enumerate(rows):
        grid[index, : len(row)] = row
    cut_short = fields[1] < fields[0] and not text.endswith(("\n", "\r"))
    return replace(Sheet.from_grid(grid, rows=np.array(numbers, dtype=int)), cut_short=cut_short)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        text = _aligned(text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            # A quote that never closes swallows the rows below it, which would then vanish unseen.
            if reader.line_num > line + 1 and any(_holds_rows(cell, separator) for cell in row):
                raise csv.Error
            line = reader.line_num
            yield row
    except csv.Error:
        raise InputError(
            f'Line {line + 1} has a quotation mark (") that is never closed, or a cell that is far too long.'
        ) from None


def _aligned(text: str) -> str:
    """Text in columns of spaces. An empty cell leaves no trace there, so every row of data must be full."""
    lines = [line.strip(" ") for line in text.splitlines()]
    widths = {
        number: len(line.split()) for number, line in enumerate(lines, start=1) if re.match(r"\d[\d./-]{5,} ", line)
    }
    widest = max(widths.values(), default=0)
    if short := [number for number, width in widths.items() if width < widest]:
        raise InputError(
            f"Line {short[0]} has fewer values than others, and spaces do not show which is missing. "
            "Write NA in the empty places, or save the file with commas or tabs."
        )
    # '3 Mo' is one header.
    joined = (line if line[:1].isdigit() else re.sub(r"(?<= )(\d+) (?=[A-Za-z]{1,6}\b)", r"\1", line) for line in lines)
    return "\n".join(joined) + "\n"


def _holds_rows(cell: str, separator: str) -> bool:
    return bool(re.search(rf"[\r\n][^\r\n]*\d{re.escape(separator)} ?-?\d", cell))


def _separator(sample: str) -> str:
    """The separator that splits the most lines alike. Commas also stand in numbers, so they rank low."""
    agreement = {}
    for separator in "\t;|, ":
        rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if any(re.search(r"\d", cell) for cell in row))
        split = sum(lines for width, lines in widths.items() if width > 1)
        agreement[separator] = split / max(widths.total(), 1)
    if re.search(r"(?m)^ *[\d./-]{6,10} +-?\d+,\d+( +-?\d+,\d+)*\s*$", sample):
        agreement[","] = 0  # decimal commas between spaces
    best = max(agreement[separator] for separator in "\t;|,")
    if best < 0.3 < agreement[" "]:
        return " "
    return next((separator for separator in "\t;|," if agreement[separator] > 0.6 * best), ",")
