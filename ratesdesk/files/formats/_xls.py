"""Excel 97-2003 workbooks, through xlrd, which shows formats and error cells."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from ratesdesk.core import Progress
from ratesdesk.files.disk import encrypted
from ratesdesk.files.formats._sheet import Book, Cell, CellError, Sheet, is_percent_format


def open_xls(data: bytes, progress: Progress) -> Book:
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise encrypted() from None
        raise
    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    percent = [bool(own) and is_percent_format(own.format_str or "") for own in formats]

    def cells(name: str) -> Iterator[Cell]:
        for row, own in enumerate(book.sheet_by_name(name).get_rows()):
            for column, cell in enumerate(own):
                yield row, column, _value(cell, book.datemode), percent[cell.xf_index]

    hidden = {sheet.name: bool(sheet.visibility) for sheet in book.sheets()}
    return Book(hidden, lambda name: Sheet.from_cells(cells(name), progress), "1904" if book.datemode else "1900")


def _value(cell: Any, date_mode: int) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return CellError(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
        return xlrd.xldate_as_datetime(cell.value, date_mode)
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
