"""From a grid of cells to a rate history or a table of records. Private."""

from ratesdesk.files.reading._assemble import assemble, correction_key
from ratesdesk.files.reading._books import is_book
from ratesdesk.files.reading._date_text import dates_in, parse_date
from ratesdesk.files.reading._fields import Fields, address, as_numbers, records_of, sheet_rows
from ratesdesk.files.reading._findings import Findings
from ratesdesk.files.reading._layout import find_series
from ratesdesk.files.reading._numbers import is_missing, parse_number
from ratesdesk.files.reading._one_date import dates_in_sheet
from ratesdesk.files.reading._records import (
    MIXED_UNITS,
    NO_DATE,
    STRAY_TEXT,
    TOTAL_ROW,
    TOTAL_WORDS,
    UNITS_ROW,
    read_records,
)
from ratesdesk.files.reading._series import Reading

__all__ = [
    "MIXED_UNITS",
    "NO_DATE",
    "STRAY_TEXT",
    "TOTAL_ROW",
    "TOTAL_WORDS",
    "UNITS_ROW",
    "Fields",
    "Findings",
    "Reading",
    "address",
    "as_numbers",
    "assemble",
    "correction_key",
    "dates_in",
    "dates_in_sheet",
    "find_series",
    "is_book",
    "is_missing",
    "parse_date",
    "parse_number",
    "read_records",
    "records_of",
    "sheet_rows",
]
