"""Recognising a book of loans, contracts or cash flows, so that it opens as a table of records without being asked."""

import re

import numpy as np

from ratesdesk.files.formats import Sheet, cell_text
from ratesdesk.files.reading._numbers import parse_number

_TOP, _PROBED, _FEWEST, _WIDEST = 10, 2_000, 20, 300
_OUTCOME = re.compile(r"(?i)(?<![a-z])(bad|default(ed)?|outcome|target)(?![a-z])")
_FLAGS = ({"0", "1"}, {"yes", "no"}, {"y", "n"}, {"true", "false"})
_AMOUNT = re.compile(r"(?i)(?:notional|nominal|principal)(?:[ _]?(?:amount|value))?\s*(?:[(\[].*)?")
_TERM = re.compile(r"(?i)(?:cap|floor|strike|maturity|expiry|periods|contract|deal|(?:loan )?id)(?![a-z])")
_OPTION = re.compile(r"(?i)(?:cap|floor|strike)(?![a-z])")


def is_book(sheet: Sheet) -> bool:
    return 3 <= len(sheet.columns) <= _WIDEST and (_has_outcomes(sheet) or _has_amounts(sheet))


def _has_outcomes(sheet: Sheet) -> bool:
    """A column of good and bad; or of flags under a heading such as Default. No rate history has either."""
    rows = slice(_TOP, None, 1 + len(sheet.rows) // _PROBED)
    for column in range(len(sheet.columns)) if len(sheet.rows) >= _TOP + _FEWEST else ():
        if len(cells := set(sheet.cells[rows, column].tolist())) < 8:
            values = {cell_text(own).casefold() for own in cells} - {""}
            headed = any(_OUTCOME.search(sheet.text(row, column)) for row in range(_TOP))
            if {"good", "bad"} <= values or (headed and values in _FLAGS):
                return True
    return False


def _has_amounts(sheet: Sheet) -> bool:
    """Nominal also names a yield, so the word alone is not enough."""
    for row in range(min(len(sheet.rows), 30)):
        texts = [sheet.text(row, column) for column in range(len(sheet.columns))]
        if {"currency", "date", "amount"} <= set(map(str.casefold, texts)):
            return True
        for column, text in enumerate(texts):
            if _AMOUNT.fullmatch(text) and any(map(_TERM.match, texts)):
                sizes = [abs(own.value) for own in map(parse_number, sheet.cells[row + 1 : row + 100, column]) if own]
                if sizes and (np.median(sizes) >= 1_000 or any(map(_OPTION.match, texts))):
                    return True
    return False
