"""One series as it lies in a sheet. Every layout is reduced to a list of these."""

from dataclasses import dataclass

from ratesdesk.core import Array, ImportOptions, InputError, listing, warning
from ratesdesk.files.formats import Sheet
from ratesdesk.files.reading._findings import Findings
from ratesdesk.files.reading._numbers import Numbers, read_numbers


@dataclass(frozen=True, eq=False)
class Series:
    header: str
    tenor: float | None
    column: int
    rows: Array  # in the order of the file
    dates: Array
    numbers: Numbers
    captions: str  # all the text above it, which may state its unit


@dataclass(frozen=True, eq=False)
class Reading:
    """A sheet, the user's choices, and what has been found so far."""

    sheet: Sheet
    options: ImportOptions
    date_system: str
    findings: Findings

    @property
    def chosen_mark(self) -> str | None:
        return {"point": ".", "comma": ",", None: None}[self.options.decimal]

    def numbers(self, rows: Array, column: int, mark: str | None = None) -> Numbers:
        cells, percent = self.sheet.cells[rows, column], self.sheet.percent[rows, column]
        return read_numbers(cells, percent, mark or self.chosen_mark)

    def ask_if_thousands(self, row: int, column: int) -> None:
        """About a cell such as 1,250, where nothing else shows the decimal mark."""
        question = f"Is '{self.sheet.text(row, column)}' in {self.sheet.address(row, column)} in the thousands?"
        self.findings.note(warning(f"{question} It was read as a fraction. Set the decimal mark.", "decimal"))

    def check_last_row(self, rows: Array) -> None:
        """`rows` are those that were read."""
        last = len(self.sheet.rows) - 1
        if self.sheet.cut_short and (self.sheet.transposed or last in rows[-1:]):
            cell = self.sheet.address(*((0, len(self.sheet.columns) - 1) if self.sheet.transposed else (last, 0)))
            self.findings.fault("Short row", cell, "the file ends in the middle of this row, so it may be truncated")

    def chosen_header(self) -> int | None:
        """The header row that the user gave, as a row of the sheet; -1 for none."""
        number = self.options.header_row
        if number is None or self.sheet.transposed:
            return None
        return self.row_numbered(number) if number else -1

    def row_numbered(self, number: int) -> int:
        if number - 1 not in self.sheet.rows:
            raise InputError(f"Row {number} is empty, so it cannot be the header.", setting="header_row")
        return self.sheet.rows.tolist().index(number - 1)

    def column_called(self, name: str, headers: dict[int, str], setting: str) -> int:
        """The column with this header or, failing that, this letter."""
        for names in (headers, {column: self.sheet.column_name(column) for column in headers}):
            for column, own in names.items():
                if own.casefold() == name.strip().casefold():
                    return column
        known = listing([own or self.sheet.column_name(column) for column, own in headers.items()], 12)
        raise InputError(f"There is no column '{name}' to use. The columns are {known}.", setting=setting)
