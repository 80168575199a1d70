"""A table of positions or cash flows as legs. Every row is checked, and every fault is listed."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.balance._position_fields import FlowFields, PositionFields, PositionType
from ratesdesk.analyses.balance._position_reader import PositionReader, coded, read_maturities
from ratesdesk.analyses.deals import DealFields, plain_word
from ratesdesk.core import Array, Column, Dataset, InputError, Note, Table, column, listing, text_column, warning
from ratesdesk.files.reading import Fields, records_of
from ratesdesk.quant.alm import Legs

_CHANGES_A_FLOW = re.compile(r"(?i)side|sign|direction|debit|interest|coupon")  # in a header
_MOST_REASONS = 10  # in the refusal of a table that has no sound row


@dataclass(frozen=True, eq=False, kw_only=True)
class Positions:
    """The rows that are sound. Amounts are in their own currencies, and a floating rate is NaN where it was blank."""

    legs: Legs
    currencies: tuple[str, ...]  # as the legs number them
    names: Array
    rows: Array  # in the sheet
    products: Array
    types: Array  # of PositionType
    refused: Table  # every fault
    omitted: int  # the number of faulty rows
    notes: tuple[Note, ...]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def is_swap(self) -> Array:
        return self.types == PositionType.SWAP

    @property
    def are_cash_flows(self) -> bool:
        return self.types[0] == PositionType.CASH_FLOW


@dataclass(frozen=True, eq=False, kw_only=True)
class _Rows:
    """Every row of a table, sound or not."""

    fields: DealFields
    main_legs: Legs
    floating_legs: Legs  # only those of swaps mean anything
    types: Array
    usual_products: Array  # for the rows that name none


def currency_column(dataset: Dataset) -> Column | None:
    columns = dataset.records.columns if dataset.records else ()  # an earlier release's table has no places
    return next((column for column in columns if column.key.casefold() in ("currency", "ccy")), None)


def currencies_in(dataset: Dataset) -> list[str]:
    """The codes of a table's currencies, in the order in which they appear. Quick enough for the window's thread."""
    currencies = currency_column(dataset)
    if currencies is None or currencies.kind != "text":
        return []
    codes = dict.fromkeys(_as_code(str(cell)) for cell in dict.fromkeys(currencies.values))
    return [code for code in codes if _is_code(code)]


def read_positions(dataset: Dataset, today: np.datetime64, *, deposit_caps: bool) -> Positions:
    """It is refused only if no row is sound, or if a column cannot be understood."""
    holds_flows = _holds_flows(dataset)
    rows = _flow_rows(dataset, today) if holds_flows else _position_rows(dataset, today, deposit_caps)
    fields = rows.fields
    codes = _currency_codes(fields)
    fields.refuse(np.flatnonzero(np.isnan(fields.notionals)), "notional", "There is no amount")
    products = np.array(fields.texts("product"), dtype=object)

    sound = np.flatnonzero(fields.sound & ~fields.skipped)
    refused = _fault_table(fields)
    if not len(sound):
        raise InputError(f"{dataset.name} has no position that can be valued. {_main_faults(refused)}".strip())
    currencies = tuple(dict.fromkeys(codes[sound]))
    currency_numbers = coded(codes[sound], {code: number for number, code in enumerate(currencies)})

    notes = [*fields.notes, *fields.reading_notes()]
    if fields.unused:
        notes.append(warning(f"Not recognised, so not used: {listing(fields.unused, 12)}."))
    if not holds_flows:
        notes += _repeated_name_notes(fields.names[sound])
    return Positions(
        legs=_sound_legs(rows, sound, currency_numbers),
        currencies=currencies,
        names=fields.names[sound],
        rows=fields.rows[sound],
        products=np.where(products == "", rows.usual_products, products)[sound],
        types=rows.types[sound],
        refused=refused,
        omitted=int(np.sum(~fields.sound & ~fields.skipped)),
        notes=tuple(notes),
    )


def _holds_flows(dataset: Dataset) -> bool:
    """Whether it has a date, and neither a maturity nor a rate."""
    telling_headers = {
        "date": FlowFields.headers["maturity"],
        "maturity": PositionFields.headers["maturity"],
        "rate": PositionFields.headers["rate"],
    }
    return Fields(dataset, telling_headers).columns.keys() == {"date"}


def _flow_rows(dataset: Dataset, today: np.datetime64) -> _Rows:
    _refuse_columns_that_change_flows(dataset)
    fields = FlowFields(dataset)
    dates = read_maturities(fields, np.ones(fields.size, bool), today, "date")
    legs = Legs.single_payments(fields.notionals, dates)
    return _Rows(
        fields=fields,
        main_legs=legs,
        floating_legs=legs,
        types=np.full(fields.size, PositionType.CASH_FLOW, dtype=object),
        usual_products=np.where(legs.amount < 0, "Outflows", "Inflows").astype(object),
    )


def _refuse_columns_that_change_flows(dataset: Dataset) -> None:
    """A column that could change a flow's sign, size or date must not be passed over."""
    unused = Fields(dataset, FlowFields.headers).unused
    headers = [
        column.key
        for column in records_of(dataset).columns
        if column.key in unused and (column.kind == "date" or _CHANGES_A_FLOW.search(column.key))
    ]
    if headers:
        raise InputError(
            f"{dataset.name}: cash flows have one Date and one Amount, with assets positive. Work {listing(headers)} "
            "into those, or remove it."
        )


