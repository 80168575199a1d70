"""The mean, quantiles and expected shortfalls of simulated changes, each with its sampling error."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.simulation import Sampling, quantiles_with_errors, tail


class Estimate(NamedTuple):
    change: float  # negative for a loss
    error: float  # its standard error


@dataclass(frozen=True, eq=False, kw_only=True)
class Distribution:
    changes: Floats  # on independent paths
    mean: Estimate
    quantiles: dict[float, Estimate]  # by level in percent: that at 1 is a loss
    shortfalls: dict[float, Estimate]  # by confidence in percent: that at 97.5 is the mean of the worst 2.5%

    @classmethod
    def of(cls, changes: Floats, quantile_levels: Sequence[float], shortfall_levels: Sequence[float]) -> "Distribution":
        paths = len(changes)
        quantiles, errors = quantiles_with_errors(changes, np.array(quantile_levels) / 100, Sampling(paths, 0))
        losses = np.sort(-changes)
        return cls(
            changes=changes,
            mean=Estimate(change=changes.mean(), error=changes.std() / np.sqrt(paths)),
            quantiles={
                level: Estimate(change=quantile, error=error)
                for level, quantile, error in zip(quantile_levels, quantiles, errors, strict=True)
            },
            shortfalls={level: _expected_shortfall(losses, level / 100) for level in shortfall_levels},
        )

    def share_at_or_below(self, change: float) -> float:
        """The share of the paths that are as bad as that change, or worse."""
        return float(np.mean(self.changes <= change))


def _expected_shortfall(sorted_losses: Floats, confidence: float) -> Estimate:
    """A shortfall is its quantile plus the mean excess over it, and has that mean's error."""
    worst = tail(sorted_losses, confidence)
    excesses = (sorted_losses - worst.quantile).clip(0)
    error = np.std(excesses) / (1 - confidence) / np.sqrt(len(sorted_losses))
    return Estimate(change=-worst.shortfall, error=error)
