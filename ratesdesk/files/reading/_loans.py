"""Recognising a loan book, so that it opens as a table of records without being asked."""

import re

from ratesdesk.files.formats._sheet import Sheet, cell_text

_TOP, _PROBED, _FEWEST, _WIDEST = 10, 2_000, 20, 300
_HEADER = re.compile(r"(?i)(?<![a-z])(bad|default(ed)?|outcome|target)(?![a-z])")
_FLAGS = ({"0", "1"}, {"yes", "no"}, {"y", "n"}, {"true", "false"})


def outcome_column(sheet: Sheet) -> int | None:
    """One that says good or bad; or holds a flag under a heading such as Default. No rate history has either."""
    if len(sheet.rows) < _TOP + _FEWEST or not 3 <= len(sheet.columns) <= _WIDEST:
        return None
    rows = slice(_TOP, None, 1 + len(sheet.rows) // _PROBED)
    for column in range(len(sheet.columns)):
        if len(cells := set(sheet.cells[rows, column].tolist())) < 8:
            values = {cell_text(own).casefold() for own in cells} - {""}
            headed = any(_HEADER.search(sheet.text(row, column)) for row in range(_TOP))
            if {"good", "bad"} <= values or (headed and values in _FLAGS):
                return column
    return None
