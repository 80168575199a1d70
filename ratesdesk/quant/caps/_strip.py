"""A cap or floor on a market rate as a strip of caplets: its dates, its value by formula, and its risk."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Array, Floats, InputError, add_years
from ratesdesk.quant.caps._formulas import bachelier_caplet, black_caplet

ROLLS = {"modified-following": "Modified following", "following": "Following", "none": "Not adjusted"}


def schedule(start: np.datetime64, maturity: np.datetime64, months: int, roll: str, holidays: Sequence[date]) -> Array:
    """The edges of the periods, each counted from the start. The last period may be short."""
    edges = add_years(np.array([start]), np.arange((maturity - start).astype(int) // (28 * months) + 1) * months / 12)
    edges = np.append(edges[(edges < maturity - 3) | (edges == start)], maturity)  # no last period of a day or two
    if roll == "none":
        return edges
    rule = "modifiedfollowing" if roll == "modified-following" else "following"
    return np.unique(np.busday_offset(edges, 0, rule, holidays=np.array(holidays, dtype="datetime64[D]")))  # type: ignore[call-overload]


def curve_years(today: np.datetime64, dates: Array) -> Floats:
    """Dates as times on a fitted curve, where a month is 1/12 year. Past dates are at 0."""
    months = np.arange(max((dates.max() - today).astype(int), 0) // 28 + 2) / 12
    return np.interp(dates.astype(float), add_years(np.array([today]), months).astype(float), months)


@dataclass(frozen=True, eq=False)
class Strip:
    """A caplet is fixed at the start of its period, and paid at the end."""

    accruals: Floats
    notionals: Floats
    expiries: Floats  # years until the fixing; 0 where the rate is known
    starts: Floats  # on the curve
    ends: Floats
    log_discount: Callable[[Floats], Floats]
    fixing: float | None = None  # of the first caplet, where it is not read from the curve

    @property
    def discounts(self) -> Floats:
        return np.exp(self.log_discount(self.ends))

    @property
    def forwards(self) -> Floats:
        forwards = np.expm1(self.log_discount(self.starts) - self.log_discount(self.ends)) / self.accruals
        return forwards if self.fixing is None else np.append(self.fixing, forwards[1:])

    @property
    def annuities(self) -> Floats:
        return self.notionals * self.accruals * self.discounts

    @property
    def swap_rate(self) -> float:
        """The strike at which the cap and the floor are worth the same."""
        return float(self.annuities @ self.forwards / self.annuities.sum())

    def moved(self, change: float) -> "Strip":
        """With all continuous zero rates moved by `change`. A rate that is known stays."""
        fixing = float(self.forwards[0]) if self.expiries[0] <= 0 else None
        return replace(self, log_discount=lambda years: self.log_discount(years) - change * years, fixing=fixing)


class Leg(NamedTuple):
    """A cap or a floor, priced by Black's formula, or by Bachelier's where `shift` is None."""

    floor: bool
    strike: float
    sign: int  # −1 for a collar's floor
    volatility: Floats | float = 0.0
    shift: Floats | float | None = None

    def values(self, strip: Strip) -> Floats:
        terms = strip.forwards, self.strike, strip.expiries, self.volatility
        if self.shift is None:
            return strip.annuities * bachelier_caplet(*terms, floorlet=self.floor)
        return strip.annuities * black_caplet(*terms, shift=self.shift, floorlet=self.floor)

    def dv01(self, strip: Strip) -> Floats:
        """The gain from a rise of one basis point in all zero rates, with the volatility unchanged."""
        return (self.values(strip.moved(1e-8)) - self.values(strip.moved(-1e-8))) * 1e-4 / 2e-8

    def vega(self, strip: Strip) -> Floats:
        """The gain from a rise of one point in Black's volatility, or of one basis point in Bachelier's."""
        unit = 1e-4 if self.shift is None else 0.01
        return (self._replace(volatility=self.volatility + 1e-5 * unit).values(strip) - self.values(strip)) / 1e-5

    def implied(self, strip: Strip, price: float, caplet: int | slice = slice(None)) -> float:
        """The one volatility at which these caplets are worth `price`; NaN if none is."""

        def gap(volatility: float) -> float:
            return float(np.sum(self._replace(volatility=volatility).values(strip)[caplet])) - price

        highest = 1.0 if self.shift is None else 20.0
        try:
            if gap(0) > -1e-13 * strip.annuities[caplet].sum() or gap(highest) < 0:
                return np.nan
        except InputError:  # Black's formula on a negative forward
            return np.nan
        return float(scipy.optimize.brentq(gap, 0, highest, xtol=1e-14))
