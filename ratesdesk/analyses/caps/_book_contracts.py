"""A table of caps, floors and collars on an administered rate, checked row by row."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.caps._book_fields import TYPES, BookFields
from ratesdesk.analyses.caps._strikes import doubtful_level, doubtful_margin, wrong_unit
from ratesdesk.core import (
    UNITS,
    Array,
    Dataset,
    Floats,
    InputError,
    Note,
    Table,
    add_years,
    column,
    count,
    info,
    listing,
    text_column,
    warning,
)
from ratesdesk.quant.caps import AMORTISATIONS

MOST_PERIODS, _WIDEST_MARGIN = 480, 10
_NEAR_ZERO = 0.0025  # up to this rate, a cap at 0% is a contract that someone might write
_RESETS = {
    **dict.fromkeys(("fixed", "no", "n", "false"), "fixed"),
    **dict.fromkeys(("resetting", "reset", "resets", "yes", "y", "true"), "resetting"),
}
_REPAYMENTS = {
    **{own: own for own in AMORTISATIONS},
    **dict.fromkeys(("interest only", "interest-only", "io", "at maturity"), "bullet"),
    **dict.fromkeys(("straight line", "straight-line", "equal principal"), "linear"),
    **dict.fromkeys(("level payment", "level payments"), "annuity"),
}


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
    fields = BookFields(dataset)
    names, notionals = fields.names, fields.notionals
    resetting = fields.choices("reset", _RESETS, "fixed") == "resetting"
    repayments = fields.choices("repayment", _REPAYMENTS, "bullet")
    kinds, caps, floors = _strikes(fields, resetting, last)
    starts, ends = _terms(fields, today, per_year)
    charged = _premiums(fields)
    fields.refuse(np.flatnonzero(np.isnan(notionals) | (notionals == 0)), "notional", "There is no notional")

    faults = sorted(own for own in fields.faults if not fields.skipped[own.record])
    sound, unsound = fields.sound & ~fields.skipped, ~fields.sound & ~fields.skipped
    if fields.skipped.all():
        raise InputError(f"{dataset.name} has a total, but no contracts.")
    columns = (
        column("row", "Row", np.array([fields.rows[own.record] for own in faults], dtype=int), 0),
        text_column("contract", "Contract", (names[own.record] for own in faults)),
        text_column("cell", "Cell", (own.cell for own in faults)),
        text_column("reason", "Reason", (own.reason for own in faults)),
    )
    notes = _notes(fields, names[~fields.skipped], notionals[sound])
    if faults:
        first = f"{faults[0].cell}: {faults[0].reason}."
        if not sound.any():
            raise InputError(
                f"{dataset.name}: no contract can be priced. {first} There are {count(len(faults), 'fault')} in all."
            )
        text = (
            f"Not priced, and in no total: {count(int(unsound.sum()), 'contract')}, with a notional of "
            f"{np.nansum(notionals[unsound]):,.0f}."
        )
        notes.insert(0, warning(f"{text} {first} The table 'Not priced' lists every fault."))
    values = names, fields.rows, kinds, resetting, notionals, caps, floors, starts, ends, repayments, charged
    return Book(
        Table("refused", "Not priced", columns, main=bool(faults)), tuple(notes), *(own[sound] for own in values)
    )


def _premiums(fields: BookFields) -> Floats:
    charged = fields.numbers("premium", "bp")
    sizes = 1e4 * np.abs(charged)
    fields.refuse(np.flatnonzero(sizes > 2_000), "premium", "The premium must be a rate a year, and is over 2,000 bp")
    plain, remedy = fields.assumed("premium") & (sizes > 0), "Head the column Premium (bp) or Premium (%)"
    fields.refuse(np.flatnonzero(plain & (sizes < 1)), "premium", f"A premium under 1 bp looks like percent. {remedy}")
    plain &= fields.sound & ~fields.skipped
    odd = plain & ((sizes > 500) | (sizes[plain].max(initial=0) < 5))
    fields.doubt(np.flatnonzero(odd), "premium", f"read as basis points a year, but of an unusual size. {remedy}")
    return charged


def _without_zeros(fields: BookFields, caps: Floats, floors: Floats, stated: Array, resetting: Array) -> None:
    """Blank the zeros that can only mean 'none', and refuse those that may."""
    untyped = stated == ""
    none = {
        "cap": (caps == 0) & ((stated == "floor") | (untyped & ~resetting & (floors > 0))),
        "floor": (floors == 0) & (stated == "cap"),
    }
    for name, own, other in (("cap", caps, floors), ("floor", floors, caps)):
        own[none[name]] = np.nan
        if none[name].any():
            fields.notes.append(info(f"A {name} of 0 was read as none in {count(int(none[name].sum()), 'row')}."))
        reason = f"A {name} of 0 may be a margin, or mean none. Clear it, or give the type"
        fields.refuse(np.flatnonzero((own == 0) & untyped & resetting & ~np.isnan(other)), name, reason)


def _strikes(fields: BookFields, resetting: Array, last: float) -> tuple[Array, Floats, Floats]:
    """A resetting contract's are margins: its cap over the rate before, and its floor under it."""
    caps, floors = fields.numbers("cap", "percent"), fields.numbers("floor", "percent")
    stated = fields.choices("type", TYPES, "")
    homes = {"cap": np.full(fields.size, "cap", dtype=object), "floor": np.full(fields.size, "floor", dtype=object)}
    if "cap" in fields.columns and "cap" not in fields.columns["cap"].key.casefold():  # a Strike is a floor's too
        moved = (stated == "floor") & np.isnan(floors)
        floors, caps, homes["floor"][moved] = np.where(moved, caps, floors), np.where(moved, np.nan, caps), "cap"
    _without_zeros(fields, caps, floors, stated, resetting)
    given = np.select([np.isnan(floors), np.isnan(caps)], ["cap", "floor"], "collar")
    kinds = np.where(stated == "", given, stated)
    for name, values in (("cap", caps), ("floor", floors)):
        needed = np.isin(kinds, (name, "collar"))
        fields.refuse(np.flatnonzero(needed & np.isnan(values)), name, f"The {name} is missing")
        fields.refuse(np.flatnonzero(~needed & ~np.isnan(values)), name, f"The type has no {name}, but one is given")
        doubts: dict[int, str] = {}
        for record in np.flatnonzero(needed & ~np.isnan(values) & ~fields.skipped).tolist():
            own, home = 100 * values[record], homes[name][record]
            if resetting[record] and abs(own) > _WIDEST_MARGIN:
                fields.refuse([record], home, f"A margin of {own:g} points looks like basis points")
            elif resetting[record] and own >= max(100 * last, 2):
                fields.refuse(
                    [record], home, f"A resetting {name} is a margin on the last rate, and {own:g} looks like a level"
                )
            elif not resetting[record] and (found := wrong_unit(round(own, 10), 100 * last, floor=name == "floor")):
                fields.refuse([record], home, f"A {name} at {found[0]}")
            elif own == 0 and name == "cap" and not resetting[record] and last > _NEAR_ZERO:
                fields.refuse([record], home, "A cap of 0 looks like a mark for none. Give the cap, or remove the row")
            elif own == 0 and (name == "cap" or resetting[record] or not stated[record]):
                doubts[record] = "0 was priced as a strike. Clear it if it means none"
            elif why := doubtful_margin(own) if resetting[record] else doubtful_level(own, 100 * last):
                doubts[record] = why
        sound = fields.sound
        alike: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
        for record, why in doubts.items():  # one warning for each kind of doubt, whatever its numbers
            alike[homes[name][record], re.sub(r"-?\d[\d.e-]*", "", why)] += [record] * bool(sound[record])
        for (home, _), records in alike.items():
            if records:
                fields.doubt(records, home, f"a {name} of {doubts[records[0]]}")
    floors = np.where(resetting, -floors, floors)
    fields.refuse(np.flatnonzero((floors > caps) & fields.sound), "floor", "The floor is above the cap")
    return kinds, caps, floors


