"""The columns and rows of a book of deals: which is which, in what unit, and which rows are only totals."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ratesdesk.analyses.common import data_notes
from ratesdesk.analyses.deals._deal_units import stated_unit
from ratesdesk.core import OWN_UNIT, Array, Dataset, Floats, InputError, Note, info, listing, text_column, warning
from ratesdesk.files.reading import (
    MIXED_UNITS,
    NO_DATE,
    STRAY_TEXT,
    TOTAL_ROW,
    TOTAL_WORDS,
    UNITS_ROW,
    Fields,
    is_missing,
    parse_date,
    records_of,
)

_HINT = re.compile(rf"(?i)\b(?:{TOTAL_WORDS})\b")
_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")


def plain_word(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


class DealFields(Fields):
    """A subclass says what its columns are. One field must be the notional."""

    headers: ClassVar[Mapping[str, Sequence[str]]]
    needed: ClassVar[Sequence[tuple[str, ...]]]  # one field of each
    measured: ClassVar[Mapping[str, str]]  # a field that may state a unit: what it measures
    naming: ClassVar[Sequence[str]]  # the fields that name a row

    def __init__(self, dataset: Dataset) -> None:
        super().__init__(dataset, self.headers)
        for needed in self.needed:
            if not self.columns.keys() & needed:
                wanted, others = (
                    listing((self.headers[own][0] for own in needed), joiner="or"),
                    listing(self.unused, 12),
                )
                raise InputError(
                    f"{dataset.name} has no column called {wanted}." + f" Not recognised: {others}." * bool(others)
                )
        self.notes: list[Note] = []
        self._units_first = self._starts_with_units()
        self.stated = {field: self._stated(field) for field in self.measured if field in self.columns}
        parts = [self.texts(own) for own in self.naming if own in self.columns] or [[""] * self.size]
        self.names = np.array([" · ".join(filter(None, own)) for own in zip(*parts, strict=True)], dtype=object)
        self.notionals = self._notionals()
        self.skipped = self._totals()  # the rows that are no contracts
        if self._units_first:
            self.skipped[0] = True
            self.notes.append(info(f"Row {self.rows[0]} was taken for a row of units, and its units were applied."))

    def _as_written(self, field: str) -> dict[int, str]:
        """The column's cells by row number, as far as the top of the sheet was kept."""
        preview, letters = self._dataset.inspection.preview, self._place(field).label
        own = next((own for own in preview.columns if own.key == letters), None)
        return {row: own.text(index) for index, row in enumerate(preview["row"].cells())} if own else {}

    def _starts_with_units(self) -> bool:
        """The reader knows only bracketed units and a few signs. 'EUR 000' under Notional reaches here as a record."""
        cells = {own: self._as_written(own).get(self.rows[0], "") for own in self.measured if own in self.columns}
        if self.size > 1 and not any(re.search("[1-9]", own) for own in cells.values()):
            for field, text in cells.items():
                with suppress(ValueError):
                    if stated_unit(self.measured[field], "", text):
                        return True
        return False

    def _stated(self, field: str) -> float | str | None:
        header, top = self.columns[field].key, int(self._dataset.inspection.detected.get("header_row", 0))
        first, written = self.rows[int(self._units_first)], self._as_written(field)
        under = " ".join(text for row, text in written.items() if top < row < first and not is_missing(text))
        try:
            return stated_unit(self.measured[field], header, under)
        except ValueError as wanted:
            named = f"'{header}'" + f", with '{under}' under it," * bool(under)
            raise InputError(
                f"{self._dataset.name}: the header {named} is not understood. The {field} must be {wanted}. "
                "Convert the column if it is not, and correct the header."
            ) from None

    def unit(self, field: str, usual: str) -> str:
        return str(self.stated[field] or super().unit(field, usual))

    def choices(self, field: str, meanings: Mapping[str, str], blank: str) -> Array:
        """Stray spaces, a full stop or wide letters do not change a word."""
        spelt = {
            text.casefold(): meanings[plain_word(text)]
            for text in set(self.texts(field))
            if plain_word(text) in meanings
        }
        return super().choices(field, {**meanings, **spelt}, blank)

    def assumed(self, field: str) -> Array:
        """Where nothing says what unit a rate is in."""
        if field not in self.columns or self.stated[field] or self._dataset.options.unit:
            return np.zeros(self.size, dtype=bool)
        return np.asarray(self._place(field).values != OWN_UNIT)

    def doubt(self, records: Array | list[int], field: str, text: str) -> None:
        """One warning for cells that are priced as they stand."""
        if len(records) and field in self.columns:
            cells = [f"{self._place(field).label}{row}" for row in self.rows[records][:1_000]]
            self.notes.append(warning(f"{listing(cells, 6)}: {text}."))

    def _notionals(self) -> Floats:
        values, scale = self.numbers("notional"), self.stated["notional"]
        if scale:
            self.notes.append(info(f"The column {self.columns['notional'].key} was multiplied by {scale:,.0f}."))
            return values * float(scale)
        written, small = self._as_written("notional"), (np.abs(values) < 1_000) & (values != 0)
        for record in np.flatnonzero(small).tolist() if not self._dataset.options.decimal else ():
            if _THOUSANDS.fullmatch(text := written.get(self.rows[record], "")):
                reason = f"'{text}' may be in the thousands or a fraction. Write it with no separator"
                self.refuse([record], "notional", reason)
                values[record], small[record] = np.nan, False
        text = "a notional under 1,000 was read as it stands. If it is in thousands, head the column Notional (000)"
        self.doubt(np.flatnonzero(small), "notional", text)
        return values

    def _totals(self) -> Array:
        """A row called Total. One that only resembles that, like a customer's name, must also be the sum above it."""
        called, hinted = np.zeros((2, self.size), dtype=bool)
        for own in records_of(self._dataset).columns:
            if own.kind == "text":
                hints = {text for text in set(own.values) if text and _HINT.search(text)}
                for row in [row for row, text in enumerate(own.values) if text in hints] if hints else ():
                    hinted[row] = True
                    called[row] |= bool(re.fullmatch(f"(?i)(?:{TOTAL_WORDS}):?", own.values[row]))
        hinted[-1] |= self.size > 2 and not self.names[-1] and all(self.names[:-1])
        if "type" in self.columns:  # a total has none, but a hedge may well equal what it hedges
            hinted &= np.array(self.texts("type"), dtype=object) == ""
        for record in np.flatnonzero(hinted & ~called).tolist():
            above = np.where(called, 0, np.nan_to_num(self.notionals))[:record]
            since = np.flatnonzero(np.append(True, called[:record]))[-1]
            sums = [above.sum(), above[since:].sum()]
            called[record] = record > 1 and np.isclose(self.notionals[record], sums, rtol=1e-6).any()
        if called.any():
            rows = listing(map(str, self.rows[called]), 8)
            self.notes.append(
                warning(f"Taken for totals, and not priced: {'rows' if called.sum() > 1 else 'row'} {rows}.")
            )
        return called

    def dates(self, field: str) -> Array:
        """Under these headers a number can only be a date: Excel's serial number, or 20271231."""
        own, system = self.columns.get(field), self._dataset.options.date_system or "1900"
        if own is not None and own.kind != "date":
            texts = [
                f"{value:.12g}" if isinstance(value, float | int) and np.isfinite(value) else own.text(row)
                for row, value in enumerate(own.cells())
            ]
            for row, text in enumerate(texts):
                if re.fullmatch(r"\d{5}(\.\d+)?|\d{8}", text) and (cell := parse_date(text, system)):
                    texts[row] = str(cell.readings[0])
                    said = info(f"Serial numbers in {own.key} were read in Excel's {system} system.", "date_system")
                    self.notes += [said] * (cell.form == "serial" and said not in self.notes)
            self.columns[field] = text_column(own.key, own.label, texts)
        return super().dates(field)

    def reading_notes(self) -> Iterator[Note]:
        """What the reader said of the sheet as a plain table, less what has been settled here."""
        quality = self._dataset.quality
        flagged = {int(re.sub(r"\D", "", own)) for own in quality["cell"].values[quality["kind"].values == TOTAL_ROW]}
        mixed = [f"'{self.columns[own].key}' {MIXED_UNITS}" for own in self.stated if own != "notional"]
        settled = [NO_DATE] + [TOTAL_ROW] * (flagged <= set(self.rows[self.skipped].tolist()))
        for note in data_notes(self._dataset, settled=settled):
            if UNITS_ROW in note.text and all(map(self._as_written, self.stated)):
                yield replace(note, text=note.text.replace(", and not read", ", and its units were applied"))
            elif UNITS_ROW in note.text:
                yield warning(f"{note.text} Put the units in the headers.")
            elif self._units_first and re.match(rf"{STRAY_TEXT} in [A-Z]+{self.rows[0]} ", note.text):
                continue  # any other such cell is among the rows that are not priced
            elif not note.text.startswith(tuple(mixed)):
                yield note
