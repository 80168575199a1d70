"""Van Deventer's remedy for closely spaced quotes, whose forwards swing spuriously: use the benchmark tenors alone."""

import numpy as np

from ratesdesk.core import Array, Floats, RateHistory
from ratesdesk.quant.curves import BENCHMARKS, smoothness

_NEAR = 0.12  # a tenor's distance from a benchmark, as a share of that
_ABOUT_AS_LONG = 0.95  # one history's dates, as a share of another's
_TOO_ROUGH = 20  # times the benchmarks' smoothness statistic


def benchmark_quotes(rates: RateHistory, used: Array) -> Array:
    """A mask of the series that stand for the benchmarks, among those in the mask `used`.

    For each benchmark it is the tenor near it with the longest history: the paper takes 9 years for 10 in this way.
    """
    dates_quoted = np.sum(~np.isnan(rates.values), axis=0)
    chosen = np.zeros(len(used), dtype=bool)
    for benchmark in BENCHMARKS:
        distances = np.abs(rates.tenors / benchmark - 1)
        near = np.flatnonzero(used & (distances < _NEAR))
        if near.size:
            longest = near[dates_quoted[near] >= _ABOUT_AS_LONG * dates_quoted[near].max()]
            chosen[longest[np.argmin(distances[longest])]] = True
    return chosen


def excess_roughness(forwards: Floats, benchmark_forwards: Floats) -> float | None:
    """How many times as rough the `forwards` (dates, quarters) are as the benchmarks'; None if it is not too many."""
    in_both = np.isfinite(forwards) & np.isfinite(benchmark_forwards)
    roughness = np.nansum(smoothness(np.where(in_both, forwards, np.nan)))
    benchmark_roughness = np.nansum(smoothness(np.where(in_both, benchmark_forwards, np.nan)))
    if roughness > _TOO_ROUGH * benchmark_roughness > 1e-10:
        return float(roughness / benchmark_roughness)
    return None
