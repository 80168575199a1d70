"""Taking named, typed fields from a table of records. A bad cell is listed with its address, and stops no other row."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, CellMark, Column, Dataset, Floats, InputError, Table, listing, shorten
from ratesdesk.files.reading._date_text import ORDERS, DateCell, parse_date
from ratesdesk.files.reading._numbers import DECIMAL_MARKS, DIVISORS, is_missing, parse_number

_REPEAT_NUMBER = re.compile(r" \(\d+\)$")  # the reader adds it to a header that repeats
_HEADER_UNIT = re.compile(r"[(\[（].*[)\]）]|(?:\b|_)(?:in )?(?:bps?|pct|percent)$")


class Fault(NamedTuple):
    record: int
    cell: str
    reason: str


def _bare(header: str) -> str:
    """A header without its unit, case or punctuation."""
    return re.sub(r"[^a-z0-9]", "", _HEADER_UNIT.sub("", header.casefold()))


def records_of(dataset: Dataset) -> Table:
    """The dataset's records. A rate history, or a table whose places in the sheet were not saved, is refused."""
    if dataset.records is None or dataset.places is None:
        text = f"{dataset.name} must be read as a table of records. Set that layout, or refresh it."
        raise InputError(text, setting="layout")
    return dataset.records


def _places(dataset: Dataset) -> Table:
    records_of(dataset)
    assert dataset.places is not None
    return dataset.places


def sheet_rows(dataset: Dataset) -> Array:
    """The number of each record's row, as a spreadsheet shows it."""
    return _places(dataset).columns[0].values


def address(dataset: Dataset, key: str, record: int | np.integer) -> str:
    """The cell, such as C7, that holds a record's value in the column with that key."""
    return f"{_places(dataset)[key].label}{sheet_rows(dataset)[record]}"


def as_numbers(dataset: Dataset, texts: Sequence[str]) -> tuple[Floats, Array]:
    """The number in each text, or NaN; and whether it is then a word, rather than a mark for a blank."""
    mark = DECIMAL_MARKS.get(dataset.options.decimal or dataset.inspection.detected.get("decimal", ""))
    numbers = [parse_number(text, mark) for text in texts]
    values = np.array([number.value / (number.divisor or 1) if number else np.nan for number in numbers])
    is_word = np.array([number is None and not is_missing(text) for number, text in zip(numbers, texts, strict=True)])
    return values, is_word


