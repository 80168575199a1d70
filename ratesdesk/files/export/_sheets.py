"""Adding sheets to a workbook, under names that Excel accepts, and ready to print."""

import re
from typing import Any, NamedTuple

from ratesdesk.core import distinct

PROVENANCE = "Provenance"
_RESERVED_NAMES = ("History", PROVENANCE)  # the first by Excel, the second for our last sheet
_FORBIDDEN_IN_NAMES = re.compile(r"[][:*?/\\']")
_LONGEST_NAME = 26  # Excel allows 31, and a repeated name needs room for its number
_A4 = 9  # Excel's code for the paper


class Part(NamedTuple):
    """The rows of a table that are on one sheet."""

    sheet: str
    start: int
    stop: int


def add_titled_sheet(workbook: Any, title: str) -> Any:
    """Adds a sheet with a name as near to the title as Excel allows, and unlike that of any other sheet."""
    allowed = _FORBIDDEN_IN_NAMES.sub(" ", title)[:_LONGEST_NAME].strip()
    taken = [*_RESERVED_NAMES, *(sheet.name for sheet in workbook.worksheets())]
    (name,) = distinct([allowed], taken)
    return add_sheet(workbook, name)


def add_sheet(workbook: Any, name: str) -> Any:
    sheet = workbook.add_worksheet(name)
    sheet.set_paper(_A4)
    sheet.fit_to_pages(width=1, height=0)  # 0 is as many pages as it takes
    sheet.set_footer("&L&A&RPage &P of &N")  # the sheet's name on the left
    return sheet
