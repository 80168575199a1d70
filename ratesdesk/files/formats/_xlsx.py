"""xlsx and xlsm workbooks.

calamine reads the values several times faster than openpyxl. But it returns error cells and formulas
without a value as blanks, hides formats, and allocates the whole rectangle up to the farthest cell. So
the sheet's XML is scanned first, and a scattered or unusually written sheet goes to openpyxl.
"""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from ratesdesk.core import Array, Progress
from ratesdesk.files.formats._sheet import (
    MOST_CELLS,
    NO_VALUE,
    Book,
    Cell,
    CellError,
    Sheet,
    check_size,
    is_percent_format,
)

_CHUNK = 1 << 21
_ERROR = re.compile(rb' t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]+)')
_FORMULA_END = rb"(?:</f>|<f [^>]*/>)\s*"
_NO_VALUE = re.compile(_FORMULA_END + rb"(?:<v ?/>|<v></v>)?\s*</c>")
# Libraries that cannot calculate store 0 as a formula's value, and ask Excel to recalculate on opening.
_NO_VALUE_OR_ZERO = re.compile(_FORMULA_END + rb"(?:<v ?/>|<v>0?</v>)?\s*</c>")


def sheet_parts(archive: zipfile.ZipFile, relations: str) -> dict[str, str]:
    """The worksheet that each relation id stands for."""
    return {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
        for link in ElementTree.fromstring(archive.read(relations))
        if link.attrib["Type"].endswith("/worksheet")
    }


def open_xlsx(data: bytes, archive: zipfile.ZipFile, progress: Progress) -> Book:
    root = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    targets = sheet_parts(archive, "xl/_rels/workbook.xml.rels")
    parts, hidden = {}, {}
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        if link in targets:
            parts[sheet.attrib["name"]] = targets[link]
            hidden[sheet.attrib["name"]] = sheet.get("state", "visible") != "visible"
    uncalculated = _is_set(root, "calcPr", "fullCalcOnLoad")
    styles = _percent_styles(archive)

    @cache
    def workbook() -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(name: str) -> Sheet:
        scan = _scan(archive, parts[name], styles, uncalculated, progress)
        if scan.regular and scan.height * scan.width <= min(max(4 * scan.cells, 2_000_000), MOST_CELLS):
            try:
                return _dense_sheet(workbook().get_sheet_by_name(name), scan, progress)
            except CalamineError:
                pass  # it stops at error values newer than itself, such as #SPILL!
        return Sheet.from_cells(_scattered_cells(data, name, scan.formulas, uncalculated), progress)

    system = "1904" if _is_set(root, "workbookPr", "date1904") else "1900"
    return Book(hidden, read, system)


def _is_set(root: ElementTree.Element, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in ("1", "true") for element in root.iterfind("{*}" + tag))


def _percent_styles(archive: zipfile.ZipFile) -> list[int]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {f.attrib["numFmtId"]: f.get("formatCode", "") for f in root.iterfind("{*}numFmts/{*}numFmt")}
    formats = (codes.get(style.get("numFmtId", ""), "") for style in root.iterfind("{*}cellXfs/{*}xf"))
    return [index for index, code in enumerate(formats) if is_percent_format(code)]


@dataclass
class _Scan:
    regular: bool = True  # every cell begins <c r="
    formulas: bool = False
    cells: int = 0
    height: int = 0
    width: int = 0
    percent: list[tuple[Array, Array]] = field(default_factory=list)
    errors: dict[tuple[int, int], CellError] = field(default_factory=dict)


def _scan(archive: zipfile.ZipFile, part: str, styles: list[int], uncalculated: bool, progress: Progress) -> _Scan:
    scan, values = _Scan(), 0
    size, rest = archive.getinfo(part).file_size, b""
    with archive.open(part) as stream:
        while block := stream.read(_CHUNK):
            progress.update(0.25 * stream.tell() / size, "Reading")
            rest += block
            cut = len(rest) if stream.tell() == size else rest.rfind(b"row>") + 4
            chunk, rest = (rest[:cut], rest[cut:]) if cut > 3 else (b"", rest)
            _scan_chunk(chunk, styles, uncalculated, scan)
            if scan.cells > MOST_CELLS:  # formatted blanks do not count, but are slower to tell apart
                values = values or scan.cells - chunk.count(b"<c ")
                check_size(values := values + chunk.count(b"</v>") + chunk.count(b"</is>"))
    scan.regular &= scan.cells > 0
    return scan


