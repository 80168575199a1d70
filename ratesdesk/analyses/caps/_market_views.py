"""The tables and charts of a priced contract on a market rate."""

import numpy as np

from ratesdesk.analyses.caps._market_terms import Deal
from ratesdesk.analyses.common import Section
from ratesdesk.core import Chart, Column, Figure, Floats, Style, Table, Trace, column, count, info, percent, text_column
from ratesdesk.quant.caps import Leg, Strip

_RISK_NEUTRAL = "The price is risk-neutral: what hedging would cost on today's curve. It is not a forecast of payments."
_COMPARED_SHIFT = 0.02


def _implied(strip: Strip, legs: tuple[Leg, ...], prices: Floats, shift: float) -> Table:
    found = np.array(
        [
            [leg._replace(shift=own).implied(strip, price) for own in (0.0, shift, None)]
            for leg, price in zip(legs, prices, strict=True)
        ]
    )
    columns = (
        text_column("leg", "Leg", ("Floor" if leg.floor else "Cap" for leg in legs)),
        column("strike_pct", "Strike (%)", percent([leg.strike for leg in legs]), 3),
        column("price", "Price", prices, 2),
        column("black_pct", "Black (%)", 100 * found[:, 0], 2),
        column("shifted_black_pct", f"Black, shifted {100 * shift:g}% (%)", 100 * found[:, 1], 2),
        column("normal_bp", "Bachelier (bp)", 1e4 * found[:, 2], 1),
    )
    return Table("implied", "Implied volatility", columns)


def priced(
    deal: Deal, legs: tuple[Leg, ...], values: Floats, shift: float, more: tuple[tuple[Column, ...], ...] = ((), ())
) -> Section:
    """`values` (legs, caplets) make the price, and `legs` its risk. `more` adds columns to two tables."""
    strip, signs, normal = deal.strip, np.array([leg.sign for leg in legs]), legs[0].shift is None
    caplets, dv01, vega = (
        signs @ values,
        signs @ [leg.dv01(strip) for leg in legs],
        signs @ [leg.vega(strip) for leg in legs],
    )
    intrinsic, price = (
        signs @ [leg._replace(volatility=0.0, shift=None).values(strip) for leg in legs],
        float(caplets.sum()),
    )
    vega_label, running = f"Vega, per {'bp' if normal else 'point'}", 1e4 * price / strip.annuities.sum()
    whole = (
        column("price", "Risk-neutral price", [price], 2),
        *more[0],
        column("upfront_bp", "At once (bp)", [1e4 * price / strip.notionals[0]], 2),
        column("premium_bp", "Running (bp a year)", [running], 2),
        column("intrinsic", "Intrinsic value", [intrinsic.sum()], 2),
        column("dv01", "DV01", [dv01.sum()], 2),
        column("vega", vega_label, [vega.sum()], 2),
        column("swap_rate_pct", "At the money (%)", percent([strip.swap_rate]), 4),
    )
    size, unit = len(caplets), ("bp", 1e4) if normal else ("pct", 100)
    strikes = [
        column(
            f"{'floor' if leg.floor else 'cap'}_pct",
            f"{'Floor' if leg.floor else 'Cap'} (%)",
            np.full(size, 100 * leg.strike),
            3,
        )
        for leg in legs
    ]
    each = (
        column("start", "Fixed on", deal.edges[:-1]),
        column("end", "Paid on", deal.edges[1:]),
        column("value", "Value", caplets, 2),
        *more[1],
        column("forward_pct", "Forward (%)", percent(strip.forwards), 4),
        *strikes,
        column(
            f"volatility_{unit[0]}",
            f"Volatility ({'bp' if normal else '%'})",
            np.where(strip.expiries > 0, unit[1] * legs[0].volatility, np.nan),
            2,
        ),
        column("expiry", "Years to fixing", strip.expiries, 4),
        column("accrual", "Accrual", strip.accruals, 6),
        column("notional", "Notional", strip.notionals, 0),
        column("discount", "Discount factor", strip.discounts, 6),
        column("intrinsic", "Intrinsic value", intrinsic, 2),
        column("dv01", "DV01", dv01, 2),
        column("vega", vega_label, vega, 2),
    )
    style: Style = "line" if size > 1 else "points"
    rates = tuple(
        Trace(own.label[:-4], "caplets", "start", own.key, style) for own in (each[3 + len(more[1])], *strikes)
    )
    worth = tuple(
        Trace(label, "caplets", "start", key, style)
        for label, key in (("Value", "value"), ("Intrinsic value", "intrinsic"))
    )
    in_money = f"On today's forwards, {count(int(np.sum(np.abs(intrinsic) > 1e-9)), 'period')} of {size} would pay."
    return Section(
        (
            Table("price", "Price", whole),
            Table("caplets", "Caplets", each),
            _implied(strip, legs, values.sum(axis=1), shift or _COMPARED_SHIFT),
        ),
        (
            Chart("Forwards and strike", "Fixed on", "Rate (%)", rates, caption=in_money),
            Chart(
                "Value by period",
                "Fixed on",
                "Value",
                worth,
                caption="The gap between the lines is what volatility adds.",
            ),
        ),
        (
            info(_RISK_NEUTRAL),
            info("DV01 is the buyer's gain if all zero rates rise by 1 bp, with the volatility unchanged."),
            *deal.notes,
        ),
        f"A {deal.name} has a risk-neutral price of {price:z,.0f} on {deal.terms.notional:,.0f}, or "
        f"{running:z.1f} basis points a year.",
        (
            Figure("Risk-neutral price", f"{price:z,.0f}"),
            Figure("Running premium", f"{running:z.1f} bp a year"),
            Figure("DV01", f"{dv01.sum():z,.1f}"),
            Figure(vega_label, f"{vega.sum():z,.1f}"),
        ),
    )
