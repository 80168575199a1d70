"""The quantiles of simulated rates through time, and whether they are plausible. The limits are ours."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Floats, InputError, Progress
from ratesdesk.quant.numerics import in_threads
from ratesdesk.quant.simulation._engine import Sampling
from ratesdesk.quant.simulation._statistics import quantiles_with_errors

PERCENTILES = (5, 25, 50, 75, 95)
ABSURD_RATE = 0.5
_FAR = 0.05  # outside all the rates that the history saw
_MOST_RUNAWAY = 0.04  # of the paths; with more, the top quantile would be infinite or nearly so


@dataclass(frozen=True, eq=False)
class Fan:
    """The `PERCENTILES` of each series on each date. The first date is today."""

    years: Floats  # from today
    quantiles: Floats  # (percentiles, series, dates)
    errors: Floats  # their standard errors, from sampling alone

    @property
    def low(self) -> Floats:
        return self.quantiles[0]

    @property
    def median(self) -> Floats:
        return self.quantiles[PERCENTILES.index(50)]

    @property
    def high(self) -> Floats:
        return self.quantiles[-1]

    @property
    def absurd(self) -> Array:
        """For each series, whether its top quantile ever passes `ABSURD_RATE`."""
        return self.high.max(axis=1) > ABSURD_RATE

    def first_far_outside(self, lowest: float, highest: float) -> float | None:
        """The years until any series' band first reaches over 5 points outside that range; None if none does."""
        far = ((self.low < lowest - _FAR) | (self.high > highest + _FAR)).any(axis=0)
        return float(self.years[np.argmax(far)]) if far.any() else None


def fan_of(start: Floats, rates: Floats, years: Floats, sampling: Sampling, progress: Progress) -> Fan:
    """The fan of `rates` (dates, series, paths), which were simulated from `start` to those `years` from today."""
    probabilities = np.array(PERCENTILES) / 100

    def on_date(date: int) -> Floats:
        """The quantiles and their errors, as (series, 2, percentiles)."""
        by_series = []
        for values in rates[date]:
            progress.check()
            if np.count_nonzero(~np.isfinite(values)) > _MOST_RUNAWAY * (len(values) - 1):
                raise InputError(
                    f"Too many paths run away to infinite rates within {years[date]:.1f} years. Use a shorter "
                    "horizon, a shift or another model.",
                    setting="horizon",
                )
            by_series.append(quantiles_with_errors(values, probabilities, sampling))
        return np.array(by_series)

    later = in_threads(on_date, range(len(rates)), sampling.threads, progress, "Taking quantiles")
    today = np.zeros_like(later[0])
    today[:, 0] = start[:, None]
    quantiles, errors = np.transpose([today, *later], (2, 3, 1, 0))
    return Fan(years=np.append(0.0, years), quantiles=quantiles, errors=errors)


def runaway_share(rates: Floats) -> float:
    """The share of paths on which any of the `rates` (series, paths) is infinite."""
    return float(np.mean(~np.isfinite(rates).all(axis=0)))
