"""A table of positions or cash flows as legs. Every row is checked, and every fault is listed."""

import re
from collections import Counter
from dataclasses import dataclass, fields, replace

import numpy as np

from ratesdesk.analyses.balance import _position_fields as words
from ratesdesk.analyses.balance._position_fields import NMD, FlowFields, PositionFields
from ratesdesk.analyses.deals import DealFields, plain_word
from ratesdesk.core import (
    DAY_COUNTS,
    Array,
    Column,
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
from ratesdesk.files.reading import Fields, records_of
from ratesdesk.quant.alm import LONGEST, Legs

# Basel's limits on the core share of non-maturity deposits, and on its mean life in years.
_DEPOSIT_CAPS = {"retail transactional": (0.9, 5.0), "other retail": (0.7, 4.5), "wholesale": (0.5, 4.0)}
_CHANGES_A_FLOW = re.compile(r"(?i)side|sign|direction|debit|interest|coupon")
_USUAL_DAY_COUNT, FLOW = "30/360-bond", "cash flow"


@dataclass(frozen=True, eq=False)
class Positions:
    """Those that are sound. Amounts are in their own currencies, and a floating rate is NaN where it was blank."""

    legs: Legs
    currencies: tuple[str, ...]
    names: Array
    rows: Array
    products: Array
    kinds: Array
    refused: Table
    omitted: int  # rows
    notes: tuple[Note, ...]


def _holds_flows(dataset: Dataset) -> bool:
    """A column that could change a flow's sign, size or date must not be passed over."""
    terms = {own: PositionFields.headers[own] for own in ("maturity", "rate")}
    if Fields(dataset, {"date": FlowFields.headers["maturity"], **terms}).columns.keys() != {"date"}:
        return False
    unused = Fields(dataset, FlowFields.headers).unused
    others = (own for own in records_of(dataset).columns if own.key in unused)
    if odd := [own.key for own in others if own.kind == "date" or _CHANGES_A_FLOW.search(own.key)]:
        raise InputError(
            f"{dataset.name}: cash flows have one Date and one Amount, with assets positive. Work {listing(odd)} into "
            "those, or remove it."
        )
    return True


def currency_column(dataset: Dataset) -> Column | None:
    columns = dataset.records.columns if dataset.records else ()  # an earlier release's table has no places
    return next((own for own in columns if own.key.casefold() in ("currency", "ccy")), None)


def currencies_in(dataset: Dataset) -> list[str]:
    """In the order in which they appear. Quick enough for the window's thread."""
    found = currency_column(dataset)
    cells = dict.fromkeys(found.values) if found and found.kind == "text" else {}
    return [own for own in dict.fromkeys(plain_word(str(cell)).upper() for cell in cells) if _is_code(own)]


def _is_code(text: str) -> bool:
    return len(text) == 3 and text.isalpha()


def _numbered(values: Array, names: list[str]) -> Array:
    return np.select([values == own for own in names], range(len(names)))


def _plain_legs(amounts: Floats, maturities: Array) -> Legs:
    """Single payments."""
    size = len(amounts)
    none, whole, blank, never = (
        np.zeros(size),
        np.zeros(size, int),
        np.full(size, np.nan),
        np.full(size, "NaT", "M8[D]"),
    )
    return Legs(
        *(np.arange(size), whole, amounts, none, none, whole > 0, maturities, never, never),
        *(whole, whole, whole, none, none, none, blank, blank, blank),
    )


def _maturities(found: DealFields, needed: Array, today: np.datetime64, noun: str) -> Array:
    dates = found.dates("maturity")
    for faulty, reason in (
        (np.isnat(dates), f"There is no {noun}"),
        (dates <= today, f"The {noun} is not after the valuation date, {today}"),
        (dates > add_years(np.array([today]), np.array([LONGEST])), f"The {noun} is over {LONGEST} years away"),
    ):
        found.refuse(np.flatnonzero(faulty & needed), "maturity", reason)
    return dates


class _Reader:
    def __init__(self, found: PositionFields, today: np.datetime64) -> None:
        self.found, self.today = found, today
        self.kinds = found.choices("type", words.TYPES, "")
        self.refuse(self.kinds == "", "type", "There is no type")
        self.swap, self.sight = self.kinds == "swap", self.kinds == NMD
        self.dated = (self.kinds != "") & ~self.sight

    def refuse(self, faulty: Array, field: str, reason: str) -> None:
        self.found.refuse(np.flatnonzero(faulty), field, reason)

    def say(self, which: Array, text: str, level: str = "info") -> None:
        if rows := int(np.sum(which & self.found.sound & ~self.found.skipped)):
            self.found.notes.append((info if level == "info" else warning)(f"{text}: {count(rows, 'position')}."))

    def only(self, values: Floats, field: str, allowed: Array, whose: str) -> Floats:
        """A value that would not be used is a fault, unless it is zero."""
        self.refuse((np.nan_to_num(values) != 0) & ~allowed & (self.kinds != ""), field, f"Only {whose} has a {field}")
        return np.where(allowed, values, np.nan)

    def amounts(self) -> Floats:
        sides, notionals = self.found.choices("side", words.SIDES, ""), self.found.notionals
        of_swaps = (sides == "pay fixed") | (sides == "receive fixed")
        self.refuse(self.swap & ~of_swaps, "side", "A swap's side must be pay fixed or receive fixed")
        self.refuse(~self.swap & of_swaps & (self.kinds != ""), "side", "The side must be asset or liability")
        deposits = self.sight | (self.kinds == "deposit")
        owed = np.where(sides == "", deposits, (sides == "liability") | (sides == "pay fixed"))
        self.refuse((notionals < 0) & (~owed | self.swap), "notional", "A negative notional needs the side liability")
        self.say(
            (sides == "") & (self.kinds != ""), "With no side, loans and bonds are assets and deposits liabilities"
        )
        if (owed & ~self.swap & (notionals > 0)).any():
            self.refuse(owed & (notionals < 0), "notional", "Other liabilities are positive, so this may be an asset")
        return np.where(owed, -1, 1) * np.abs(notionals)

    def dated_legs(self) -> Legs:
        """A swap's is its fixed leg."""
        found, dated, loans = self.found, self.dated, self.kinds == "loan"
        legs = _plain_legs(self.amounts(), _maturities(found, dated, self.today, "maturity"))
        stated, months = found.choices("rate type", words.RATE_TYPES, ""), found.months("frequency")
        floating = (stated == "floating") & dated & ~self.swap
        linked, whose = floating | self.swap, "a floating rate or a swap"
        start, reset = found.dates("start"), found.dates("next reset")
        repayment = _numbered(found.choices("repayment", words.REPAYMENTS, "bullet"), ["bullet", "linear", "annuity"])
        counts, rate = found.choices("day count", words.DAY_COUNT_WORDS, ""), found.percentages("rate", -10, 100, 0.2)
        cap = self.only(found.percentages("cap", -10, 100, 0.2), "cap", floating, "a floating rate")
        floor = found.percentages("floor", -10, 100, 0.05)
        floor = self.only(floor, "floor", floating | self.sight, "a floating rate or a non-maturity deposit")
        for faulty, field, reason in (
            (np.isnan(rate) & ~floating & (self.kinds != ""), "rate", "There is no rate"),
            (dated & (months < 0), "frequency", "There is no frequency"),
            (dated & (months == 0) & np.isnat(start), "start", "Interest paid at maturity needs a start date"),
            (
                dated & (months == 0) & (linked | (repayment > 0)),
                "frequency",
                "Only a fixed bullet can pay at maturity",
            ),
            (start > self.today, "start", "It starts after the valuation date, which is not supported"),
            (dated & ~linked & ~np.isnat(reset), "next reset", f"Only {whose} has a next reset"),
            (linked & (reset <= self.today), "next reset", f"The next reset is not after {self.today}"),
            (linked & (reset > legs.maturity), "next reset", "The next reset is after the maturity"),
            (self.swap & (repayment > 0), "repayment", "A swap must be a bullet"),
            (self.sight & ~np.isnat(legs.maturity), "maturity", "A non-maturity deposit has no maturity"),
            (cap == 0, "cap", "A cap of 0 looks like a mark for none. Clear it"),
            (floor > cap, "floor", "The floor is above the cap"),
            (rate > cap + 1e-9, "cap", "The rate is above its cap, which limits the whole rate and not the index"),
            ((rate < floor - 1e-9) & np.isnat(reset), "floor", "The rate is under its floor"),
        ):
            self.refuse(faulty, field, reason)
        spread = self.only(found.percentages("spread", -20, 50, 0), "spread", linked, whose)
        prepayment = self.only(found.percentages("prepayment", 0, 100, 1), "prepayment", loans, "a loan")
        redemption = found.percentages("redemption", 0, 100, 1)
        redemption = self.only(redemption, "redemption", self.kinds == "deposit", "a term deposit")
        self.say(dated & ~self.swap & (stated == ""), "With no rate type, the rate was taken as fixed", "warning")
        self.say(floating & np.isnan(spread), "With no spread, a floating rate resets to the curve itself", "warning")
        self.say(dated & (counts == ""), f"With no day count, {DAY_COUNTS[_USUAL_DAY_COUNT]} was used")
        return replace(
            legs,
            rate=rate,
            spread=np.nan_to_num(spread),
            floating=floating,
            start=start,
            reset=reset,
            months=months,
            day_count=_numbered(np.where(counts == "", _USUAL_DAY_COUNT, counts), list(DAY_COUNTS)),
            repayment=repayment,
            prepayment=np.nan_to_num(prepayment),
            redemption=np.nan_to_num(redemption),
            cap=cap,
            floor=floor,
        )

    def with_sight_deposits(self, legs: Legs, capped: bool) -> Legs:
        """The core runs off in equal monthly parts, over the number of months that gives its mean life."""
        found, sight, whose = self.found, self.sight, "a non-maturity deposit"
        core, passed = (
            self.only(found.percentages(own, 0, 100, 1), own, sight, whose) for own in ("core share", "pass-through")
        )
        life = self.only(found.numbers("life") / float(found.stated.get("life") or 1), "life", sight, whose)
        self.refuse(sight & np.isnan(core), "core share", "There is no core share")
        self.refuse(
            (core > 0) & ~((life >= 1 / 12) & (life <= 20)), "life", "The life must be from 1 month to 20 years"
        )
        if capped and sight.any():
            category = np.array(found.texts("category"), dtype=object)
            meant = {own: words.CATEGORIES.get(plain_word(own), "") for own in set(category[sight])}
            category = np.array([meant.get(own, "") for own in category], dtype=object)
            self.refuse(
                sight & (category == ""), "category", f"The category must be {listing(_DEPOSIT_CAPS, joiner='or')}"
            )
            most, longest = np.array(list(_DEPOSIT_CAPS.values()))[_numbered(category, list(_DEPOSIT_CAPS))].T
            self.say(
                (core > most + 1e-9) | (life > longest), "The core share or life was cut to Basel's cap", "warning"
            )
            core, life = np.minimum(core, most), np.minimum(life, longest)
        self.say(sight & np.isnan(passed), "With no pass-through, it was taken as the share that is not core")
        ends = add_years(np.array([self.today]), np.clip(np.round(24 * np.nan_to_num(life) - 1), 1, 480) / 12)
        return replace(
            legs,
            maturity=np.where(sight, ends, legs.maturity),
            start=np.where(sight, self.today, legs.start),
            months=np.where(sight, 1, legs.months),
            repayment=np.where(sight, 1, legs.repayment),
            overnight=np.where(sight, 1 - core, 0),
            pass_through=np.where(np.isnan(passed), 1 - core, passed),
        )

    def floating_legs(self, legs: Legs) -> Legs:
        """What each row would have, were it a swap."""
        index = self.found.months("index")
        self.refuse(self.swap & (index == 0), "index", "The index must be 1M to 12M")
        self.refuse(
            legs.floating & (index > 0) & (index != legs.months) & np.isnat(legs.reset),
            "next reset",
            "Its index and frequency differ, so it needs a next reset",
        )
        fixing = self.only(self.found.percentages("fixing", -10, 100, 0.05), "fixing", self.swap, "a swap")
        self.say(self.swap & (index < 0), "With no index, a swap's floating leg pays as often as its fixed leg")
        months = np.where(index > 0, index, legs.months)
        return replace(legs, amount=-legs.amount, rate=fixing + legs.spread, floating=self.swap, months=months)


def read_positions(dataset: Dataset, today: np.datetime64, *, capped: bool) -> Positions:
    found: DealFields
    if _holds_flows(dataset):
        found = FlowFields(dataset)
        legs = others = _plain_legs(found.notionals, _maturities(found, np.ones(found.size, bool), today, "date"))
        kinds = np.full(found.size, FLOW, dtype=object)
        labels = np.where(legs.amount < 0, "Outflows", "Inflows").astype(object)
    else:
        found = PositionFields(dataset)
        reader = _Reader(found, today)
        legs, kinds = reader.with_sight_deposits(reader.dated_legs(), capped), reader.kinds
        others, titles = reader.floating_legs(legs), {own: f"{own.capitalize()}s" for own in set(kinds)}
        labels = np.array([titles[own] for own in kinds], dtype=object)
    texts = found.texts("currency")
    spelt = {own: plain_word(own).upper() for own in set(texts)}
    codes = np.array([spelt[own] for own in texts], dtype=object)
    currencies = [own for own in dict.fromkeys(codes) if _is_code(own)]
    found.refuse(np.flatnonzero(~np.isin(codes, currencies)), "currency", "The currency must be a code such as EUR")
    found.refuse(np.flatnonzero(np.isnan(found.notionals)), "notional", "There is no amount")
    products = np.array(found.texts("product"), dtype=object)
    refused, sound = _faults(found, dataset.name), np.flatnonzero(found.sound & ~found.skipped)

    currencies, swaps = list(dict.fromkeys(codes[sound])), np.flatnonzero(kinds[sound] == "swap")
    both = {
        own.name: np.concatenate([getattr(legs, own.name)[sound], getattr(others, own.name)[sound[swaps]]])
        for own in fields(Legs)
    }
    both["position"] = np.append(np.arange(len(sound)), swaps)
    both["currency"] = _numbered(codes[sound], currencies)[both["position"]]
    notes = [*found.notes, *found.reading_notes()]
    if found.unused:
        notes.append(warning(f"Not recognised, so not used: {listing(found.unused, 12)}."))
    if kinds[0] != FLOW and (twice := [own for own, times in Counter(found.names[sound]).items() if own and times > 1]):
        notes.append(warning(f"These positions are listed more than once, and each row counts: {listing(twice)}."))
    return Positions(
        Legs(**both),
        tuple(currencies),
        found.names[sound],
        found.rows[sound],
        np.where(products == "", labels, products)[sound],
        kinds[sound],
        refused,
        int(np.sum(~found.sound & ~found.skipped)),
        tuple(notes),
    )


def _faults(found: DealFields, name: str) -> Table:
    faults = sorted(own for own in found.faults if not found.skipped[own.record])
    if not (found.sound & ~found.skipped).any():
        cells: dict[str, list[str]] = {}
        for own in faults:
            cells.setdefault(own.reason, []).append(own.cell)
        reasons = " ".join(f"{reason} ({listing(own, 3)})." for reason, own in list(cells.items())[:10])
        raise InputError(f"{name} has no position that can be valued. {reasons}".strip())
    records = np.array([own.record for own in faults], dtype=int)
    columns = (
        column("row", "Row", found.rows[records], 0),
        text_column("position", "Position", found.names[records]),
        text_column("cell", "Cell", (own.cell for own in faults)),
        text_column("reason", "Reason", (own.reason for own in faults)),
        column("notional", "Notional", found.notionals[records], 0),
    )
    return Table("refused", "Not valued", columns, main=bool(faults))
