"""The grid of cells that every file format is read into."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from typing import Any

import numpy as np

from ratesdesk.core import Array, InputError, Note, Progress

MOST_CELLS = 40_000_000

# Row and column from 0, the value, and whether it is formatted as a percentage.
Cell = tuple[int, int, Any, bool]


class CellError(str):
    """An error value such as #REF!, or a formula whose result was not saved."""

    __slots__ = ()


NO_VALUE = CellError("a formula with no saved value")


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return " ".join(str(value).split())


def is_percent_format(code: str) -> bool:
    """Whether a number format multiplies by 100. A quoted or escaped % only decorates."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*\]', "", code)


def check_size(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"The sheet has more than {MOST_CELLS:,} cells, which is the limit. Split it, or remove "
            "the rows and columns that are not needed."
        )


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows and columns that hold something. Empty ones cost nothing, however many there are."""

    cells: Array  # objects; "" is empty
    percent: Array  # whether a cell is formatted as a percentage
    rows: Array  # where each row is in the file, from 0
    columns: Array
    transposed: bool = False
    cut_short: bool = False  # a text file ends in the middle of a row

    @classmethod
    def from_grid(cls, cells: Array, percent: Array | None = None, rows: Array | None = None) -> "Sheet":
        filled = cells != ""
        kept_rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
        if (len(kept_rows), len(columns)) != cells.shape:
            kept = np.ix_(kept_rows, columns)
            cells, percent = cells[kept], None if percent is None else percent[kept]
        percent = np.broadcast_to(False, cells.shape) if percent is None else percent
        return cls(cells, percent, kept_rows if rows is None else rows[kept_rows], columns)

    @classmethod
    def from_cells(cls, cells: Iterable[Cell], progress: Progress) -> "Sheet":
        parts: tuple[list[Any], ...] = ([], [], [], [])
        for number, cell in enumerate(cells):
            if not number % 20_000:
                progress.check()
                check_size(len(parts[0]))
            if cell[2] is not None and cell[2] != "":
                for part, item in zip(parts, cell, strict=True):
                    part.append(item)
        rows, down = np.unique(np.array(parts[0], dtype=int), return_inverse=True)
        columns, across = np.unique(np.array(parts[1], dtype=int), return_inverse=True)
        check_size(len(rows) * len(columns))
        grid = np.full((len(rows), len(columns)), "", dtype=object)
        percent = np.zeros(grid.shape, dtype=bool)
        grid[down, across], percent[down, across] = np.array(parts[2], dtype=object), parts[3]
        return cls(grid, percent, rows, columns)

    def flipped(self) -> "Sheet":
        """Rows as columns. Addresses stay those of the file."""
        return replace(
            self,
            cells=self.cells.T,
            percent=self.percent.T,
            rows=self.columns,
            columns=self.rows,
            transposed=not self.transposed,
        )

    def text(self, row: int, column: int) -> str:
        return cell_text(self.cells[row, column])

    def address(self, row: int, column: int) -> str:
        down, across = int(self.rows[row]), int(self.columns[column])
        down, across = (across, down) if self.transposed else (down, across)
        return f"{column_letters(across)}{down + 1}"

    def column_name(self, column: int) -> str:
        """'C'; or '3' where the sheet is transposed, and the column is a row of the file."""
        index = int(self.columns[column])
        return str(index + 1) if self.transposed else column_letters(index)

    def place(self, column: int) -> str:
        return f"{'row' if self.transposed else 'column'} {self.column_name(column)}"

    def stand_in(self, column: int) -> str:
        """A name for a column that has no header."""
        return f"{'Row' if self.transposed else 'Column'} {self.column_name(column)}"


@dataclass(frozen=True)
class Book:
    """An opened file. Sheets are read when they are asked for."""

    hidden: dict[str, bool]  # for each sheet, by name
    read: Callable[[str], Sheet]
    date_system: str = "1900"
    notes: tuple[Note, ...] = ()
    detected: dict[str, str] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        """Hidden sheets come last."""
        return tuple(sorted(self.hidden, key=self.hidden.__getitem__))
