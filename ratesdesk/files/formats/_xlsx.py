"""xlsx and xlsm workbooks.

calamine reads the values several times faster than openpyxl. But it returns error cells and formulas
without a value as blanks, hides formats, and allocates the whole rectangle up to the farthest cell. So
the sheet's XML is scanned first, and a scattered or unusually written sheet goes to openpyxl.
"""

import io
import posixpath
import warnings
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from ratesdesk.core import Progress
from ratesdesk.files.formats._sheet import MOST_CELLS, NO_VALUE, Book, Cell, CellError, Sheet, is_percent_format
from ratesdesk.files.formats._xlsx_scan import Scan, scan_sheet

_BUILT_IN_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}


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
    parts: dict[str, str] = {}
    hidden: dict[str, bool] = {}
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        if link in targets:
            name = sheet.attrib["name"]
            parts[name] = targets[link]
            hidden[name] = sheet.get("state", "visible") != "visible"
    uncalculated = _is_set(root, "calcPr", "fullCalcOnLoad")
    percent_styles = _percent_styles(archive)

    @cache
    def workbook() -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(name: str) -> Sheet:
        scan = scan_sheet(archive, parts[name], percent_styles, uncalculated, progress)
        if _suits_calamine(scan):
            try:
                return _dense_sheet(workbook().get_sheet_by_name(name), scan, progress)
            except CalamineError:
                pass  # it stops at error values newer than itself, such as #SPILL!
        return Sheet.from_cells(_scattered_cells(data, name, scan.has_formulas, uncalculated), progress)

    return Book(hidden=hidden, read=read, date_system="1904" if _is_set(root, "workbookPr", "date1904") else "1900")


def _is_set(root: ElementTree.Element, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in ("1", "true") for element in root.iterfind("{*}" + tag))


def _percent_styles(archive: zipfile.ZipFile) -> list[int]:
    """The numbers of the cell styles that show a percentage."""
    if "xl/styles.xml" not in archive.namelist():
        return []
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = dict(_BUILT_IN_PERCENT_FORMATS)
    for number_format in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[number_format.attrib["numFmtId"]] = number_format.get("formatCode", "")
    style_codes = (codes.get(style.get("numFmtId", ""), "") for style in root.iterfind("{*}cellXfs/{*}xf"))
    return [style for style, code in enumerate(style_codes) if is_percent_format(code)]


def _suits_calamine(scan: Scan) -> bool:
    """Whether the scan saw every cell, and the rectangle around them is small or at least a quarter full."""
    affordable = min(max(4 * scan.cells, 2_000_000), MOST_CELLS)
    return scan.regular and scan.height * scan.width <= affordable


def _dense_sheet(values: Any, scan: Scan, progress: Progress) -> Sheet:
    """The `values` of a calamine sheet, with the errors and formats that the scan found."""
    grid = np.full((scan.height, scan.width), "", dtype=object)
    if values.start is not None:
        _, left = values.start
        # Row by row, because one call for all would hold the interpreter lock and freeze the window.
        for number, row in enumerate(values.iter_rows()):
            grid[number, left : left + len(row)] = row
            if number % 5_000 == 0:
                progress.update(0.55 + 0.2 * number / scan.height)
    for position, error in scan.errors.items():
        grid[position] = error
    percent = np.zeros(grid.shape, dtype=bool)
    for rows, columns in scan.percent_cells:
        percent[rows, columns] = True
    return Sheet.from_grid(grid, percent)


def _scattered_cells(data: bytes, name: str, has_formulas: bool, uncalculated: bool) -> Iterator[Cell]:
    """The cells through openpyxl, which shows formulas or their values, but not both in one pass."""
    import openpyxl  # slow to import, and seldom needed

    def cells(*, data_only: bool) -> Iterator[Any]:
        with warnings.catch_warnings(action="ignore"):  # about features that it would not save again
            sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)[name]
        sheet.reset_dimensions()
        rows = filter(None, sheet.iter_rows())  # a million may be empty
        return (cell for row in rows for cell in row if hasattr(cell, "row"))

    formulas = set()
    if has_formulas:
        formulas = {(cell.row, cell.column) for cell in cells(data_only=False) if cell.data_type == "f"}
    for cell in cells(data_only=True):
        value = CellError(cell.value) if cell.data_type == "e" else cell.value
        unsaved = (value is None and cell.data_type == "n") or (uncalculated and value == 0)
        if unsaved and (cell.row, cell.column) in formulas:
            value = NO_VALUE
        code = cell.number_format or ""
        yield cell.row - 1, cell.column - 1, value, "%" in code and is_percent_format(code)
