"""The maximum-smoothness forward curve (Adams and van Deventer 1994; van Deventer and Imai 1996)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from ratesdesk.core import Floats, InputError
from ratesdesk.quant.curves._curve import Curves, Method
from ratesdesk.quant.curves._exact import solve_knots
from ratesdesk.quant.curves._instruments import Instruments


@dataclass(frozen=True, eq=False)
class _Splines(Curves):
    """I = ∫f is a quintic spline, linear in its values at the maturities and in f(0)."""

    basis: Any
    last: float
    knots: Floats
    short_rate: float

    def weights(self, times: Floats) -> Floats:
        inside = np.minimum(times, self.last)
        return self.basis(inside).T + np.outer(self.basis(self.last, 1), times - inside)

    def integral(self, times: Floats) -> Floats:
        weights = self.weights(times)
        return self.knots @ weights[:-1] + self.short_rate * weights[-1]

    def forward(self, times: Floats) -> Floats:
        weights = self.basis(np.minimum(times, self.last), 1).T
        return self.knots @ weights[:-1] + self.short_rate * weights[-1]


@dataclass(frozen=True, kw_only=True)
class MaxSmoothness(Method):
    """The forward curve f with the least ∫f″² that reprices every quote; flat beyond the last one.

    f is a quartic between maturities, with three continuous derivatives. At the start f″ = f‴ = 0; a known
    `short_rate`, f(0), replaces f‴ = 0. At the end f‴ = 0, and `long_end` is "flat" (f′ = 0) or "free" (f″ = 0).
    """

    long_end: str = "flat"
    short_rate: float | None = None
    _title = "Maximum smoothness"

    def __post_init__(self) -> None:
        if self.long_end not in ("flat", "free"):
            raise InputError("The long end must be flat or free.", setting="long_end")

    def _fit(self, instruments: Instruments) -> Curves:
        maturities, size = instruments.maturities, len(instruments.maturities)
        zero, unit = np.zeros(size + 1), np.eye(size + 1)
        start = [(3, zero), (4, zero) if self.short_rate is None else (1, unit[-1])]
        free = self.long_end == "free" and (size > 1 or self.short_rate is not None)  # one quote fixes no slope
        ends = (start, [(3 if free else 2, zero), (4, zero)])
        basis = scipy.interpolate.make_interp_spline(
            np.append(0.0, maturities), np.vstack([zero, unit[:-1]]), k=5, bc_type=ends
        )
        splines = _Splines(basis, maturities[-1], np.empty((0, size)), self.short_rate or 0.0)
        weights = splines.weights(instruments.times)

        def with_short_rate(knots: Floats) -> Floats:
            return knots @ weights[:-1] + splines.short_rate * weights[-1]

        return replace(
            splines, knots=solve_knots(instruments, weights[:-1], with_short_rate if self.short_rate else None)
        )
