"""Binary workbooks.

The records are walked here because no kept library gives error cells and formats, or reads a scattered
sheet in little memory. The tests check the values against calamine.
"""

import struct
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import xlrd

from ratesdesk.core import Progress
from ratesdesk.files.formats._sheet import Book, Cell, CellError, Sheet, is_percent_format
from ratesdesk.files.formats._xlsx import sheet_parts

# Record types. Where there are two, the second is a formula's result.
_ROW, _RK, _SHARED_TEXT = 0, 2, 7
_ERROR, _FLAG, _REAL, _TEXT = (3, 11), (4, 10), (5, 9), (6, 8)
_STRING, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _CELL_STYLES = 19, 44, 47, 153, 156, 617


def open_xlsb(archive: zipfile.ZipFile, progress: Progress) -> Book:
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format  # slow to import

    def records(part: str) -> Iterator[tuple[int, bytes]]:
        return _records(archive.read(part) if part in archive.namelist() else b"")

    targets = sheet_parts(archive, "xl/_rels/workbook.bin.rels")
    parts, hidden, system = {}, {}, "1900"
    for kind, body in records("xl/workbook.bin"):
        if kind == _PROPERTIES and body[0] & 1:
            system = "1904"
        elif kind == _SHEET and (link := _text(body, 8)) in targets:
            name = _text(body, 12 + 2 * len(link))
            parts[name], hidden[name] = targets[link], body[0] != 0
    strings = [_text(body, 1) for kind, body in records("xl/sharedStrings.bin") if kind == _STRING]

    codes, formats, in_cell_styles = dict(BUILTIN_FORMATS), [], False
    for kind, body in records("xl/styles.bin"):
        in_cell_styles |= kind == _CELL_STYLES
        if kind == _FORMAT:
            codes[int.from_bytes(body[:2], "little")] = _text(body, 2)
        elif kind == _STYLE and in_cell_styles:
            formats.append(codes.get(int.from_bytes(body[2:4], "little"), ""))
    dated = {index for index, code in enumerate(formats) if is_date_format(code)}
    percent = {index for index, code in enumerate(formats) if is_percent_format(code)}
    epoch = datetime(1904, 1, 1) if system == "1904" else datetime(1899, 12, 30)

    def cells(name: str) -> Iterator[Cell]:
        row = 0
        for kind, body in _records(archive.read(parts[name])):
            if kind == _ROW:
                row = int.from_bytes(body[:4], "little")
            elif _RK <= kind <= _ERROR[1]:
                style, value = int.from_bytes(body[4:7], "little"), _value(kind, body, strings)
                if style in dated and isinstance(value, float) and 0 <= value < 2_900_000:
                    value = epoch + timedelta(days=value)
                yield row, int.from_bytes(body[:4], "little"), value, style in percent

    return Book(hidden, lambda name: Sheet.from_cells(cells(name), progress), system)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(data):
        kind, position = _variable_integer(data, position)
        size, position = _variable_integer(data, position)
        yield kind, data[position : position + size]
        position += size


def _variable_integer(data: bytes, position: int) -> tuple[int, int]:
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (data[position] & 0x7F) << shift
        position += 1
        if data[position - 1] < 0x80:
            break
    return number, position


def _text(body: bytes, start: int) -> str:
    length = int.from_bytes(body[start : start + 4], "little")
    return body[start + 4 : start + 4 + 2 * length].decode("utf-16-le", errors="replace")


def _value(kind: int, body: bytes, strings: list[str]) -> Any:
    if kind in _REAL:
        return struct.unpack_from("<d", body, 8)[0]
    if kind == _RK:  # 30 bits of an integer or of a float, and two flags
        (packed,) = struct.unpack_from("<i", body, 8)
        number = packed >> 2 if packed & 2 else struct.unpack("<d", struct.pack("<ii", 0, packed & ~3))[0]
        return number / (100 if packed & 1 else 1)
    if kind == _SHARED_TEXT:
        return strings[int.from_bytes(body[8:12], "little")]
    if kind in _TEXT:
        return _text(body, 8)
    return bool(body[8]) if kind in _FLAG else CellError(xlrd.error_text_from_code.get(body[8], "#ERROR"))
