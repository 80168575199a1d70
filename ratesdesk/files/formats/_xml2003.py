"""Excel 2003 XML spreadsheets, which statistical offices often name .xls."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.etree import ElementTree

from ratesdesk.core import InputError, Progress
from ratesdesk.files.formats._sheet import NO_VALUE, Book, Cell, CellError, Sheet, is_percent_format

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_LAST_COLUMN = 16_384


def open_xml2003(data: bytes, progress: Progress) -> Book:
    if b"<!ENTITY" in data[:100_000].replace(b"\0", b""):
        raise InputError("The file defines XML entities, which can inflate without limit. Save it as xlsx.")
    sheets: dict[str, Sheet] = {}
    hidden: dict[str, bool] = {}
    percent_styles: set[str] = set()
    date_system = "1900"
    events = ElementTree.iterparse(io.BytesIO(data.lstrip(b" \t\r\n")), ("start", "end"))
    for event, element in events:
        if element.tag.endswith("}Date1904"):
            date_system = "1904"
        elif event == "end" and element.tag == _SS + "Style":
            if _is_percent_style(element):
                percent_styles.add(element.get(_SS + "ID"))
        elif event == "start" and element.tag == _SS + "Worksheet":
            sheet = Sheet.from_cells(_sheet_cells(events, percent_styles), progress)
            name = element.attrib[_SS + "Name"]
            sheets[name] = sheet
            # The options follow the cells, so they are known only now.
            hidden[name] = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
    return Book(hidden=hidden, read=sheets.__getitem__, date_system=date_system)


def _is_percent_style(style: ElementTree.Element) -> bool:
    codes = (number_format.get(_SS + "Format", "") for number_format in style.iter(_SS + "NumberFormat"))
    return any(code == "Percent" or is_percent_format(code) for code in codes)


def _sheet_cells(events: Iterator[tuple[str, Any]], percent_styles: set[str]) -> Iterator[Cell]:
    """The cells of the worksheet that has just begun. The file counts rows and columns from 1."""
    row = last_styled = 0
    column_styles: dict[int, str] = {}
    for event, element in events:
        if event == "start":
            continue
        if element.tag == _SS + "Worksheet":
            return
        if element.tag == _SS + "Column":
            first_styled = int(element.get(_SS + "Index", last_styled + 1))
            last_styled = min(first_styled + int(element.get(_SS + "Span", 0)), _LAST_COLUMN)
            column_styles |= dict.fromkeys(range(first_styled, last_styled + 1), element.get(_SS + "StyleID"))
        elif element.tag == _SS + "Row":
            row = int(element.get(_SS + "Index", row + 1))
            column = 0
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
    kind = data.get(_SS + "Type")
    text = "".join(data.itertext()).strip()
    if text and kind == "Number":
        return float(text)
    if text and kind == "DateTime":
        return datetime.fromisoformat(text)
    return CellError(text) if kind == "Error" else text
