"""One date's curve, with the quotes that it was fitted to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ratesdesk.core import Array, Floats, percent
from ratesdesk.quant import Quotes
from ratesdesk.quant.curves import OneCurve, quarterly, smoothness, whole_quarters


@dataclass(frozen=True, eq=False)
class Fit:
    label: str
    row: int  # of the market's rates
    date: np.datetime64
    curve: OneCurve
    exact: bool  # whether its method reprices every quote that it fits
    quotes: Quotes  # every quote of the date
    quoted: Array  # which of the market's series those are
    used: Array  # which of the quotes were fitted
    reach: float  # the years out to which the curve is shown and used

    @property
    def tenors(self) -> Floats:
        return self.quotes.maturities

    @property
    def used_tenors(self) -> Floats:
        return self.tenors[self.used]

    @cached_property
    def errors_bp(self) -> Floats:
        """The curve's rate less each quote, whether that was fitted or not."""
        return (self.quotes.implied(self.curve) - self.quotes.rates) * 1e4

    @property
    def used_errors_bp(self) -> Floats:
        return self.errors_bp[self.used]

    @property
    def rms_error_bp(self) -> float:
        return float(np.sqrt(np.mean(self.used_errors_bp**2)))

    @property
    def largest_error_bp(self) -> float:
        return float(np.abs(self.used_errors_bp).max())

    @cached_property
    def forwards_pct(self) -> Floats:
        """The forward rates on a fine grid, as far as the last quote that was fitted."""
        return percent(self.curve.forward(np.linspace(0, self.used_tenors[-1], 400)))

    @cached_property
    def smoothness(self) -> float:
        """The statistic Z over the quoted maturities, with forwards in percent."""
        quarters = max(whole_quarters(self.tenors[-1]), 1)
        return float(smoothness(100 * quarterly(self.curve, quarters).forwards))
