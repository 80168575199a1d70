"""The cash flows behind the quotes of many dates that share their tenors.

Whatever the method, a curve reaches these only as I = ∫f = −ln P at the payment times.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats, add_years, year_fraction
from ratesdesk.quant.curves._schedule import payment_grid

KINDS = ("par", "zero", "deposit")
_PERIODS_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
COMPOUNDINGS = ("continuous", *_PERIODS_A_YEAR, "simple")


class Conventions(NamedTuple):
    coupons: int
    compounding: str
    effective: bool
    day_count: str | None
    deposit_day_count: str | None


@dataclass(frozen=True, eq=False)
class Instruments:
    """Each is worth 1 = coupon · Σ accrual · P + redemption · P(maturity)."""

    maturities: Floats
    rates: Floats  # (dates, quotes)
    times: Floats
    ends: Array  # the position of each maturity in `times`
    accruals: Floats  # (dates, quotes, times); one row for all dates where there is no day count
    compounded: Array  # which are zero rates other than simple ones; these have no coupon
    effective: Array  # which are par rates stated with annual compounding
    conventions: Conventions

    @classmethod
    def build(
        cls, maturities: Floats, kinds: Array, rates: Floats, dates: Array | None, conventions: Conventions
    ) -> "Instruments":
        par, deposit = kinds == "par", kinds == "deposit"
        times, plain, ends = payment_grid(maturities, np.where(par, 1 / conventions.coupons, maturities))
        accruals = plain[None]
        if dates is not None and (conventions.day_count or conventions.deposit_day_count):
            accruals = np.repeat(accruals, len(dates), axis=0)
            paid = add_years(dates[:, None], np.append(times, 0.0))  # today is last, at position -1
            for quote, own in enumerate(plain):
                if day_count := conventions.deposit_day_count if deposit[quote] else conventions.day_count:
                    slots = np.flatnonzero(own)
                    starts = np.append(-1, slots[:-1])
                    accruals[:, quote, slots] = year_fraction(paid[:, starts], paid[:, slots], day_count)
        compounded = (kinds == "zero") & (conventions.compounding != "simple")
        return cls(maturities, rates, times, ends, accruals, compounded, par & conventions.effective, conventions)

    def take(self, rows: Array | slice) -> "Instruments":
        accruals = self.accruals[rows] if len(self.accruals) > 1 else self.accruals
        return replace(self, rates=self.rates[rows], accruals=accruals)

    @property
    def _terms(self) -> Floats:
        return self.accruals[:, np.arange(len(self.ends)), self.ends]

    def payments(self) -> tuple[Floats, Floats]:
        """The coupon rate and the redemption, each (dates, quotes)."""
        coupons, redemption = self.rates.copy(), np.ones(self.rates.shape)
        if self.effective.any():
            m = self.conventions.coupons
            coupons[:, self.effective] = m * np.expm1(np.log1p(self.rates[:, self.effective]) / m)
        if self.compounded.any():
            m, own = _PERIODS_A_YEAR.get(self.conventions.compounding, 0), self.rates[:, self.compounded]
            continuous = m * np.log1p(own / m) if m else own
            redemption[:, self.compounded] = np.exp(continuous * self._terms[:, self.compounded])
            coupons[:, self.compounded] = 0
        return coupons, redemption

    def cash_flows(self) -> Floats:
        """(dates, quotes, times)."""
        coupons, redemption = self.payments()
        flows = coupons[:, :, None] * self.accruals
        flows[:, np.arange(len(self.ends)), self.ends] += redemption
        return flows

    def annuities(self, discount: Floats) -> Floats:
        if len(self.accruals) == 1:
            return discount @ self.accruals[0].T
        return (self.accruals @ discount[:, :, None])[:, :, 0]

    def _plain_rates(self, integrals: Floats) -> Floats:
        """Coupon rates, and continuous zero rates."""
        at_end = integrals[:, self.ends]
        return np.where(self.compounded, at_end / self._terms, -np.expm1(-at_end) / self.annuities(np.exp(-integrals)))

    def _as_quoted(self, plain: Floats) -> tuple[Floats, Floats]:
        """The quotes, and their derivatives in the plain rates."""
        quotes, slopes = plain.copy(), np.ones(plain.shape)
        if m := _PERIODS_A_YEAR.get(self.conventions.compounding):
            growth = np.exp(plain[:, self.compounded] / m)
            quotes[:, self.compounded], slopes[:, self.compounded] = m * (growth - 1), growth
        m = self.conventions.coupons
        growth = 1 + plain[:, self.effective] / m
        quotes[:, self.effective], slopes[:, self.effective] = growth**m - 1, growth ** (m - 1)
        return quotes, slopes

    def implied(self, integrals: Floats) -> Floats:
        return self._as_quoted(self._plain_rates(integrals))[0]

    def sensitivities(self, integrals: Floats) -> Floats:
        """d quote / d I, as (dates, quotes, times)."""
        discount, plain = np.exp(-integrals), self._plain_rates(integrals)
        annuities = self.annuities(discount)
        result = np.where(self.compounded, 0, plain / annuities)[:, :, None] * self.accruals * discount[:, None]
        at_end = np.where(self.compounded, 1 / self._terms, discount[:, self.ends] / annuities)
        result[:, np.arange(len(self.ends)), self.ends] += at_end
        return result * self._as_quoted(plain)[1][:, :, None]
