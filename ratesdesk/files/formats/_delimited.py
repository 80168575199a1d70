"""Delimited text, and ranges pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ratesdesk.core import InputError, Progress
from ratesdesk.files.formats._sheet import Book, Cell, Sheet, check_size

_SAMPLE = 100_000  # characters
_SEPARATORS = "\t;|,"  # in order of preference; a space is the last resort
_DIGIT = re.compile(r"\d")
_DOS_END_OF_FILE = "\x1a"


def open_delimited(text: str, progress: Progress) -> Book:
    return Book(hidden={"Text": False}, read=lambda _: _read(text.rstrip(_DOS_END_OF_FILE), progress))


def _read(text: str, progress: Progress) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = _separator(text[:_SAMPLE])
    rows: list[list[str]] = []  # those that hold something, without their trailing blanks
    positions: list[int] = []  # of those rows in the file
    cell_count = last_width = previous_width = 0
    for position, fields in enumerate(_rows(text, separator)):
        previous_width = last_width
        last_width = len(fields)
        row = list(map(str.strip, fields))
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            positions.append(position)
            cell_count += len(row)
            check_size(cell_count)
        if position % 5_000 == 0:
            progress.check()
    width = max(map(len, rows), default=0)
    if len(rows) * width > 4 * cell_count:  # ragged, or a stray cell far to the right
        return Sheet.from_cells(_single_cells(rows, positions), progress)
    grid = np.full((len(rows), width), "", dtype=object)
    for index, row in enumerate(rows):
        grid[index, : len(row)] = row
    cut_short = last_width < previous_width and not text.endswith(("\n", "\r"))
    return replace(Sheet.from_grid(grid, rows=np.array(positions, dtype=int)), cut_short=cut_short)


def _single_cells(rows: list[list[str]], positions: list[int]) -> Iterator[Cell]:
    for position, row in zip(positions, rows, strict=True):
        for column, text in enumerate(row):
            yield position, column, text, False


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
    """Prepare text that stands in columns of spaces.

    An empty cell leaves no trace there, so every row that begins with a date must be full.
    """
    lines = [line.strip(" ") for line in text.splitlines()]
    widths = {
        number: len(line.split()) for number, line in enumerate(lines, start=1) if re.match(r"\d[\d./-]{5,} ", line)
    }
    widest = max(widths.values(), default=0)
    if short_lines := [number for number, width in widths.items() if width < widest]:
        raise InputError(
            f"Line {short_lines[0]} has fewer values than others, and spaces do not show which is missing. "
            "Write NA in the empty places, or save the file with commas or tabs."
        )
    # '3 Mo' is one header.
    joined = (line if line[:1].isdigit() else re.sub(r"(?<= )(\d+) (?=[A-Za-z]{1,6}\b)", r"\1", line) for line in lines)
    return "\n".join(joined) + "\n"


def _holds_rows(cell: str, separator: str) -> bool:
    return bool(re.search(rf"[\r\n][^\r\n]*\d{re.escape(separator)} ?-?\d", cell))


def _separator(sample: str) -> str:
    """The separator that splits the most lines. Commas also stand in numbers, so they rank low."""
    shares = {separator: _share_split(sample, separator) for separator in _SEPARATORS + " "}
    if re.search(r"(?m)^ *[\d./-]{6,10} +-?\d+,\d+( +-?\d+,\d+)*\s*$", sample):
        shares[","] = 0  # decimal commas between spaces
    best = max(shares[separator] for separator in _SEPARATORS)
    if best < 0.3 < shares[" "]:
        return " "
    return next((separator for separator in _SEPARATORS if shares[separator] > 0.6 * best), ",")


def _share_split(sample: str, separator: str) -> float:
    """The share of the lines with a digit that this separator splits."""
    rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    widths = [len(row) for row in rows if _DIGIT.search("".join(row))]
    return sum(width > 1 for width in widths) / max(len(widths), 1)
