"""The swap bootstrap (Vojtek, eq. 2.7), with flat forwards where a payment date has no quote."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.curves._curve import Curves, Method
from ratesdesk.quant.curves._exact import hat_weights, solve_knots
from ratesdesk.quant.curves._instruments import Instruments


def average_forwards(maturities: Floats, knots: Floats) -> Floats:
    """From I at the maturities, the mean forward rate between each and the one before."""
    return np.diff(knots, prepend=0.0) / np.diff(maturities, prepend=0.0)


def segment_of(maturities: Floats, times: Floats) -> Array:
    return np.minimum(np.searchsorted(maturities, times - 1e-10), len(maturities) - 1)


@dataclass(frozen=True, eq=False)
class _FlatForwards(Curves):
    maturities: Floats
    knots: Floats

    def integral(self, times: Floats) -> Floats:
        return self.knots @ hat_weights(self.maturities, times)

    def forward(self, times: Floats) -> Floats:
        return average_forwards(self.maturities, self.knots)[:, segment_of(self.maturities, times)]

    def to_plain(self) -> dict[str, Any]:
        return {"maturities": self.maturities.tolist(), "integrals": self.knots[0].tolist()}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        return cls(np.array(plain["maturities"]), np.array([plain["integrals"]]))


@dataclass(frozen=True)
class Bootstrap(Method):
    """Each quote in turn fixes one discount factor. The forward rate is flat between quotes, and beyond."""

    _title = "Swap bootstrap"
    _form = _FlatForwards

    def _fit(self, instruments: Instruments) -> Curves:
        weights = hat_weights(instruments.maturities, instruments.times)
        return _FlatForwards(instruments.maturities, solve_knots(instruments, weights))
