"""File formats, each read into the same grid of cells. Private."""

from ratesdesk.files.formats._open import open_book
from ratesdesk.files.formats._sheet import (
    MOST_CELLS,
    NO_VALUE,
    Book,
    CellError,
    Sheet,
    cell_text,
    column_letters,
    day_zero,
)

__all__ = [
    "MOST_CELLS",
    "NO_VALUE",
    "Book",
    "CellError",
    "Sheet",
    "cell_text",
    "column_letters",
    "day_zero",
    "open_book",
]
