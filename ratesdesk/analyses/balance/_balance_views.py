"""A valued book by currency, product and position; its gap and key rates; and what was assumed."""

from collections.abc import Sequence

import numpy as np

from ratesdesk.analyses.balance._balance_book import Book
from ratesdesk.analyses.balance._balance_settings import SETS, BalanceSettings
from ratesdesk.analyses.balance._positions import FLOW
from ratesdesk.analyses.common import Section
from ratesdesk.analyses.curves import METHODS
from ratesdesk.core import Array, Chart, Column, Floats, Table, Trace, column, money, stacked, tenor_name, text_column
from ratesdesk.quant.alm import BP, BUCKETS, KEY_RATES, MIDPOINTS, Shock, Valuation

_KEY_NAMES = tuple(map(tenor_name, KEY_RATES.tolist()))


def summed(groups: Array, values: Floats) -> Floats:
    """(groups, columns) from (positions, columns)."""
    return np.column_stack([np.bincount(groups, own) for own in values.T])


def _duration(dv01: Array, value: Array, gross: Array) -> Floats:
    """None for what is worth next to nothing, such as a swap."""
    return dv01 / BP / np.where(np.abs(value) > 0.25 * gross, value, np.nan)


def drill_down(book: Book, valued: Valuation, shocks: Sequence[Shock]) -> tuple[Table, ...]:
    """Each figure by currency, then by product, then by position."""
    own, size = book.positions, len(valued.value)
    currency, codes = book.legs.currency[:size], np.array(own.currencies, dtype=object)
    places: dict[tuple[int, str], int] = {}
    product = np.array(
        [places.setdefault(key, len(places)) for key in zip(currency.tolist(), own.products, strict=True)]
    )
    decimals = 2 * int(np.abs(book.legs.amount).max() < 1e5)
    gross, income = np.abs(book.legs.amount[:size]), own.kinds[0] != FLOW
    families: dict[tuple[str, str], list[tuple[str, str, Floats]]] = {
        ("values", "Value"): [
            ("notional", "Notional", np.where(own.kinds == "swap", 0, book.legs.amount[:size])),
            ("value", "Present value", valued.value),
            ("options", "Of it, caps and floors", valued.options),
            ("dv01", "DV01", valued.key_rates.sum(axis=1)),
            *((f"value_{each.key}", each.name, valued.value_changes[:, i]) for i, each in enumerate(shocks)),
        ],
        ("income", "Income"): [
            *[("income", "A year at today's rates", valued.income)] * income,
            *((f"income_{e.key}", e.name, valued.income_changes[:, i]) for i, e in enumerate(shocks) if e.on_income),
        ],
        ("gap", "Gap"): [(f"bucket_{i + 1}", name, valued.gaps[:, i]) for i, name in enumerate(BUCKETS)],
        ("dv01", "DV01"): [(f"dv01_{name.lower()}", name, valued.key_rates[:, i]) for i, name in enumerate(_KEY_NAMES)],
    }
    levels: dict[str, tuple[Array | None, tuple[Column, ...]]] = {
        "currency": (currency, (text_column("currency", "Currency", codes),)),
        "product": (
            product,
            (
                text_column("currency", "Currency", (codes[number] for number, _ in places)),
                text_column("product", "Product", (name for _, name in places)),
            ),
        ),
        "position": (
            None,
            (
                Column("currency", "Currency", codes[currency]),
                Column("product", "Product", own.products),
                Column("position", "Position", own.names),
                column("row", "Row", own.rows, 0),
            ),
        ),
    }
    tables = []
    for (level, (groups, labels)), below in zip(levels.items(), ("product", "position", None), strict=True):
        for (family, title), figures in families.items():
            sums = {key: values if groups is None else np.bincount(groups, values) for key, _, values in figures}
            columns = [column(key, label, sums[key], decimals) for key, label, _ in figures]
            if family == "values":
                years = _duration(sums["dv01"], sums["value"], gross if groups is None else np.bincount(groups, gross))
                columns.insert(4, column("duration", "Duration (years)", years, 2))
            name, main = f"{family}_by_{level}", (family, level) == ("values", "product")
            drills = below and f"{family}_by_{below}"
            tables.append(Table(name, f"{title} by {level}", (*labels, *columns), main, drills=drills))
    return tuple(sorted(tables, key=lambda own: len(codes) == 1 and own.name.endswith("currency")))


