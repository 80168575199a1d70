"""The market in which a book is valued: a curve for each currency, and one volatility."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.alm._calendar import Calendar
from ratesdesk.quant.alm._shocks import Shock
from ratesdesk.quant.curves import Curve

BP = 1e-4
_SHORT_TENOR = 0.25  # years: all that reprices within the year follows the rate for this tenor

ZeroRates = Callable[[Floats], Floats]  # continuously compounded, at times in years


def extended_zero_rates(curve: Curve, reach: float) -> ZeroRates:
    """The zero rates of a curve that keeps its last forward rate past `reach` years."""

    def zero_rates(years: Floats) -> Floats:
        years = np.maximum(years, 1e-6)
        within_reach = np.minimum(years, reach)
        last_forward = curve.forward(reach - 1e-9)
        return (last_forward * (years - within_reach) - curve.log_discount(within_reach)) / years

    return zero_rates


def simple_rates(zero_rates: ZeroRates, years: Floats) -> Floats:
    """The rates without compounding for periods that start today, which is how an index is fixed."""
    return np.expm1(zero_rates(years) * years) / years


@dataclass(frozen=True, eq=False, kw_only=True)
class Market:
    calendar: Calendar
    curves: Sequence[ZeroRates]  # one for each currency
    volatility: float  # Bachelier's, as a decimal a year, for embedded caps and floors

    def short_rates(self) -> Floats:
        """Each currency's three-month zero rate."""
        return np.array([curve(np.array([_SHORT_TENOR]))[0] for curve in self.curves])

    def short_rate_shifts(self, shock: Shock) -> Floats:
        """What a shock adds to each currency's short rate."""
        tenor = np.array([_SHORT_TENOR])
        return np.array([shock.shift(currency, tenor, curve(tenor))[0] for currency, curve in enumerate(self.curves)])

    def discounts(self, years: Floats, shocks: Sequence[Shock]) -> Floats:
        """Discount factors by (currency, time, shock)."""
        table = np.empty((len(self.curves), len(years), len(shocks)))
        for currency, curve in enumerate(self.curves):
            zeros = curve(years)
            for number, shock in enumerate(shocks):
                table[currency, :, number] = np.exp(-years * (zeros + shock.shift(currency, years, zeros)))
        return table
