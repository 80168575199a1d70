"""When instruments pay, in years."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats


class PaymentGrid(NamedTuple):
    times: Floats  # every time at which some instrument pays, in rising order
    accruals: Floats  # the years accrued at each payment, as (instruments, times); zero where there is none
    ends: Array  # the position in `times` of each instrument's maturity


def payment_grid(maturities: Floats, periods: Floats) -> PaymentGrid:
    """The payments of instruments that pay every `periods` years, on one grid of times.

    Payments are counted back from maturity, so the first period may be short.
    """
    payment_counts = np.maximum(np.ceil(maturities / periods - 1e-9), 1).astype(int)
    last_payments = np.cumsum(payment_counts) - 1

    # These have an entry for each payment of each instrument.
    instrument = np.repeat(np.arange(len(payment_counts)), payment_counts)
    periods_left = last_payments[instrument] - np.arange(len(instrument))
    paid_at = maturities[instrument] - periods_left * periods[instrument]

    _, distinct, positions = np.unique(np.round(paid_at, 10), return_index=True, return_inverse=True)
    accruals = np.zeros((len(payment_counts), len(distinct)))
    accruals[instrument, positions] = np.minimum(paid_at, periods[instrument])
    return PaymentGrid(times=paid_at[distinct], accruals=accruals, ends=positions[last_payments])
