"""Critical values of the Narayan-Popp test."""

import numpy as np

LEVELS_PCT = (1, 5, 10)
SIZES = (50, 100, 300, 500)
# For each model, a row for each of the SIZES, with a value for each of the LEVELS_PCT.
CRITICAL_VALUES = {
    # None are published. These are simulated_critical_values("M0", size, 20_000, seed=size).
    "M0": ((-4.782, -4.023, -3.675), (-4.471, -3.873, -3.535), (-4.365, -3.725, -3.405), (-4.276, -3.683, -3.365)),
    # Narayan and Popp (2010), Table 3.
    "M1": ((-5.259, -4.514, -4.143), (-4.958, -4.316, -3.980), (-4.731, -4.136, -3.825), (-4.672, -4.081, -3.772)),
    "M2": ((-5.949, -5.181, -4.789), (-5.576, -4.937, -4.596), (-5.318, -4.741, -4.430), (-5.287, -4.692, -4.396)),
}


def critical_values(model: str, size: int) -> tuple[float, ...]:
    """The values at 1%, 5% and 10%, interpolated in 1/size.

    Past 500 the last row is used, which rejects a little too seldom.
    """
    by_level = zip(*CRITICAL_VALUES[model], strict=True)
    return tuple(float(np.interp(-1 / size, -1 / np.array(SIZES), by_size)) for by_size in by_level)
