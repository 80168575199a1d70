"""Market quotes, and the cash flows that each stands for."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core._arrays import Floats, frozen
from ratesdesk.core._errors import InputError
from ratesdesk.core._tenors import tenor_name
from ratesdesk.quant.curves._curve import Curve

KINDS = ("par", "zero", "deposit")
PERIODS_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
COMPOUNDINGS = ("continuous", *PERIODS_A_YEAR, "simple")


@dataclass(frozen=True, eq=False, init=False)
class Quotes:
    """Rates of one date, sorted by maturity.

    A par quote is a bond worth 1 that pays `coupons` coupons a year, counted back from maturity, with a
    short first period. A deposit pays simple interest at maturity. A zero rate follows `compounding`.
    """

    maturities: Floats
    rates: Floats
    kind: str
    coupons: int
    compounding: str

    def __init__(
        self,
        maturities: ArrayLike,
        rates: ArrayLike,
        *,
        kind: str = "par",
        coupons: int = 2,
        compounding: str = "continuous",
    ) -> None:
        years, values = np.asarray(maturities, dtype=float), np.asarray(rates, dtype=float)
        if years.ndim != 1 or years.shape != values.shape or not len(years):
            raise InputError("A curve needs at least one quote, and one rate for each maturity.")
        if not (np.isfinite(years) & (years > 0)).all() or not np.isfinite(values).all():
            raise InputError("Maturities must be above zero, and every rate must be a number.")
        if kind not in KINDS or compounding not in COMPOUNDINGS or coupons < 1:
            raise InputError(f"Kind must be one of {KINDS}, compounding one of {COMPOUNDINGS}, coupons 1+.")
        order = np.argsort(years, kind="stable")
        years, values = frozen(years[order]), frozen(values[order])
        if len(repeated := years[1:][np.diff(years) < 1e-9]):
            raise InputError(f"Two quotes have the maturity {tenor_name(repeated[0])}. Keep one of them.")
        own = {"maturities": years, "rates": values, "kind": kind, "coupons": coupons}
        self.__dict__.update(own, compounding=compounding)

    def implied(self, curve: Curve) -> Floats:
        """The quotes that `curve` gives, in the same conventions."""
        if self.kind == "zero" and self.compounding != "simple":
            zero = curve.zero(self.maturities)
            periods = PERIODS_A_YEAR.get(self.compounding)
            return periods * np.expm1(zero / periods) if periods else zero
        times, accruals, principal = self._schedule()
        discount = curve.discount(times)
        return (1 - principal @ discount) / (accruals @ discount)

    def _cash_flows(self) -> tuple[Floats, Floats]:
        """Payment times, and the amounts (quote by time) of instruments that are each worth 1."""
        times, accruals, principal = self._schedule()
        if self.kind != "zero" or self.compounding == "simple":
            return times, principal + self.rates[:, None] * accruals
        periods = PERIODS_A_YEAR.get(self.compounding)
        with np.errstate(all="ignore"):  # an absurd rate becomes NaN, which the fit names
            zero = periods * np.log1p(self.rates / periods) if periods else self.rates
            return times, principal * np.exp(zero * self.maturities)[:, None]

    def _schedule(self) -> tuple[Floats, Floats, Floats]:
        payments = []
        for maturity in self.maturities:
            periods = math.ceil(maturity * self.coupons - 1e-9) if self.kind == "par" else 1
            payments.append(maturity - np.arange(periods)[::-1] / self.coupons)
        times, slots = np.unique(np.round(np.concatenate(payments), 12), return_inverse=True)
        accruals, principal = np.zeros((2, len(payments), len(times)))
        ends = np.cumsum([len(own) for own in payments])
        for row, own in enumerate(np.split(slots, ends[:-1])):
            accruals[row, own] = np.diff(payments[row], prepend=0)
            principal[row, own[-1]] = 1
        return times, accruals, principal
