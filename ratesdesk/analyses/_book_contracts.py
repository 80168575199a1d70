"""A table of caps, floors and collars on an administered rate, checked row by row."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses._strikes import wrong_unit
from ratesdesk.core._arrays import Array, Floats
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._day_counts import add_years
from ratesdesk.core._errors import InputError
from ratesdesk.core._import_options import UNITS
from ratesdesk.core._report import Note, Table, column, info, text_column, warning
from ratesdesk.core._words import count, listing
from ratesdesk.files.reading._fields import Fields
from ratesdesk.quant.caps._contracts import AMORTISATIONS, KINDS

MOST_PERIODS, _WIDEST_MARGIN = 480, 10
_HEADERS = {
    "name": ("Contract", "ID", "Contract ID", "Name", "Reference", "Deal", "Loan ID"),
    "type": ("Type", "Kind", "Product"),
    "notional": ("Notional", "Nominal", "Amount", "Principal", "Balance", "Outstanding"),
    "cap": ("Cap", "Strike", "Cap strike", "Cap rate"),
    "floor": ("Floor", "Floor strike", "Floor rate"),
    "start": ("Start", "Start date", "Effective date"),
    "maturity": ("Maturity", "Maturity date", "End", "End date", "Expiry"),
    "periods": ("Periods", "Periods left", "Remaining periods"),
    "reset": ("Reset", "Strike is", "Resetting"),
    "repayment": ("Repayment", "Amortisation", "Amortization"),
    "premium": ("Premium", "Charged", "Premium charged"),
}
_RESETS = {"fixed": "fixed", "no": "fixed", "resetting": "resetting", "reset": "resetting", "yes": "resetting"}


@dataclass(frozen=True, eq=False)
class Book:
    """The contracts that can be priced. Times are in periods from the last rate."""

    refused: Table
    notes: tuple[Note, ...]
    names: Array
    rows: Array
    kinds: Array
    resetting: Array
    notionals: Floats
    caps: Floats
    floors: Floats
    starts: Floats
    ends: Floats
    repayments: Array
    charged: Floats  # NaN where it is not given


def _in_periods(dates: Array, today: np.datetime64, per_year: int) -> Floats:
    """A month's last day is followed by last days."""
    month_end = int((today + 1).astype("datetime64[M]") > today.astype("datetime64[M]"))
    edges = add_years(np.array([today + month_end]), np.arange(MOST_PERIODS + 2) / per_year) - month_end
    return np.where(np.isnat(dates), np.nan, np.interp(dates.astype(float), edges.astype(float), np.arange(len(edges))))


def read_book(dataset: Dataset, today: np.datetime64, last: float, per_year: int) -> Book:
    fields = Fields(dataset, _HEADERS)
    for needed in (("notional",), ("cap", "floor"), ("maturity", "periods")):
        if not fields.columns.keys() & needed:
            wanted, others = listing((_HEADERS[own][0] for own in needed), joiner="or"), listing(fields.unused, 12)
            raise InputError(
                f"{dataset.name} has no column called {wanted}." + f" Not recognised: {others}." * bool(others)
            )
    names, notionals = np.array(fields.texts("name"), dtype=object), fields.numbers("notional")
    resetting = fields.choices("reset", _RESETS, "fixed") == "resetting"
    repayments = fields.choices("repayment", {own: own for own in AMORTISATIONS}, "bullet")
    kinds, caps, floors = _strikes(fields, resetting, last)
    starts, ends = _terms(fields, today, per_year)
    charged = fields.numbers("premium", "bp")
    fields.refuse(
        np.flatnonzero(np.abs(charged) > 0.2), "premium", "The premium must be a rate a year, and is over 2,000 bp"
    )
    fields.refuse(np.flatnonzero(np.isnan(notionals) | (notionals == 0)), "notional", "There is no notional")

    faults, sound = sorted(fields.faults), fields.sound
    columns = (
        column("row", "Row", np.array([fields.rows[own.record] for own in faults], dtype=int), 0),
        text_column("contract", "Contract", (names[own.record] for own in faults)),
        text_column("cell", "Cell", (own.cell for own in faults)),
        text_column("reason", "Reason", (own.reason for own in faults)),
    )
    notes = _notes(fields, names, notionals[sound])
    if faults:
        first = f"{faults[0].cell}: {faults[0].reason}."
        if not sound.any():
            raise InputError(
                f"{dataset.name}: no contract can be priced. {first} There are {count(len(faults), 'fault')} in all."
            )
        text = (
            f"Not priced, and in no total: {count(int((~sound).sum()), 'contract')}, with a notional of "
            f"{np.nansum(notionals[~sound]):,.0f}."
        )
        notes.insert(0, warning(f"{text} {first} The table 'Not priced' lists every fault."))
    values = names, fields.rows, kinds, resetting, notionals, caps, floors, starts, ends, repayments, charged
    return Book(
        Table("refused", "Not priced", columns, main=bool(faults)), tuple(notes), *(own[sound] for own in values)
    )


