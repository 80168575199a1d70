"""OpenDocument spreadsheets, streamed so that repeated empty rows and cells are never built."""

import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.etree import ElementTree

from ratesdesk.core import Progress
from ratesdesk.files.disk import encrypted_file_error
from ratesdesk.files.formats._sheet import NO_VALUE, Book, Cell, CellError, Sheet, check_size

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def open_ods(archive: zipfile.ZipFile, progress: Progress) -> Book:
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise encrypted_file_error()
    sheets: dict[str, Sheet] = {}
    hidden: dict[str, bool] = {}
    hiding_styles: set[str | None] = set()
    with archive.open("content.xml") as stream:
        events = ElementTree.iterparse(stream, ("start", "end"))
        for event, element in events:
            if event == "end" and any(child.get(_TABLE + "display") == "false" for child in element):
                hiding_styles.add(element.get(_STYLE + "name"))
            elif event == "start" and element.tag == _TABLE + "table":
                name = element.attrib[_TABLE + "name"]
                hidden[name] = element.get(_TABLE + "style-name", "") in hiding_styles
                sheets[name] = Sheet.from_cells(_table_cells(events), progress)
    return Book(hidden=hidden, read=sheets.__getitem__)


def _table_cells(events: Iterator[tuple[str, Any]]) -> Iterator[Cell]:
    """The cells of the table that has just begun. The events are used up as far as its end."""
    row = 0
    for event, element in events:
        if event == "end" and element.tag == _TABLE + "table":
            return
        if event == "end" and element.tag == _TABLE + "table-row":
            height = int(element.get(_TABLE + "number-rows-repeated", 1))
            yield from _row_cells(element, range(row, row + height))
            row += height
            element.clear()


def _row_cells(element: ElementTree.Element, rows: range) -> Iterator[Cell]:
    """The cells of one row element, which stands for all those `rows`."""
    column = 0
    for cell in element:
        width = int(cell.get(_TABLE + "number-columns-repeated", 1))
        value = _value(cell)
        if value != "":
            check_size((rows.stop - rows.start) * width)
            is_percent = cell.get(_OFFICE + "value-type") == "percentage"
            for down in rows:
                for across in range(column, column + width):
                    yield down, across, value, is_percent
        column += width


def _value(cell: ElementTree.Element) -> Any:
    kind = cell.get(_OFFICE + "value-type")
    paragraphs = cell.findall(_TEXT + "p")
    for space in cell.iter(_TEXT + "s"):
        space.text = " "
    text = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if cell.get(_CALC + "value-type") == "error":
        return CellError(text)
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[_OFFICE + "value"])
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"])
    if kind is None and not paragraphs and _TABLE + "formula" in cell.attrib:
        return NO_VALUE
    return text