class Fields:
    """The fields of a table, given each one's accepted `headers`. A field without a column reads as blank."""

    def __init__(self, dataset: Dataset, headers: Mapping[str, Sequence[str]]) -> None:
        records = records_of(dataset)
        self._dataset = dataset
        self.size = len(records)
        self.rows = sheet_rows(dataset)
        self.faults: list[Fault] = []
        self.columns: dict[str, Column] = {}
        for field, names in headers.items():
            accepted = set(map(_bare, names))
            matches = [column for column in records.columns if _bare(_REPEAT_NUMBER.sub("", column.key)) in accepted]
            if len(matches) > 1:
                keys = listing(column.key for column in matches)
                raise InputError(f"{dataset.name}: {keys} all name the {field}. Keep one.")
            if matches:
                self.columns[field] = matches[0]
        self.unused = [column.key for column in records.columns if column not in self.columns.values()]

    def _letters(self, field: str) -> str:
        """The name of the field's column in the sheet, such as C."""
        return _places(self._dataset)[self.columns[field].key].label

    def _marked(self, field: str, mark: CellMark) -> Array:
        """Whether each of the field's cells has that mark."""
        return np.asarray(_places(self._dataset)[self.columns[field].key].values == mark)

    def refuse(self, records: Array | Sequence[int], field: str, reason: str) -> None:
        """List a fault in each record. A cell is refused once, for the first reason found."""
        if not len(records):
            return
        if field not in self.columns:
            self.faults += [Fault(int(record), f"row {self.rows[record]}", reason) for record in records]
            return
        letters = self._letters(field)
        refused = {fault.cell for fault in self.faults}
        for record in records:
            cell = f"{letters}{self.rows[record]}"
            if cell not in refused:
                self.faults.append(Fault(int(record), cell, reason))

    def _refuse_text(self, record: int, field: str, text: str, wanted: str) -> None:
        cell = f"{self._letters(field)}{self.rows[record]}"
        self.faults.append(Fault(record, cell, f"'{shorten(text)}' is not {wanted}"))

    @property
    def sound(self) -> Array:
        """Whether each record is free of faults so far."""
        return ~np.isin(np.arange(self.size), [fault.record for fault in self.faults])

    def _checked(self, field: str) -> Column:
        """The field's column, once its error cells have been refused."""
        broken = np.flatnonzero(self._marked(field, CellMark.BROKEN))
        self.refuse(broken, field, "The cell holds an error, or a formula with no value")
        return self.columns[field]

    def texts(self, field: str) -> list[str]:
        """The cells as text, which is empty where a cell is blank or says that it has no value."""
        if field not in self.columns:
            return [""] * self.size
        column = self._checked(field)
        cells = column.cells()
        record_with = dict(zip(cells, range(self.size), strict=True))  # each distinct cell is looked at once
        text_of = {}
        for cell, record in record_with.items():
            text = column.text(record)
            text_of[cell] = "" if is_missing(text) else text
        return [text_of[cell] for cell in cells]

    def choices(self, field: str, meanings: Mapping[str, str], blank: str) -> Array:
        """What each cell means. `meanings` maps each accepted word, in lower case, to its value."""
        texts = self.texts(field)
        if unknown := {text for text in set(texts) if text and text.casefold() not in meanings}:
            wanted = listing(dict.fromkeys(meanings.values()), joiner="or")
            for record, text in enumerate(texts):
                if text in unknown:
                    self._refuse_text(record, field, text, wanted)
        meaning_of = {text: meanings.get(text.casefold(), blank) for text in set(texts)}
        return np.array([meaning_of[text] for text in texts], dtype=object)

    def numbers(self, field: str, unit: str | None = None) -> Floats:
        """The cells as numbers, with NaN for a blank.

        With a `unit` they are rates, and come as decimals. A plain cell has that unit, unless `self.unit` knows better.
        """
        if field not in self.columns:
            return np.full(self.size, np.nan)
        column = self._checked(field)
        if column.kind == "number":
            values = column.values.astype(float)
        else:
            texts = self.texts(field)
            values, is_word = as_numbers(self._dataset, texts)
            for record in np.flatnonzero(is_word).tolist():
                self._refuse_text(record, field, texts[record], "a number")
        shows_unit = self._marked(field, CellMark.OWN_UNIT)
        if unit is None:
            self.refuse(np.flatnonzero(shows_unit), field, f"The {field} cannot be a percentage")
            return values
        return np.where(shows_unit, values, values / DIVISORS[self.unit(field, unit)])

    def unit(self, field: str, usual: str) -> str:
        """The unit of the field's plain cells."""
        return self._dataset.options.unit or usual

    def dates(self, field: str) -> Array:
        """The cells as dates, with NaT for a blank."""
        if field in self.columns and self.columns[field].kind == "date":
            return self._checked(field).values
        texts = self.texts(field)
        dates = np.full(self.size, "NaT", dtype="datetime64[D]")
        if not any(texts):
            return dates
        parsed = (parse_date(text) for text in texts)
        cells = [cell if cell and not cell.numeric else None for cell in parsed]
        orders = self._date_orders([cell for cell in cells if cell])
        for record, (text, cell) in enumerate(zip(texts, cells, strict=True)):
            days = {cell.readings[order] for order in orders} - {None} if cell else set()
            if len(days) == 1:
                dates[record] = days.pop()
            elif text:
                self._refuse_text(record, field, text, "a date that can be read one way only" if days else "a date")
        return dates

    def _date_orders(self, cells: list[DateCell]) -> list[int]:
        """The order that was chosen, or else those that every date allows, as indices into ORDERS."""
        allowed = [order for order, name in enumerate(ORDERS) if self._dataset.options.date_order in (name, None)]
        return [order for order in allowed if all(cell.readings[order] for cell in cells)] or allowed
