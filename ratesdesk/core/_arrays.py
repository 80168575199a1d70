"""Array types, and the conversion between decimals (inside) and percent (at the edges)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]


def frozen(values: ArrayLike, dtype: Any = float) -> Array:
    """A read-only array, safe to share between threads and results."""
    if isinstance(values, np.ndarray) and values.dtype == dtype and not values.flags.writeable:
        return values
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def percent(rates: ArrayLike) -> Floats:
    """Decimals as percent, so that a 7 that was read as 0.07 is 7 again, not 7.000000000000001."""
    decimals = np.asarray(rates, dtype=float)
    scaled = decimals * 100
    tidy = np.round(scaled, 12)
    with np.errstate(invalid="ignore"):  # an infinite moment stays infinite
        return np.where(np.abs(tidy - scaled) <= 2 * np.spacing(np.abs(scaled)), tidy, scaled)


def complete_rows(values: Floats) -> Array:
    return np.asarray(np.isfinite(values).all(axis=1))


def runs_of(mask: Array) -> list[tuple[int, int]]:
    """The (start, stop) of each stretch of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], mask.astype(np.int8), [0]])))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def trailing_means(values: Floats, window: int) -> Floats:
    """The mean of each value and those just before it; of fewer at the start."""
    return np.convolve(values, np.ones(window))[: len(values)] / np.minimum(np.arange(1, len(values) + 1), window)