def profile(book: Book, valued: Valuation) -> Section:
    """The whole book's gap, key rates and durations."""
    gap, key_rates = valued.gaps.sum(axis=0), valued.key_rates.sum(axis=0)
    buckets = (
        text_column("bucket", "Up to", BUCKETS),
        column("midpoint", "Midpoint (years)", MIDPOINTS, 4),
        column("inflows", "Assets and receiving legs", valued.inflows, 0),
        column("outflows", "Liabilities and paying legs", gap - valued.inflows, 0),
        column("gap", "Gap", gap, 0),
        column("cumulative", "Cumulative gap", gap.cumsum(), 0),
    )
    keys = text_column("tenor", "Tenor", _KEY_NAMES), column("dv01", "DV01", key_rates, 2)
    amounts, swaps = book.legs.amount[: len(valued.value)], book.positions.kinds == "swap"
    parts = np.array([(amounts >= 0) & ~swaps, (amounts < 0) & ~swaps, swaps, np.ones(len(swaps))], dtype=float)
    values, dv01 = parts @ valued.value, parts @ valued.key_rates.sum(axis=1)
    years = _duration(dv01, values, np.array([0, 0, np.inf, 0.04 * np.abs(amounts).sum()]))
    sides = (
        text_column("side", "Side", ("Assets", "Liabilities", "Swaps", "Economic value")),
        column("value", "Present value", values, 0),
        column("dv01", "DV01", dv01, 2),
        column("duration", "Duration (years)", years, 2),
    )
    year, most, unit = (
        gap[: BUCKETS.index("1Y") + 1].sum(),
        int(np.argmax(np.abs(key_rates))),
        f"Amount, in {book.unit}",
    )
    within = f"Within a year, {money(abs(year))} more comes {'in' if year > 0 else 'due'} to be repriced than "
    within += "goes out." if year > 0 else "comes in."
    traces = Trace("Gap", "gap", "bucket", "gap", "bars"), Trace("Cumulative", "gap", "bucket", "cumulative")
    sensitive = (
        f"A rise of one basis point {'costs' if dv01[-1] > 0 else 'earns'} {money(abs(dv01[-1]))} in all. "
        f"The book is most sensitive at {_KEY_NAMES[most]}."
    )
    bars = (Trace("DV01", "key_rates", "tenor", "dv01", "bars"),)
    return Section(
        (
            Table("balance", "Balance", sides),
            Table("gap", "Gap", buckets),
            Table("key_rates", "Key rates", keys, False),
        ),
        (
            Chart("Repricing gap", "Bucket, up to", unit, traces, caption=within),
            Chart("Key-rate DV01", "Tenor", f"Loss for a rise of 1 bp, in {book.unit}", bars, caption=sensitive),
        ),
    )


def shocked_curves(book: Book, shocks: Sequence[Shock]) -> Section:
    years, parts = np.arange(1, 61) / 2, {}
    for number, (own, curve) in enumerate(zip(book.currencies, book.setting.curves, strict=True)):
        zeros = curve(years)
        moved = (
            column(f"{e.key}_pct", f"{e.name} (%)", 100 * (zeros + e.shift(number, years, zeros)), 3) for e in shocks
        )
        parts[own.code] = column("years", "Years", years, 1), column("base_pct", "Today (%)", 100 * zeros, 3), *moved
    table = stacked("curves", "Shocked curves", "currency", "Currency", parts)
    charts = (
        Chart(
            f"Shocked curves, {code}",
            "Years",
            "Zero rate (%)",
            tuple(Trace(own.label[:-4], "curves", "years", own.key, rows=rows) for own in table.columns[2:]),
            group="curves",
            caption="Each shock is added to continuously compounded zero rates.",
        )
        for code, rows in table.groups("currency").items()
    )
    return Section((table,), tuple(charts))


def assumptions(book: Book, settings: BalanceSettings) -> Table:
    rules, lowest = SETS[settings.rules], settings.rule("lowest_rate")
    limit, codes = settings.rule("income_limit"), [own.code for own in book.currencies]
    listed = {
        "Rules": f"{settings.rules_title} ({rules['source']}). This is no regulatory filing.",
        "Valuation date": str(book.setting.calendar.today),
        "Reporting currency": book.unit,
        "Tier 1": "Not given" if settings.tier_1 is None else f"{settings.tier_1:,.0f}",
        "Discounting": ("At the buckets' midpoints" if settings.bucketed else "On exact dates")
        + ", on one curve a currency. Margins are in the cash flows, and values include accrued interest.",
        **{
            own.code: f"{own.source} on {own.fit.date}, by {METHODS[own.settings.method].lower()}. One is worth "
            f"{own.exchange_rate:g}. Parallel, short and long shocks: {'/'.join(f'{size:g}' for size in sizes)} bp."
            for own, sizes in zip(book.currencies, settings.shock_sizes(codes), strict=True)
        },
        "Floor on shocked rates": "None"
        if lowest is None
        else f"{lowest:g}% overnight, rising by {settings.rule('lowest_rise') or 0:g} points a year to 0; "
        "or today's rate if lower.",
        "Across currencies": f"Losses are summed, and gains count at {settings.rule('gains'):g}%.",
        "Outlier": f"A loss of value over {settings.rule('value_limit'):g}% of Tier 1"
        + ("." if limit is None else f", or of income over {limit:g}%."),
        "Own shocks": "; ".join(settings.shocks) + " (bp). They are in no outlier test." if settings.shocks else "None",
        "Floating rates": "The principal falls at the next reset. The spread runs on to maturity.",
        "Prepayment": "Times 0.8 in parallel up, steepener and short up, and 1.2 in the other three.",
        "Redemption": "Overnight. Times 1.2 in parallel up, flattener and short up, and 0.8 in the other three.",
        "Non-maturity deposits": "The core runs off evenly over twice its mean life, and the rest is overnight. "
        + ("Basel's caps apply." if settings.deposit_caps else "Basel's caps are not applied."),
        "Caps and floors": f"By Bachelier's formula at {book.setting.volatility / BP:g} bp, and 1.25 times that "
        "under the six shocks.",
        "Income": "One year on a constant balance sheet. Each position keeps today's rate, and what reprices takes the "
        "change in the three-month rate, within its cap and floor. "
        "Non-maturity deposits take their pass-through of it.",
    }
    columns = text_column("item", "Item", listed), text_column("assumption", "Assumption", listed.values())
    return Table("assumptions", "Assumptions", columns, main=False)
