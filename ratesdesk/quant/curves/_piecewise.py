"""Curves that are pieced together from segments. A segment runs from one maturity, or from 0, to the next."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.curves._curve import Curves


@dataclass(frozen=True, eq=False)
class PiecewiseCurves(Curves):
    maturities: Floats
    knots: Floats  # I at the maturities, as (dates, maturities)

    def widths(self) -> Floats:
        """The length of each segment, in years."""
        return np.diff(self.maturities, prepend=0.0)

    def mean_forwards(self) -> Floats:
        """The mean forward rate over each segment, as (dates, segments)."""
        return np.diff(self.knots, prepend=0.0) / self.widths()

    def segments_of(self, times: Floats) -> Array:
        """The segment of each time. A maturity belongs to the segment that it ends, and later times to the last."""
        return np.minimum(np.searchsorted(self.maturities, times - 1e-10), len(self.maturities) - 1)

    def to_plain(self) -> dict[str, Any]:
        return {"maturities": self.maturities.tolist(), "integrals": self.knots[0].tolist()}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        return cls(maturities=np.array(plain["maturities"]), knots=np.array([plain["integrals"]]))


def linear_weights(maturities: Floats, times: Floats, *, with_origin: bool = False) -> Floats:
    """The weights, as (maturities, times), that interpolate linearly and continue the last segment's line.

    The value at time 0 is taken to be zero, unless `with_origin` gives it a first row of weights.
    """
    nodes = np.append(0.0, maturities)
    right = np.clip(np.searchsorted(nodes, times), 1, len(maturities))
    left = right - 1
    share = (times - nodes[left]) / np.diff(nodes)[left]
    columns = np.arange(len(times))
    weights = np.zeros((len(nodes), len(times)))
    weights[right, columns] = share
    weights[left, columns] = 1 - share
    return weights if with_origin else weights[1:]
