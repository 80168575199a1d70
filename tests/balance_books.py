"""Positions as rows of a sheet, and the same built in QuantLib."""

from datetime import date, timedelta

import numpy as np

from ratesdesk.core._resources import shipped
from tests.helpers import quantlib_day_counts

BANK = shipped("resources", "samples", "simulated_bank.xlsx")
TODAY = date(2024, 1, 15)
TENORS, ZEROS = np.array([1, 2, 5, 10, 40]), np.array([0.04, 0.036, 0.031, 0.033, 0.03])
CURVE = f"Date,{','.join(f'{own}Y (%)' for own in TENORS)}\n{TODAY},{','.join(f'{100 * own:g}' for own in ZEROS)}\n"
AS_ZEROS = "--quotes=zero", "--method=bootstrap"
_HEADERS = {
    "rate": "Rate (%)",
    "spread": "Spread (bp)",
    "life": "Life (years)",
    **{
        own: f"{own} (%)"
        for own in ("fixing", "cap", "floor", "prepayment", "redemption", "core_share", "pass_through")
    },
}


def position(**terms):
    usual = {"type": "loan", "currency": "EUR", "notional": 1e6, "rate_type": "fixed", "rate": 4, "frequency": "12M"}
    return usual | {"maturity": date(2029, 1, 15), "day_count": "30/360"} | terms


def sight(**terms):
    usual = {"type": "NMD", "currency": "EUR", "notional": 1e6, "rate": 0, "category": "retail transactional"}
    return usual | {"core_share": 80, "life": 3} | terms


def as_sheet(positions):
    keys = list(dict.fromkeys(key for own in positions for key in own))
    return [[_HEADERS.get(key, key) for key in keys], *([own.get(key) for key in keys] for own in positions)]


def simulated_positions(size, seed=1):
    """Fixed bonds and amortising loans, floaters with and without caps, and swaps, to 30 years."""
    rng = np.random.default_rng(seed)
    kinds = (
        {"type": "bond"},
        {"repayment": "linear"},
        {"repayment": "annuity", "frequency": "1M"},
        {"type": "deposit"},
        {"rate_type": "floating", "spread": 150, "repayment": "linear", "frequency": "3M"},
        {"rate_type": "floating", "spread": 100, "cap": 6, "floor": 1.5, "frequency": "6M"},
        {"type": "swap", "side": "pay fixed", "index": "3M", "fixing": 3.9, "spread": 10},
        {"type": "bond", "start": TODAY - timedelta(9)},
    )
    for number in range(size):
        yield (
            position(
                notional=1000 * int(rng.integers(100, 2000)),
                rate=int(rng.integers(200, 600)) / 100,
                maturity=TODAY + timedelta(int(rng.integers(1, 30 * 365))),
                frequency=("3M", "6M", "12M")[rng.integers(3)],
                day_count=("30/360", "act/360", "act/365", "act/act", "30e/360")[rng.integers(5)],
            )
            | kinds[number % len(kinds)]
        )


class InQuantLib:
    """Log-linear between the monthly anniversaries of today, as the bootstrap of zero quotes is."""

    def __init__(self, ql):
        self.ql, self.today, self.handle = ql, ql.Date.from_date(TODAY), ql.RelinkableYieldTermStructureHandle()
        ql.Settings.instance().evaluationDate = self.today
        self.volatility = ql.SimpleQuote(0.01)
        self.options = ql.BachelierCapFloorEngine(self.handle, ql.QuoteHandle(self.volatility))
        self.engine = ql.DiscountingSwapEngine(self.handle)
        self.counts = quantlib_day_counts(ql)
        self.counts["30/360"] = self.counts["30/360-bond"]

    def shock(self, shift, volatility):
        ql, years = self.ql, np.arange(481) / 12
        logs = np.interp(years, [0, *TENORS], [0, *(TENORS * ZEROS)]) + shift(years) * years
        dates = [self.today + ql.Period(own, ql.Months) for own in range(481)]
        self.handle.linkTo(ql.DiscountCurve(dates, np.exp(-logs).tolist(), ql.Actual365Fixed()))
        self.volatility.setValue(volatility)

    def _dates(self, own, period):
        ql, start = self.ql, self.ql.Date.from_date(own.get("start", date(2022, 1, 1)))
        rule = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
        dates = ql.Schedule(start, ql.Date.from_date(own["maturity"]), ql.Period(period), *rule)
        return dates.after(dates.previousDate(self.today + 1))

    def _floating(self, own, period, dates, balances, current):
        """The current coupon, and those still to be fixed."""
        ql, count = self.ql, self.counts[own["day_count"]]
        known = ql.FixedRateLeg(dates.until(dates[1]), count, balances[:1], [current], ql.Unadjusted)
        if len(dates) == 2:
            return known, ()
        index = ql.IborIndex(
            "index", ql.Period(period), 0, ql.EURCurrency(), ql.NullCalendar(), ql.Unadjusted, False, count, self.handle
        )
        later = ql.Schedule(dates.dates()[1:])
        return known, ql.IborLeg(balances[1:], later, index, count, ql.Unadjusted, spreads=[own["spread"] / 1e4])

    def build(self, own):
        """Instruments, each with its sign."""
        ql, dates, rate = self.ql, self._dates(own, own["frequency"]), own["rate"] / 100
        size, periodic, left = len(dates) - 1, rate * int(own["frequency"][:-1]) / 12, np.arange(len(dates))[::-1]
        shares = {"linear": left / size, "annuity": (1 - (1 + periodic) ** -left) / (1 - (1 + periodic) ** -size)}
        balances, options = (float(own["notional"]) * shares.get(own.get("repayment"), left > 0)).tolist(), []
        if own["rate_type"] == "floating":
            legs = list(self._floating(own, own["frequency"], dates, balances[:-1], rate))
            if "cap" in own and legs[1]:
                options = [(-1, ql.Collar(legs[1], [own["cap"] / 100], [own["floor"] / 100]))]
                options[0][1].setPricingEngine(self.options)
        else:
            legs = [ql.FixedRateLeg(dates, self.counts[own["day_count"]], balances[:-1], [rate], ql.Unadjusted)]
        if own["type"] == "swap":
            dates, current = self._dates(own, own["index"]), own["fixing"] / 100 + own["spread"] / 1e4
            legs += self._floating(own, own["index"], dates, [float(own["notional"])] * (len(dates) - 1), current)
        else:
            repaid = zip(-np.diff(balances), dates.dates()[1:], strict=True)
            legs.append([ql.SimpleCashFlow(float(amount), day) for amount, day in repaid if amount])
        paid = [own["type"] == "deposit" or (own["type"] == "swap" and not number) for number in range(len(legs))]
        whole = ql.Swap(legs, paid)
        whole.setPricingEngine(self.engine)
        return [(1, whole), *options]

    @staticmethod
    def values(built):
        return np.array([sum(sign * own.NPV() for sign, own in parts) for parts in built])
