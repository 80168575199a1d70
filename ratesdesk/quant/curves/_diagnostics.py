"""What a history of curves shows (van Deventer, sections I and II). Arrays are (dates, quarters), NaN if absent."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import QUARTER, Array, Floats
from ratesdesk.quant.curves._curve import Curve

HOLDING_DAYS, GROUP = 91, 25
BENCHMARKS = (0.25, 0.5, 1, 2, 5, 10, 20, 30, 40, 50)  # years at which governments usually issue
_DAYS_OFF = 4  # a holding period that ends on a holiday may run on over a long weekend
_NOISE = 1e-11  # rates closer than this are equal


def quarterly(curve: Curve, quarters: int) -> tuple[Floats, Floats]:
    """Continuous zero rates to each quarter's end, and forwards over each quarter; the first is the spot rate."""
    ends = np.arange(1, quarters + 1) * QUARTER
    integrals = -curve.log_discount(ends)
    return integrals / ends, np.diff(integrals, prepend=0.0) / QUARTER


def smoothness(forwards: Floats) -> Floats:
    """Z, the sum of squared second differences of the quarterly forwards. Smaller is smoother."""
    squares = np.diff(forwards, n=2) ** 2
    return np.where(np.isnan(squares).all(axis=-1), np.nan, np.nansum(squares, axis=-1))


def forward_changes(dates: Array, forwards: Floats) -> Floats:
    """Column k is fₖ₋₁(t + 91 days) − fₖ(t): what became of the same quarter. Column 0 is NaN."""
    wanted = dates + HOLDING_DAYS
    sparse = len(dates) > 1 and np.median(np.diff(dates).astype(int)) > 7  # month-ends can fall short of 91 days
    later = np.minimum(np.searchsorted(dates, wanted - (_DAYS_OFF + 1) * sparse), len(dates) - 1)
    off = (dates[later] - wanted).astype(int)
    found = (off <= _DAYS_OFF) & (off >= -(_DAYS_OFF + 1) * sparse)
    changes = np.full(forwards.shape, np.nan)
    changes[found, 1:] = forwards[later[found], :-1] - forwards[found, 1:]
    return changes


def shifts(zeros: Floats) -> dict[str, int]:
    """How often all zero rates moved the same way from one date to the next."""
    changes = np.diff(zeros, axis=0)
    known = np.sum(~np.isnan(changes), axis=1)
    tests = {"up": changes > _NOISE, "down": changes < -_NOISE, "unchanged": np.abs(changes) <= _NOISE}
    counts = {name: int(np.sum((own.sum(axis=1) == known) & (known > 0))) for name, own in tests.items()}
    return counts | {"twist": int(np.sum(known > 0)) - sum(counts.values())}


def humps(zeros: Floats) -> Array:
    """The number of local minima and maxima of each zero curve."""
    slopes = np.diff(zeros, axis=1)
    signs = (slopes > _NOISE).astype(int) - (slopes < -_NOISE)
    latest = np.maximum.accumulate(np.where(signs != 0, np.arange(signs.shape[1]), 0), axis=1)
    signs = np.take_along_axis(signs, latest, axis=1)  # a flat stretch goes on in the direction before it
    return np.sum(signs[:, 1:] * signs[:, :-1] < 0, axis=1)


def by_sign(forwards: Floats, changes: Floats) -> dict[str, tuple[Array, Floats]]:
    """For each sign, how many forwards had it in each quarter, and the standard deviation of their changes."""
    masks = {"negative": forwards < -_NOISE, "zero": np.abs(forwards) <= _NOISE, "positive": forwards > _NOISE}
    return {name: (mask.sum(axis=0), _deviation(np.where(mask, changes, np.nan))) for name, mask in masks.items()}


def _deviation(values: Floats) -> Floats:
    enough = np.sum(~np.isnan(values), axis=0) > 1
    result = np.full(values.shape[1], np.nan)
    result[enough] = np.nanstd(values[:, enough], axis=0, ddof=1)
    return result


class Components(NamedTuple):
    eigenvalues: Floats
    shares: Floats
    loadings: Floats  # (components, quarters), each signed to be mostly positive
    quarters: Array  # the columns used
    dates: int


def principal_components(
    changes: Floats,
) -> Components | None:
    """Of the correlations, out to the longest maturity that has 30 dates and a tenth of all; None if none has."""
    dates = np.sum(~np.isnan(changes), axis=0)
    enough = np.flatnonzero(dates >= max(30, dates.max() / 10))
    if len(enough) < 2:
        return None
    rows = changes[~np.isnan(changes[:, enough]).any(axis=1)]
    quarters = enough[rows[:, enough].std(axis=0) > _NOISE]
    if len(quarters) < 2:
        return None
    eigenvalues, vectors = np.linalg.eigh(np.corrcoef(rows[:, quarters], rowvar=False))
    eigenvalues, loadings = np.maximum(eigenvalues[::-1], 0), vectors.T[::-1]
    loadings = loadings * np.where(loadings.sum(axis=1) < 0, -1, 1)[:, None]
    return Components(eigenvalues, eigenvalues / len(quarters), loadings, quarters, len(rows))


class LevelVolatility(NamedTuple):
    levels: Floats  # the mean starting forward of each ordered group
    deviations: Floats
    fitted: Floats
    coefficients: Floats  # b₀ to b₃
    r_squared: float


def volatility_by_level(forwards: Floats, changes: Floats) -> LevelVolatility | None:
    """One quarter's volatility in ordered groups of 25, and the paper's cubic. None with under 8 groups.

    σ = max(b₀, b₀ + b₁f + b₂f² + b₃f³) for f > 0, and b₀ otherwise. Its slope is zero at the highest group, and
    b₀ is at least the volatility seen at negative rates. The groups hold 25 each; the last takes the rest too.
    """
    known = ~np.isnan(changes)
    order = np.argsort(forwards[known], kind="stable")
    start, moves = forwards[known][order], changes[known][order]
    if len(start) < 8 * GROUP:
        return None
    groups = np.split(np.arange(len(start)), np.arange(1, len(start) // GROUP) * GROUP)
    levels = np.array([start[own].mean() for own in groups])
    deviations = np.array([moves[own].std(ddof=1) for own in groups])
    top, scale = levels[-1], deviations.mean()
    if top <= 0 or np.ptp(deviations) < _NOISE:
        return None
    x = np.maximum(levels, 0) / top
    shapes = np.column_stack([x - x**3 / 3, x**2 - 2 * x**3 / 3])  # both flat at x = 1
    floor = moves[start < 0].std(ddof=1) / scale if np.sum(start < 0) >= GROUP else 0.0

    def volatility(b: Floats) -> Floats:
        return b[0] + np.maximum(shapes @ b[1:], 0)

    bounds = ([floor, -np.inf, -np.inf], np.inf)
    linear = scipy.optimize.lsq_linear(np.column_stack([np.ones(len(x)), shapes]), deviations / scale, bounds).x
    fits = (
        scipy.optimize.least_squares(lambda b: volatility(b) - deviations / scale, guess, bounds=bounds)
        for guess in (linear, [max(floor, deviations.min() / scale) + 1e-9, 0.5, 0.5])
    )
    b = min(fits, key=lambda fit: fit.cost).x * scale
    fitted = volatility(b)
    coefficients = np.array([b[0], b[1] / top, b[2] / top**2, -(b[1] + 2 * b[2]) / (3 * top**3)])
    r_squared = 1 - np.sum((deviations - fitted) ** 2) / np.sum((deviations - deviations.mean()) ** 2)
    return LevelVolatility(levels, deviations, fitted, coefficients, float(r_squared))