def _terms(fields: BookFields, today: np.datetime64, per_year: int) -> tuple[Floats, Floats]:
    maturities, begun, periods = fields.dates("maturity"), fields.dates("start"), fields.numbers("periods")
    header = fields.columns["periods"].key if "periods" in fields.columns else ""
    if in_a_year := fields.stated.get("periods"):
        periods = periods * per_year / float(in_a_year)
        fields.notes.append(info(f"The column {header} was converted to the rate's periods, {per_year} a year."))
    starts = np.nan_to_num(_in_periods(begun, today, per_year))
    # Beside a past start, a bare Periods may count from that start, or from today.
    either = (begun < today) & ~np.isnan(periods) & (not re.search("(?i)left|remaining", header))
    for record in np.flatnonzero(either & np.isnat(maturities)).tolist():
        reason = f"It started on {begun[record]}, so the periods may be its whole term or those left"
        fields.refuse([record], "periods", f"{reason}. Give a maturity, or head the column Periods left")
    whole_term = either & (np.abs((maturities - begun) / np.timedelta64(1, "D") / 365.25 * per_year - periods) <= 1)
    ends = np.where(np.isnat(maturities), starts + periods, _in_periods(maturities, today, per_year))
    for record in np.flatnonzero(maturities <= today).tolist():
        fields.refuse([record], "maturity", f"It matured on {maturities[record]}, and the last rate is of {today}")
    for name, own in (("maturity", ~np.isnat(maturities)), ("periods", np.isnat(maturities))):
        fields.refuse(np.flatnonzero(own & (ends <= starts)), name, "It ends before it starts, or has matured")
        fields.refuse(np.flatnonzero(own & (ends > MOST_PERIODS)), name, f"It runs for over {MOST_PERIODS} periods")
    fields.refuse(
        np.flatnonzero((np.abs(ends - starts - periods) > 1) & ~whole_term),
        "periods",
        "The periods left disagree with the maturity",
    )
    fields.refuse(
        np.flatnonzero(np.isnan(ends)),
        "maturity" if "maturity" in fields.columns else "periods",
        "There is no maturity",
    )
    return starts, ends


def _notes(fields: BookFields, names: Array, notionals: Floats) -> list[Note]:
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
    return [*notes, *fields.notes, *fields.reading_notes()]
