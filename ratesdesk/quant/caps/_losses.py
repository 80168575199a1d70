"""The distribution of what a contract, or a book of them, costs in all on simulated paths."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.simulation import tail

SHORTFALL_LEVEL = 0.975


@dataclass(frozen=True, eq=False)
class LossDistribution:
    """Every amount is in money, and every cost is before the income."""

    costs: Floats  # of each path, in rising order
    expected: float  # the exact mean
    income: float  # from premiums

    @classmethod
    def of(cls, path_costs: Floats, *, expected: float, income: float) -> "LossDistribution":
        return cls(np.sort(path_costs), expected, income)

    @property
    def paths(self) -> int:
        return len(self.costs)

    @property
    def mean(self) -> float:
        return float(self.costs.mean())

    @property
    def standard_error(self) -> float:
        """The sampling error of the `mean`."""
        return float(self.costs.std(ddof=1) / np.sqrt(self.paths))

    @property
    def losing_share(self) -> float:
        """The share of the paths that cost more than the income."""
        return float(np.mean(self.costs > self.income + 1e-9))

    def quantile(self, level: float) -> float:
        return tail(self.costs, level).quantile

    def shortfall(self, level: float) -> float:
        """Return the expected shortfall: the mean cost of the paths from that quantile up."""
        return tail(self.costs, level).shortfall

    def paths_within(self, limits: Floats) -> Array:
        """Count the paths that cost no more than each limit."""
        return np.searchsorted(self.costs, limits, side="right")
