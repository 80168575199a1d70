"""A book under thousands of curves at once. Cash flows are discounted in full; options are read from tables."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ratesdesk.core import Floats, Progress
from ratesdesk.quant.alm._calendar import neighbours
from ratesdesk.quant.alm._legs import Legs
from ratesdesk.quant.alm._valuation import Setting, embedded, rate_changes, value_book

if TYPE_CHECKING:
    from ratesdesk.quant.alm._kernel import Caplets

_SHIFTS = 0.01 * np.sinh(np.linspace(-5.3, 5.3, 107))  # to ±100%; 10 bp apart near zero, and 22 bp at 2%
_PATHS = 100  # discounted at a time


@dataclass(frozen=True, eq=False)
class Revaluation:
    years: Floats
    values: Floats  # today's, of the cash flows at those times
    options: dict[tuple[int, int], Floats]  # by quarter of fixing and quarters to payment: values at each shift
    income: Floats  # (quarter, shift)

    @classmethod
    def of(cls, legs: Legs, setting: Setting, progress: Progress) -> "Revaluation":
        parts: list[tuple[int, dict[tuple[int, int], Floats]]] = []
        times = setting.calendar.years

        def tabulate(own: Legs, caplets: "Caplets", forwards: Floats, weights: Floats) -> None:
            fixing = times[caplets.fixing]
            quarters = np.maximum(np.round(4 * (times[caplets.payment] - fixing)), 1)
            groups, places = np.unique(np.floor(4 * fixing) * 1_000 + quarters, return_inverse=True)
            table = np.empty((len(groups), len(_SHIFTS)))
            for number, shift in enumerate(_SHIFTS):
                progress.check()
                moved = forwards + np.expm1(shift * (times[caplets.payment] - fixing)) * (
                    forwards + 1 / caplets.accrual
                )
                table[:, number] = np.bincount(
                    places, weights * embedded(own, caplets.leg, moved, fixing, setting.volatility)
                )
            parts.append(
                (own.position[0], {divmod(int(key), 1_000): row for key, row in zip(groups, table, strict=True)})
            )

        book = value_book(legs, setting, [], progress, observer=tabulate)
        options: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(len(_SHIFTS)))
        for _, part in sorted(parts, key=lambda own: own[0]):  # in one order, whichever thread ended first
            for key, row in part.items():
                options[key] += row
        at, short_rates = setting.calendar.discounted_at, setting.short_rates()
        years, places = np.unique(at, return_inverse=True)
        discounts = np.exp(-at * np.array([curve(at) for curve in setting.curves]))
        values = np.bincount(places, (book.daily * discounts).sum(axis=0))
        income = np.array([rate_changes(legs, short_rates, shift) @ book.quarterly for shift in _SHIFTS]).T
        return cls(years[values != 0], values[values != 0], dict(options), income)

    def value_changes(self, tenors: Floats, shifts: Floats, progress: Progress) -> Floats:
        """`shifts` (tenors, paths) of zero rates are linear between tenors, and flat beyond."""

        def log_moves(years: Floats, paths: slice = slice(None)) -> Floats:
            below, weight = neighbours(years, tenors)
            low, high = shifts[below, paths], shifts[below + 1, paths]
            return -years[:, None] * (low + weight[:, None] * (high - low))

        changes = np.empty(shifts.shape[1])
        for first in range(0, len(changes), _PATHS):
            progress.check()
            paths = slice(first, first + _PATHS)
            changes[paths] = self.values @ np.expm1(log_moves(self.years, paths))
        for (quarter, length), table in self.options.items():
            fixed, paid = log_moves((quarter + np.array([0.5, 0.5 + length])) / 4)
            changes += np.exp(paid) * np.interp((fixed - paid) * 4 / length, _SHIFTS, table) - table[len(table) // 2]
        return changes

    def income_changes(self, shifts: Floats) -> Floats:
        """`shifts` (quarters, paths) are the short rate's mean change over each of the first four."""
        return np.sum([np.interp(own, _SHIFTS, table) for own, table in zip(shifts, self.income, strict=True)], axis=0)
