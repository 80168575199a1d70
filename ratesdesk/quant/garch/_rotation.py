"""GO-GARCH's rotation of the whitened components, by maximum likelihood (van der Weide; Vojtek, footnote 9)."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats, Progress

_STARTS = 6
# Each component has two parameters in the search: its persistence α + β, and α's share of that.
_GARCH_START = [0.95, 0.1]
_GARCH_BOUNDS = [(0, 0.9999), (0, 1)]


class Rotation(NamedTuple):
    matrix: Floats  # orthogonal
    gain: float  # in log-likelihood, over no rotation
    converged: bool


def fit_rotation(whitened: Floats, progress: Progress) -> Rotation:
    """Find the likeliest rotation of the `whitened` components (dates, components).

    Each rotated component is taken as AR(1)-GARCH(1,1) with its sample variance as the long-run one.
    """
    dates, size = whitened.shape
    angle_count = size * (size - 1) // 2
    lagged = whitened[:-1].T
    current = whitened[1:].T

    def loss(parameters: Floats) -> float:
        progress.check()
        turn = _rotation_matrix(parameters[:angle_count], size).T
        garch_terms = parameters[angle_count:].reshape(-1, 2)
        total = 0.0
        for before, after, (persistence, alpha_share) in zip(turn @ lagged, turn @ current, garch_terms, strict=True):
            total += _component_loss(before, after, persistence, alpha_share)
        return total

    def search(angles: Floats, reach: float) -> scipy.optimize.OptimizeResult:
        start = np.append(angles, _GARCH_START * size)
        bounds = [(angle - reach, angle + reach) for angle in angles] + _GARCH_BOUNDS * size
        return scipy.optimize.minimize(loss, start, method="L-BFGS-B", bounds=bounds)

    unrotated = search(np.zeros(angle_count), reach=0)
    starts = np.random.default_rng(0).uniform(-np.pi / 4, np.pi / 4, (_STARTS, angle_count))
    starts[0] = 0
    best = min((search(angles, reach=np.pi) for angles in starts), key=lambda result: result.fun)
    return Rotation(
        matrix=_rotation_matrix(best.x[:angle_count], size),
        gain=max(dates * (unrotated.fun - best.fun), 0.0),
        converged=best.status != 1,  # 1 is running out of iterations
    )


def _rotation_matrix(angles: Floats, size: int) -> Floats:
    """The product of Givens rotations, one for each pair of components."""
    matrix = np.eye(size)
    for angle, (i, j) in zip(angles, combinations(range(size), 2), strict=True):
        cos, sin = np.cos(angle), np.sin(angle)
        matrix[:, [i, j]] = matrix[:, [i, j]] @ [[cos, -sin], [sin, cos]]
    return matrix


def _component_loss(before: Floats, after: Floats, persistence: float, alpha_share: float) -> float:
    """Minus the mean log-likelihood of AR(1)-GARCH(1,1), without its constant, for values `after` those `before`."""
    squares = (after - before * (before @ after) / (before @ before)) ** 2
    long_run_variance = squares.mean()
    omega = long_run_variance * (1 - persistence)
    alpha = persistence * alpha_share
    beta = persistence - alpha
    # hₜ = ω + α·ε²ₜ₋₁ + β·hₜ₋₁ is a linear filter, which starts at the long-run variance.
    news = np.append(long_run_variance, omega + alpha * squares[:-1])
    variances = scipy.signal.lfilter([1], [1, -beta], news)
    return np.mean(np.log(variances) + squares / variances) / 2
