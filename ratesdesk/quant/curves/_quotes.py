"""Market quotes, and the conventions that say what they mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import DAY_COUNTS, Array, Floats, InputError, frozen, listing
from ratesdesk.quant.curves._curve import Curve
from ratesdesk.quant.curves._instruments import COMPOUNDINGS, KINDS, Conventions, Instruments


@dataclass(frozen=True, eq=False, init=False)
class Quotes:
    """Rates by maturity for one date; or a row of them for each date of a history, NaN where not quoted.

    `kind` is one for all, or one a maturity. A `par` quote is a bond or swap worth 1 with `coupons` coupons
    a year, counted back from maturity. Each is rate × accrual; if `effective`, the rate is first converted
    from annual compounding (Vojtek, eq. 2.2). A `deposit` pays simple interest at maturity. A `zero` rate
    follows `compounding`.

    Without a day count, a period accrues its length in years. With `day_count` (par and zero) or
    `deposit_day_count`, it accrues between unadjusted dates counted from `date`. Either way the curve's own
    time counts a month as 1/12 year.
    """

    maturities: Floats
    rates: Floats
    kinds: Array
    _conventions: Conventions
    _dates: Array | None

    def __init__(
        self,
        maturities: ArrayLike,
        rates: ArrayLike,
        *,
        kind: str | Sequence[str] = "par",
        coupons: int = 2,
        compounding: str = "continuous",
        effective: bool = False,
        day_count: str | None = None,
        deposit_day_count: str | None = None,
        date: object = None,
    ) -> None:
        years, values = frozen(maturities), frozen(rates)
        kinds = frozen([kind] * years.size if isinstance(kind, str) else kind, object)
        if years.ndim != 1 or not len(years) or values.ndim > 2 or not years.shape == values.shape[-1:] == kinds.shape:
            raise InputError("A curve needs at least one quote, and one rate and kind for each maturity.")
        if not (np.isfinite(years) & (years > 0)).all() or np.isinf(values).any():
            raise InputError("Maturities must be above zero, and rates finite.")
        if values.ndim == 1 and np.isnan(values).any():
            raise InputError("Every rate must be a number.")
        counts = [own for own in (day_count, deposit_day_count) if own]
        for given, allowed in ((kinds, KINDS), ([compounding], COMPOUNDINGS), (counts, DAY_COUNTS)):
            if unknown := set(given) - set(allowed):
                raise InputError(f"'{min(unknown)}' is not one of {listing(allowed, 12, 'or')}.")
        if coupons < 1 or (counts and 12 % coupons):
            raise InputError(
                "Coupons must be 1 or more a year; with a day count, 1, 2, 3, 4, 6 or 12.", setting="coupons"
            )
        dates = None if date is None else frozen(np.atleast_1d(np.asarray(date)), "datetime64[D]")
        if counts and (dates is None or len(dates) != len(np.atleast_2d(values))):
            raise InputError("A day count needs the date of each row of quotes.")
        conventions = Conventions(coupons, compounding, effective, day_count, deposit_day_count)
        self.__dict__.update(maturities=years, rates=values, kinds=kinds, _conventions=conventions, _dates=dates)

    def implied(self, curve: Curve) -> Floats:
        """The quotes that `curve` gives, in the same order and conventions."""
        instruments = self._instruments(np.arange(len(np.atleast_2d(self.rates))), np.arange(len(self.kinds)))
        integrals = np.atleast_2d(-curve.log_discount(instruments.times))
        beyond = np.isnan(integrals[:, instruments.ends])  # a date of a history may stop short
        implied = instruments.implied(np.nan_to_num(integrals))
        return np.where(beyond, np.nan, implied).reshape(self.rates.shape)

    def _par_rates(self, curve: Curve, years: Floats) -> Floats:
        """One date's par rates in these quotes' conventions. With a day count, whole months are interpolated."""
        grid = np.unique(np.maximum(np.round(years * 12), 1)) / 12 if self._conventions.day_count else years
        kinds, rates = np.full(len(grid), "par"), np.zeros((1, len(grid)))
        bonds = Instruments.build(grid, kinds, rates, self._dates, self._conventions)
        return np.interp(years, grid, bonds.implied(-curve.log_discount(bonds.times)[None])[0])

    def _instruments(self, rows: Array, columns: Array) -> Instruments:
        rates = np.atleast_2d(self.rates)[rows][:, columns]
        dates = None if self._dates is None else self._dates[rows]
        return Instruments.build(self.maturities[columns], self.kinds[columns], rates, dates, self._conventions)
