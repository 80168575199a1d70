"""The change in a book's value and income on each of a rate model's paths."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats, Progress
from ratesdesk.quant.alm._kernel_arrays import QUARTERS
from ratesdesk.quant.alm._revaluation import Revaluation
from ratesdesk.quant.simulation import RateModel, Sampling, simulate_blocks


@dataclass(frozen=True, eq=False, kw_only=True)
class ZeroRateModel:
    """A rate model, with the means to read its rates as zero rates."""

    model: RateModel
    tenors: Floats  # in years, every quarter from the first
    to_zeros: Callable[[Floats], Floats]  # turns the model's rates (series, path) into zero rates (tenor, path)


class SimulatedChanges(NamedTuple):
    """By path."""

    value: Floats
    income: Floats

    @property
    def failed_paths(self) -> int:
        """How many paths give no finite change, as when no curve fits their rates."""
        return int(np.sum(~(np.isfinite(self.value) & np.isfinite(self.income))))


def simulate_changes(
    book: Revaluation, rates: ZeroRateModel, horizon: float, sampling: Sampling, progress: Progress
) -> SimulatedChanges:
    """Applies each path's change in zero rates over `horizon` years to today's book.

    Income is for one year whatever the horizon, and follows the path's three-month rate quarter by quarter.
    """
    start_zeros = rates.to_zeros(rates.model.start[:, None])
    times = np.union1d(np.arange(1, QUARTERS + 1) / 4, horizon)

    def walk(block: slice, rng: np.random.Generator) -> Iterator[Floats]:
        """It has one step, with two series: the changes in value and in income."""
        paths = block.stop - block.start
        short_shifts = [np.zeros(paths)]  # today, and then at each of the times
        for time, simulated in zip(times, rates.model.simulate(times, paths, rng), strict=True):
            shifts = rates.to_zeros(simulated) - start_zeros
            short_shifts.append(shifts[0])
            if time == horizon:
                value_changes = book.value_changes(rates.tenors, shifts, progress)
        quarterly_means = np.add(short_shifts[:QUARTERS], short_shifts[1 : QUARTERS + 1]) / 2
        yield np.array([value_changes, book.income_changes(quarterly_means)])

    only_step = np.zeros(1, int)
    value, income = simulate_blocks(walk, 2, only_step, sampling, progress)[0]
    return SimulatedChanges(value=value, income=income)
