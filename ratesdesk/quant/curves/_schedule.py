"""When instruments pay, in years."""

import numpy as np

from ratesdesk.core import Array, Floats


def payment_grid(maturities: Floats, periods: Floats) -> tuple[Floats, Floats, Array]:
    """All payment times, the years accrued at each (instrument, time), and where each instrument ends.

    Payments are counted back from maturity, so the first period may be short.
    """
    counts = np.maximum(np.ceil(maturities / periods - 1e-9), 1).astype(int)
    owner = np.repeat(np.arange(len(counts)), counts)
    last = np.cumsum(counts) - 1
    paid = maturities[owner] - (last[owner] - np.arange(len(owner))) * periods[owner]
    _, first, slots = np.unique(np.round(paid, 10), return_index=True, return_inverse=True)
    accruals = np.zeros((len(counts), len(first)))
    accruals[owner, slots] = np.minimum(paid, periods[owner])
    return paid[first], accruals, slots[last]