def _position_rows(dataset: Dataset, today: np.datetime64, deposit_caps: bool) -> _Rows:
    fields = PositionFields(dataset)
    reader = PositionReader(fields, today)
    main_legs = reader.main_legs(deposit_caps=deposit_caps)
    plurals = {position_type: f"{position_type.capitalize()}s" for position_type in set(reader.types)}
    return _Rows(
        fields=fields,
        main_legs=main_legs,
        floating_legs=reader.floating_legs(main_legs),
        types=reader.types,
        usual_products=np.array([plurals[position_type] for position_type in reader.types], dtype=object),
    )


def _as_code(text: str) -> str:
    return plain_word(text).upper()


def _is_code(text: str) -> bool:
    return len(text) == 3 and text.isalpha()


def _currency_codes(fields: DealFields) -> Array:
    """Each row's currency. A row whose currency is no code is refused."""
    texts = fields.texts("currency")
    code_of_text = {text: _as_code(text) for text in set(texts)}
    codes = np.array([code_of_text[text] for text in texts], dtype=object)
    sound_codes = [code for code in dict.fromkeys(codes) if _is_code(code)]
    fields.refuse(np.flatnonzero(~np.isin(codes, sound_codes)), "currency", "The currency must be a code such as EUR")
    return codes


def _sound_legs(rows: _Rows, sound: Array, currency_numbers: Array) -> Legs:
    """The main legs of the sound rows, and then the floating legs of the swaps among them."""
    swaps = np.flatnonzero(rows.types[sound] == PositionType.SWAP)
    legs = rows.main_legs.take(sound).followed_by(rows.floating_legs.take(sound[swaps]))
    positions = np.append(np.arange(len(sound)), swaps)
    return replace(legs, position=positions, currency=currency_numbers[positions])


def _repeated_name_notes(names: Array) -> list[Note]:
    repeated = [name for name, times in Counter(names).items() if name and times > 1]
    if not repeated:
        return []
    return [warning(f"These positions are listed more than once, and each row counts: {listing(repeated)}.")]


def _fault_table(fields: DealFields) -> Table:
    faults = sorted(fault for fault in fields.faults if not fields.skipped[fault.record])
    records = np.array([fault.record for fault in faults], dtype=int)
    columns = (
        column("row", "Row", fields.rows[records], 0),
        text_column("position", "Position", fields.names[records]),
        text_column("cell", "Cell", (fault.cell for fault in faults)),
        text_column("reason", "Reason", (fault.reason for fault in faults)),
        column("notional", "Notional", fields.notionals[records], 0),
    )
    return Table("refused", "Not valued", columns, main=bool(faults))


def _main_faults(refused: Table) -> str:
    """A sentence for each of the first few reasons, with some of its cells."""
    cells_by_reason: dict[str, list[str]] = {}
    for reason, cell in zip(refused["reason"].values, refused["cell"].values, strict=True):
        cells_by_reason.setdefault(reason, []).append(cell)
    sentences = [f"{reason} ({listing(cells, 3)})." for reason, cells in cells_by_reason.items()]
    return " ".join(sentences[:_MOST_REASONS])