def _scan_chunk(chunk: bytes, styles: list[int], uncalculated: bool, scan: _Scan) -> None:
    text = np.frombuffer(chunk + bytes(24), dtype=np.uint8)
    tags = np.flatnonzero(text == ord("<"))
    formulas = len(_followed_by(text, tags, b"<f")) > 0
    scan.formulas |= formulas or (not scan.cells and b":f>" in chunk)
    starts = _followed_by(text, tags, b"<c")
    starts = starts[text[starts + 2] < ord("A")]
    scan.regular &= len(_followed_by(text, starts, b'<c r="')) == len(starts)
    if not scan.regular or not len(starts):
        return
    columns, after = _number_at(text, starts + 6, ord("A") - 1, range(1, 27), 26)
    rows, _ = _number_at(text, after, ord("0"), range(10), 10)
    rows, columns = rows - 1, columns - 1
    scan.cells += len(starts)
    scan.height, scan.width = max(scan.height, int(rows.max()) + 1), max(scan.width, int(columns.max()) + 1)

    if styles:
        marks = _followed_by(text, np.flatnonzero(text == ord(" ")), b' s="')
        marks = marks[np.isin(_number_at(text, marks + 4, ord("0"), range(10), 10)[0], styles)]
        owners = tags[np.searchsorted(tags, marks) - 1]
        cells = np.searchsorted(starts, owners[np.isin(owners, starts)])  # a row can have a style too
        scan.percent.append((rows[cells].astype(np.int32), columns[cells].astype(np.int32)))
    problems = [(match.start(), CellError(match[1].decode())) for match in _ERROR.finditer(chunk)]
    if formulas:
        pattern = _NO_VALUE_OR_ZERO if uncalculated else _NO_VALUE
        problems += [(match.start(), NO_VALUE) for match in pattern.finditer(chunk)]
    for position, error in problems:
        cell = np.searchsorted(starts, position) - 1
        if cell >= 0 and b' t="str"' not in chunk[starts[cell] : position]:  # a formula may give ""
            scan.errors[rows[cell], columns[cell]] = error


def _followed_by(text: Array, positions: Array, expected: bytes) -> Array:
    for offset, byte in enumerate(expected[1:], start=1):
        positions = positions[text[positions + offset] == byte]
    return positions


def _number_at(text: Array, positions: Array, zero: int, digits: range, base: int) -> tuple[Array, Array]:
    """The number written at each position, and where it ends."""
    numbers = np.zeros(len(positions), dtype=np.int64)
    for _ in range(8):
        digit = text[positions].astype(np.int64) - zero
        more = (digit >= digits.start) & (digit < digits.stop)
        if not more.any():
            break
        numbers, positions = np.where(more, numbers * base + digit, numbers), positions + more
    return numbers, positions


def _dense_sheet(values: Any, scan: _Scan, progress: Progress) -> Sheet:
    grid = np.full((scan.height, scan.width), "", dtype=object)
    if values.start is not None:
        left = values.start[1]
        # Row by row, because one call for all would hold the interpreter lock and freeze the window.
        for number, row in enumerate(values.iter_rows()):
            grid[number, left : left + len(row)] = row
            if not number % 5_000:
                progress.update(0.55 + 0.2 * number / scan.height)
    for position, error in scan.errors.items():
        grid[position] = error
    percent = np.zeros(grid.shape, dtype=bool)
    for positions in scan.percent:
        percent[positions] = True
    return Sheet.from_grid(grid, percent)


def _scattered_cells(data: bytes, name: str, formulas: bool, uncalculated: bool) -> Iterator[Cell]:
    import openpyxl  # slow to import, and seldom needed

    def cells(data_only: bool) -> Iterator[Any]:
        with warnings.catch_warnings(action="ignore"):  # about features that it would not save again
            sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)[name]
        sheet.reset_dimensions()
        return (cell for row in sheet.iter_rows() for cell in row if hasattr(cell, "row"))

    computed = {(c.row, c.column) for c in cells(False) if c.data_type == "f"} if formulas else set()
    for cell in cells(True):
        value = CellError(cell.value) if cell.data_type == "e" else cell.value
        unsaved = (value is None and cell.data_type == "n") or (uncalculated and value == 0)
        if unsaved and (cell.row, cell.column) in computed:
            value = NO_VALUE
        code = cell.number_format or ""
        yield cell.row - 1, cell.column - 1, value, "%" in code and is_percent_format(code)
