"""Each day after the valuation date: its time on the curve, its bucket and its key rates."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Floats, add_years

LONGEST = 100  # years
_ENDS = np.array([1 / 12, 0.25, 0.5, 0.75, 1, 1.5, *range(2, 11), 15, 20])  # after the overnight bucket
BUCKETS = ("O/N", "1M", "3M", "6M", "9M", "1Y", "1.5Y", *(f"{own:g}Y" for own in _ENDS[6:]), "Over 20Y")
MIDPOINTS = np.array([0.0028, 0.0417, 0.1667, 0.375, 0.625, 0.875, 1.25, 1.75, *np.arange(2.5, 10), 12.5, 17.5, 25])
KEY_RATES = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])


@dataclass(frozen=True, eq=False)
class Calendar:
    today: np.datetime64
    years: Floats  # a month counts 1/12, as it does on a fitted curve
    buckets: Array
    discounted_at: Floats  # the same times, or their buckets' midpoints

    @classmethod
    def of(cls, today: np.datetime64, last: np.datetime64, *, bucketed: bool = False) -> "Calendar":
        months = np.arange(12 * LONGEST + 2) / 12
        edges = (add_years(np.array([today]), months) - today).astype(int)
        years = np.interp(np.arange(max(int((last - today).astype(int)), 366) + 1), edges, months)
        buckets = 1 + np.searchsorted(_ENDS, years - 1e-9)
        buckets[:2] = 0
        return cls(today, years, buckets, MIDPOINTS[buckets] if bucketed else years)

    def days(self, dates: Array) -> Array:
        return (dates - self.today).astype(np.int64)


def neighbours(years: Floats, nodes: Floats) -> tuple[Array, Floats]:
    """For linear interpolation, flat at both ends: the node below each time, and the weight of the next."""
    place = np.interp(years, nodes, np.arange(len(nodes)))
    below = np.minimum(place.astype(np.int64), len(nodes) - 2)
    return below, place - below
