"""The maximum-smoothness forward curve (Adams and van Deventer 1994; van Deventer and Imai 1996)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core._arrays import Floats
from ratesdesk.core._errors import InputError
from ratesdesk.core._tenors import tenor_name
from ratesdesk.quant.curves._curve import Curve
from ratesdesk.quant.curves._quotes import Quotes

_TOLERANCE = 1e-13  # in price, on a face value of 1
_MOST_ITERATIONS = 50


@dataclass(frozen=True, eq=False)
class _SplineCurve(Curve):
    _integral: Any  # of the forward rate
    _last: float

    def log_discount(self, years: ArrayLike) -> Floats:
        t = np.asarray(years, dtype=float)
        inside = np.minimum(t, self._last)
        return -self._integral(inside) - self.forward(self._last) * (t - inside)

    def forward(self, years: ArrayLike) -> Floats:
        return self._integral(np.minimum(years, self._last), 1)


def _integral_spline(maturities: Floats, integrals: Floats) -> Any:
    """The quintic spline through ∫f. Its derivative f is a quartic with three continuous derivatives.

    The ends are f″(0) = f‴(0) = 0 and f′(T) = f‴(T) = 0.
    """
    zero = np.zeros(integrals.shape[1:])
    ends = ([(3, zero), (4, zero)], [(2, zero), (4, zero)])
    values = np.concatenate([zero[None], integrals])
    return scipy.interpolate.make_interp_spline(np.append(0.0, maturities), values, k=5, bc_type=ends)


def fit_max_smoothness(quotes: Quotes) -> Curve:
    """The forward curve f with the least ∫f″² that reprices every quote; flat beyond the last one.

    ∫f is linear in its values at the maturities, so Newton's method solves for those.
    """
    maturities = quotes.maturities
    times, amounts = quotes._cash_flows()
    weights = _integral_spline(maturities, np.eye(len(maturities)))(times)
    integrals = np.log1p(np.clip(quotes.rates, -0.5, 10)) * maturities
    with np.errstate(all="ignore"):
        errors = first_errors = amounts @ np.exp(-weights @ integrals) - 1
        for _ in range(_MOST_ITERATIONS):
            if np.abs(errors).max() < _TOLERANCE:
                return _SplineCurve(_integral_spline(maturities, integrals), maturities[-1])
            if not np.isfinite(errors).all():
                break
            step = np.linalg.lstsq((amounts * np.exp(-weights @ integrals)) @ weights, errors)[0]
            integrals = integrals + step / max(1.0, np.abs(step).max())
            errors = amounts @ np.exp(-weights @ integrals) - 1
    worst = int(np.argmax(np.nan_to_num(np.abs(first_errors if np.isnan(errors).all() else errors), nan=np.inf)))
    raise InputError(
        f"No curve reprices these quotes. The worst is {tenor_name(maturities[worst])} at "
        f"{quotes.rates[worst]:.4%}: check it, its neighbours and the unit."
    )
