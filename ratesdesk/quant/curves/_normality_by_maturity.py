"""Whether zero rates, and changes in forward rates, are normal at each maturity."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats, Progress
from ratesdesk.quant.numerics import Normality, normality

_SIGNIFICANCE = 0.05


class NormalityByMaturity(NamedTuple):
    p_values: Floats  # (quarters, tests), in the order of `Normality`; NaN where a quarter could not be tested

    @property
    def tested(self) -> int:
        """How many maturities had all the tests."""
        return int(np.isfinite(self.p_values).all(axis=1).sum())

    @property
    def rejected(self) -> int:
        """At how many maturities every test rejects normality at 5%."""
        return int((self.p_values < _SIGNIFICANCE).all(axis=1).sum())


def normality_by_maturity(values: Floats, progress: Progress) -> NormalityByMaturity:
    """Tests each column of values that are (dates, quarters)."""
    quarters = values.shape[1]
    p_values = np.empty((quarters, len(Normality._fields)))
    for quarter in range(quarters):
        progress.update(quarter / quarters)
        p_values[quarter] = normality(values[:, quarter])
    return NormalityByMaturity(p_values)
