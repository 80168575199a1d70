"""OpenDocument spreadsheets, streamed so that repeated empty rows and cells are never built."""

import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.etree import ElementTree

from ratesdesk.core import Progress
from ratesdesk.files.disk import encrypted
from ratesdesk.files.formats._sheet import NO_VALUE, Book, Cell, CellError, Sheet, check_size

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def open_ods(archive: zipfile.ZipFile, progress: Progress) -> Book:
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise encrypted()
    sheets, hidden, hiding = {}, {}, set()
    with archive.open("content.xml") as stream:
        events = ElementTree.iterparse(stream, ("start", "end"))
        for event, element in events:
            if event == "end" and any(own.get(_TABLE + "display") == "false" for own in element):
                hiding.add(element.get(_STYLE + "name"))
            elif event == "start" and element.tag == _TABLE + "table":
                hidden[element.attrib[_TABLE + "name"]] = element.get(_TABLE + "style-name", "") in hiding
                sheets[element.attrib[_TABLE + "name"]] = Sheet.from_cells(_table_cells(events), progress)
    return Book(hidden, sheets.__getitem__)


def _table_cells(events: Iterator[tuple[str, Any]]) -> Iterator[Cell]:
    row = 0
    for event, element in events:
        if event == "end" and element.tag == _TABLE + "table":
            return
        if event == "end" and element.tag == _TABLE + "table-row":
            height, column = int(element.get(_TABLE + "number-rows-repeated", 1)), 0
            for cell in element:
                width = int(cell.get(_TABLE + "number-columns-repeated", 1))
                if (value := _value(cell)) != "":
                    check_size(height * width)
                    percent = cell.get(_OFFICE + "value-type") == "percentage"
                    for down in range(row, row + height):
                        yield from ((down, across, value, percent) for across in range(column, column + width))
                column += width
            row += height
            element.clear()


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
    return NO_VALUE if kind is None and not paragraphs and _TABLE + "formula" in cell.attrib else text
