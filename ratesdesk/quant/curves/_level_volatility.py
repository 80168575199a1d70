"""How the volatility of a forward rate depends on its level (van Deventer)."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats
from ratesdesk.quant.curves._diagnostics import NOISE

GROUP_SIZE = 25
FEWEST_CHANGES = 8 * GROUP_SIZE


class LevelVolatility(NamedTuple):
    """Volatilities are standard deviations of changes over the holding period. Everything is in decimals."""

    levels: Floats  # the mean starting forward of each ordered group
    volatilities: Floats  # of each group
    fitted: Floats  # the cubic's volatility at each level
    coefficients: Floats  # b₀ to b₃
    r_squared: float


def volatility_by_level(forwards: Floats, changes: Floats) -> LevelVolatility | None:
    """One quarter's volatility in groups ordered by level, and the paper's cubic through them.

    σ = max(b₀, b₀ + b₁f + b₂f² + b₃f³) for f > 0, and b₀ otherwise. Its slope is zero at the highest group, and
    b₀ is at least the volatility seen at negative rates. The groups hold 25 each; the last takes the rest too.
    The result is None with under 8 groups, with no positive level, or if all groups have the same volatility.
    """
    known = ~np.isnan(changes)
    by_level = np.argsort(forwards[known], kind="stable")
    starts = forwards[known][by_level]
    moves = changes[known][by_level]
    if len(starts) < FEWEST_CHANGES:
        return None
    groups = np.split(np.arange(len(starts)), np.arange(1, len(starts) // GROUP_SIZE) * GROUP_SIZE)
    levels = np.array([starts[group].mean() for group in groups])
    volatilities = np.array([moves[group].std(ddof=1) for group in groups])
    if levels[-1] <= 0 or np.ptp(volatilities) < NOISE:
        return None

    from_negative = moves[starts < 0]
    floor = from_negative.std(ddof=1) if len(from_negative) >= GROUP_SIZE else 0.0
    fitted, coefficients = _fit_cubic(levels, volatilities, floor)
    unexplained = np.sum((volatilities - fitted) ** 2) / np.sum((volatilities - volatilities.mean()) ** 2)
    return LevelVolatility(
        levels=levels,
        volatilities=volatilities,
        fitted=fitted,
        coefficients=coefficients,
        r_squared=float(1 - unexplained),
    )


def _fit_cubic(levels: Floats, volatilities: Floats, floor: float) -> tuple[Floats, Floats]:
    """The cubic's values at the levels, and its coefficients, with b₀ at least `floor`.

    It is fitted as a constant plus two shapes that are flat at the highest level, in units that are near 1.
    """
    highest = levels[-1]
    x = np.maximum(levels, 0) / highest
    shapes = np.column_stack([x - x**3 / 3, x**2 - 2 * x**3 / 3])
    scale = volatilities.mean()
    targets = volatilities / scale
    bounds = ([floor / scale, -np.inf, -np.inf], np.inf)

    def cubic(weights: Floats) -> Floats:
        return weights[0] + np.maximum(shapes @ weights[1:], 0)

    linear_start = scipy.optimize.lsq_linear(np.column_stack([np.ones(len(x)), shapes]), targets, bounds).x
    rising_start = [max(floor / scale, targets.min()) + 1e-9, 0.5, 0.5]
    fits = [
        scipy.optimize.least_squares(lambda weights: cubic(weights) - targets, start, bounds=bounds)
        for start in (linear_start, rising_start)
    ]
    weights = min(fits, key=lambda fit: fit.cost).x * scale
    constant, first, second = weights
    coefficients = np.array([constant, first / highest, second / highest**2, -(first + 2 * second) / (3 * highest**3)])
    return cubic(weights), coefficients
