"""Excel 2003 XML spreadsheets, which statistical offices often name .xls."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.etree import ElementTree

from ratesdesk.core import InputError, Progress
from ratesdesk.files.formats._sheet import NO_VALUE, Book, Cell, CellError, Sheet, is_percent_format

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


def open_xml2003(data: bytes, progress: Progress) -> Book:
    if b"<!ENTITY" in data[:100_000].replace(b"\0", b""):
        raise InputError("The file defines XML entities, which can inflate without limit. Save it as xlsx.")
    sheets, percent_styles, system = {}, set(), "1900"
    hidden = {}
    events = ElementTree.iterparse(io.BytesIO(data.lstrip(b" \t\r\n")), ("start", "end"))
    for event, element in events:
        if element.tag.endswith("}Date1904"):
            system = "1904"
        elif event == "end" and element.tag == _SS + "Style":
            codes = (own.get(_SS + "Format", "") for own in element.iter(_SS + "NumberFormat"))
            if any(code == "Percent" or is_percent_format(code) for code in codes):
                percent_styles.add(element.get(_SS + "ID"))
        elif event == "start" and element.tag == _SS + "Worksheet":
            cells = _sheet_cells(events, percent_styles)
            sheets[element.attrib[_SS + "Name"]] = Sheet.from_cells(cells, progress)
            hidden[element.attrib[_SS + "Name"]] = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
    return Book(hidden, sheets.__getitem__, system)


def _sheet_cells(events: Iterator[tuple[str, Any]], percent_styles: set[str]) -> Iterator[Cell]:
    row = last_column = 0
    column_styles: dict[int, str] = {}
    for event, element in events:
        if event == "start":
            continue
        if element.tag == _SS + "Worksheet":
            return
        if element.tag == _SS + "Column":
            first = int(element.get(_SS + "Index", last_column + 1))
            last_column = min(first + int(element.get(_SS + "Span", 0)), 16_384)
            column_styles |= dict.fromkeys(range(first, last_column + 1), element.get(_SS + "StyleID"))
        elif element.tag == _SS + "Row":
            row, column = int(element.get(_SS + "Index", row + 1)), 0
            for cell in element.iterfind(_SS + "Cell"):
                column = int(cell.get(_SS + "Index", column + 1))
                style = cell.get(_SS + "StyleID") or element.get(_SS + "StyleID") or column_styles.get(column)
                yield row - 1, column - 1, _value(cell), style in percent_styles
                column += int(cell.get(_SS + "MergeAcross", 0))
            row += int(element.get(_SS + "Span", 0))
            element.clear()


def _value(cell: ElementTree.Element) -> Any:
    data = cell.find(_SS + "Data")
    if data is None:
        return NO_VALUE if _SS + "Formula" in cell.attrib else ""
    kind, text = data.get(_SS + "Type"), "".join(data.itertext()).strip()
    if text and kind == "Number":
        return float(text)
    if text and kind == "DateTime":
        return datetime.fromisoformat(text)
    return CellError(text) if kind == "Error" else text
