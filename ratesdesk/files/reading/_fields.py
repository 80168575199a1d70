"""Taking named, typed fields from a table of records. A bad cell is listed with its address, and stops no other row."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ratesdesk.core import BROKEN, OWN_UNIT, Array, Column, Dataset, Floats, InputError, Table, listing, shorten
from ratesdesk.files.reading._date_text import ORDERS, parse_date
from ratesdesk.files.reading._numbers import DIVISORS, is_missing, parse_number


class Fault(NamedTuple):
    record: int
    cell: str
    reason: str


def _bare(header: str) -> str:
    """Without its unit, case or punctuation."""
    return re.sub(
        r"[^a-z0-9]", "", re.sub(r"[(\[（].*[)\]）]|(?:\b|_)(?:in )?(?:bps?|pct|percent)$", "", header.casefold())
    )


def records_of(dataset: Dataset) -> Table:
    if dataset.records is None or dataset.places is None:
        text = f"{dataset.name} must be read as a table of records. Set that layout, or refresh it."
        raise InputError(text, setting="layout")
    return dataset.records


def _places(dataset: Dataset, key: str | None) -> Column:
    records_of(dataset)
    assert dataset.places is not None
    rows, *fields = dataset.places.columns
    return rows if key is None else next(own for own in fields if own.key == key)


def sheet_rows(dataset: Dataset) -> Array:
    return _places(dataset, None).values


def address(dataset: Dataset, key: str, record: int | np.integer) -> str:
    return f"{_places(dataset, key).label}{sheet_rows(dataset)[record]}"


def as_numbers(dataset: Dataset, texts: Sequence[str]) -> tuple[Floats, Array]:
    """NaN where a text is no number; and whether it is then a word, rather than a mark for a blank."""
    mark = dataset.options.decimal or dataset.inspection.detected.get("decimal", "")
    found = [parse_number(text, {"point": ".", "comma": ","}.get(mark)) for text in texts]
    values = np.array([own.value / (own.divisor or 1) if own else np.nan for own in found])
    return values, np.array([own is None and not is_missing(text) for own, text in zip(found, texts, strict=True)])


class Fields:
    """`headers` gives each field's accepted headers. A field without a column reads as blank."""

    def __init__(self, dataset: Dataset, headers: Mapping[str, Sequence[str]]) -> None:
        records = records_of(dataset)
        self._dataset, self.size, self.rows = dataset, len(records), sheet_rows(dataset)
        self.faults: list[Fault] = []
        self.columns: dict[str, Column] = {}
        for field, names in headers.items():
            found = [own for own in records.columns if _bare(re.sub(r" \(\d+\)$", "", own.key)) in map(_bare, names)]
            if len(found) > 1:
                raise InputError(f"{dataset.name}: {listing(own.key for own in found)} all name the {field}. Keep one.")
            if found:
                self.columns[field] = found[0]
        self.unused = [own.key for own in records.columns if own not in self.columns.values()]

    def _place(self, field: str) -> Column:
        return _places(self._dataset, self.columns[field].key)

    def refuse(self, records: Array | Sequence[int], field: str, reason: str) -> None:
        """A cell is refused once, for the first reason found."""
        if not len(records):
            return
        letters, known = (
            self._place(field).label if field in self.columns else "row ",
            {own.cell for own in self.faults},
        )
        for record in records:
            if (cell := f"{letters}{self.rows[record]}") not in known or field not in self.columns:
                self.faults.append(Fault(int(record), cell, reason))

    @property
    def sound(self) -> Array:
        return ~np.isin(np.arange(self.size), [own.record for own in self.faults])

    def _checked(self, field: str) -> Column:
        broken = np.flatnonzero(self._place(field).values == BROKEN)
        self.refuse(broken, field, "The cell holds an error, or a formula with no value")
        return self.columns[field]

    def texts(self, field: str) -> list[str]:
        """Empty where a cell is blank, or says that it has no value."""
        if field not in self.columns:
            return [""] * self.size
        own = self._checked(field)
        cells = own.cells()
        rows = dict(zip(cells, range(self.size), strict=True))  # each distinct cell is looked at once
        texts = {cell: "" if is_missing(text := own.text(row)) else text for cell, row in rows.items()}
        return [texts[cell] for cell in cells]

    def _reject(self, record: int, field: str, text: str, wanted: str) -> None:
        self.faults.append(
            Fault(record, f"{self._place(field).label}{self.rows[record]}", f"'{shorten(text)}' is not {wanted}")
        )

    def choices(self, field: str, meanings: Mapping[str, str], blank: str) -> Array:
        """`meanings` maps each accepted word, in lower case, to its value."""
        texts, wanted = self.texts(field), listing(dict.fromkeys(meanings.values()), joiner="or")
        unknown = {text for text in set(texts) if text and text.casefold() not in meanings}
        for record in [record for record, text in enumerate(texts) if text in unknown] if unknown else ():
            self._reject(record, field, texts[record], wanted)
        known = {text: meanings.get(text.casefold(), blank) for text in set(texts)}
        return np.array([known[text] for text in texts], dtype=object)

    def numbers(self, field: str, unit: str | None = None) -> Floats:
        """With a `unit`, rates as decimals. A plain cell has that unit, unless `self.unit` knows better."""
        values = np.full(self.size, np.nan)
        if field not in self.columns:
            return values
        own, shown = self._checked(field), self._place(field).values == OWN_UNIT
        if own.kind == "number":
            values[:] = own.values
        else:
            values, words = as_numbers(self._dataset, texts := self.texts(field))
            for record in np.flatnonzero(words).tolist():
                self._reject(record, field, texts[record], "a number")
        if unit is None:
            self.refuse(np.flatnonzero(shown), field, f"The {field} cannot be a percentage")
            return values
        return np.where(shown, values, values / DIVISORS[self.unit(field, unit)])

    def unit(self, field: str, usual: str) -> str:
        return self._dataset.options.unit or usual

    def dates(self, field: str) -> Array:
        if field in self.columns and self.columns[field].kind == "date":
            return self._checked(field).values
        texts, values = self.texts(field), np.full(self.size, "NaT", dtype="datetime64[D]")
        if not any(texts):
            return values
        cells = [parse_date(text) if text else None for text in texts]
        typed = [own.readings for own in cells if own and not own.numeric]
        # The order is the one chosen, or else the only one that every date allows.
        orders = [i for i, name in enumerate(ORDERS) if self._dataset.options.date_order in (name, None)]
        orders = [i for i in orders if all(own[i] for own in typed)] or orders
        for record, (text, cell) in enumerate(zip(texts, cells, strict=True)):
            readings = {cell.readings[i] for i in orders} - {None} if cell and not cell.numeric else set()
            if len(readings) == 1:
                values[record] = readings.pop()
            elif text:
                self._reject(record, field, text, "a date that can be read one way only" if readings else "a date")
        return values
