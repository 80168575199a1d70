"""Excel 97-2003 workbooks, through xlrd, which shows formats and error cells."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from ratesdesk.core import Progress
from ratesdesk.files.disk import encrypted_file_error
from ratesdesk.files.formats._sheet import SERIAL_LIMIT, Book, Cell, CellError, Sheet, is_percent_format


def open_xls(data: bytes, progress: Progress) -> Book:
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise encrypted_file_error() from None
        raise
    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    style_is_percent = [
        bool(number_format) and is_percent_format(number_format.format_str or "") for number_format in formats
    ]

    def cells(name: str) -> Iterator[Cell]:
        for row, row_cells in enumerate(book.sheet_by_name(name).get_rows()):
            for column, cell in enumerate(row_cells):
                yield row, column, _value(cell, book.datemode), style_is_percent[cell.xf_index]

    return Book(
        hidden={sheet.name: bool(sheet.visibility) for sheet in book.sheets()},
        read=lambda name: Sheet.from_cells(cells(name), progress),
        date_system="1904" if book.datemode else "1900",
    )


def error_of(code: int) -> CellError:
    """The error value that a binary workbook stores as that code."""
    return CellError(xlrd.error_text_from_code.get(code, "#ERROR"))


def _value(cell: Any, date_mode: int) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_of(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < SERIAL_LIMIT:
        return xlrd.xldate_as_datetime(cell.value, date_mode)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return cell.value