def _strikes(fields: Fields, resetting: Array, last: float) -> tuple[Array, Floats, Floats]:
    """A resetting contract's are margins: its cap over the rate before, and its floor under it."""
    caps, floors = fields.numbers("cap", "percent"), fields.numbers("floor", "percent")
    stated = fields.choices("type", {own: own for own in KINDS}, "")
    homes = {"cap": np.full(fields.size, "cap", dtype=object), "floor": np.full(fields.size, "floor", dtype=object)}
    if "cap" in fields.columns and "cap" not in fields.columns["cap"].key.casefold():  # a Strike is a floor's too
        moved = (stated == "floor") & np.isnan(floors)
        floors, caps, homes["floor"][moved] = np.where(moved, caps, floors), np.where(moved, np.nan, caps), "cap"
    given = np.select([np.isnan(floors), np.isnan(caps)], ["cap", "floor"], "collar")
    kinds = np.where(stated == "", given, stated)
    for name, values in (("cap", caps), ("floor", floors)):
        needed = np.isin(kinds, (name, "collar"))
        fields.refuse(np.flatnonzero(needed & np.isnan(values)), name, f"The {name} is missing")
        fields.refuse(np.flatnonzero(~needed & ~np.isnan(values)), name, f"The type has no {name}, but one is given")
        for record in np.flatnonzero(needed & ~np.isnan(values)).tolist():
            own, home = 100 * values[record], homes[name][record]
            if resetting[record] and abs(own) > _WIDEST_MARGIN:
                fields.refuse([record], home, f"A margin of {own:g} points looks like basis points")
            elif resetting[record] and own >= max(100 * last, 2):
                fields.refuse(
                    [record], home, f"A resetting {name} is a margin on the last rate, and {own:g} looks like a level"
                )
            elif not resetting[record] and (found := wrong_unit(round(own, 10), 100 * last, floor=name == "floor")):
                fields.refuse([record], home, f"A {name} at {found[0]}")
    floors = np.where(resetting, -floors, floors)
    fields.refuse(np.flatnonzero((floors > caps) & fields.sound), "floor", "The floor is above the cap")
    return kinds, caps, floors


def _terms(fields: Fields, today: np.datetime64, per_year: int) -> tuple[Floats, Floats]:
    maturities, periods = fields.dates("maturity"), fields.numbers("periods")
    starts = np.nan_to_num(_in_periods(fields.dates("start"), today, per_year))
    ends = np.where(np.isnat(maturities), starts + periods, _in_periods(maturities, today, per_year))
    for record in np.flatnonzero(maturities <= today).tolist():
        fields.refuse([record], "maturity", f"It matured on {maturities[record]}, and the last rate is of {today}")
    for name, own in (("maturity", ~np.isnat(maturities)), ("periods", np.isnat(maturities))):
        fields.refuse(np.flatnonzero(own & (ends <= starts)), name, "It ends before it starts, or has matured")
        fields.refuse(np.flatnonzero(own & (ends > MOST_PERIODS)), name, f"It runs for over {MOST_PERIODS} periods")
    fields.refuse(
        np.flatnonzero(np.abs(ends - starts - periods) > 1), "periods", "The periods left disagree with the maturity"
    )
    fields.refuse(
        np.flatnonzero(np.isnan(ends)),
        "maturity" if "maturity" in fields.columns else "periods",
        "There is no maturity",
    )
    return starts, ends


def _notes(fields: Fields, names: Array, notionals: Floats) -> list[Note]:
    units = (
        f"{fields.columns[field].key} as {UNITS[fields.unit(field, usual)].lower()}"
        for field, usual in (("cap", "percent"), ("floor", "percent"), ("premium", "bp"))
        if field in fields.columns
    )
    notes = [info(f"Cells that show no unit were read: {listing(units)}. A notional is what is outstanding today.")]
    if fields.unused:
        notes.append(
            warning(
                f"Not recognised, so not used: the {count(len(fields.unused), 'column')} {listing(fields.unused, 12)}."
            )
        )
    known, times = np.unique(names[names != ""], return_counts=True)
    if (times > 1).any():
        notes.append(
            warning(f"These contracts are listed more than once, and each row counts: {listing(known[times > 1])}.")
        )
    if bought := int(np.sum(notionals < 0)):
        notes.append(
            warning(f"A negative notional was taken as a contract that the bank bought: {count(bought, 'row')}.")
        )
    return notes
