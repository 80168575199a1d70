"""GO-GARCH's rotation of the whitened components, by maximum likelihood (van der Weide; Vojtek, footnote 9)."""

from functools import lru_cache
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


class _Shocks(NamedTuple):
    squares: Floats
    variance: float  # their mean


def fit_rotation(whitened: Floats, progress: Progress) -> Rotation:
    """Find the likeliest rotation of the `whitened` components (dates, components).

    Each rotated component is taken as AR(1)-GARCH(1,1) with its sample variance as the long-run one.
    """
    dates = len(whitened)
    size: int = whitened.shape[1]
    angle_count = size * (size - 1) // 2
    lagged = whitened[:-1].T
    current = whitened[1:].T

    # A gradient nudges one parameter at a time, so most of its points share their angles, and all but one component.
    @lru_cache(maxsize=angle_count + 1)
    def shocks_at(angles: tuple[float, ...]) -> list[_Shocks]:
        turn = _rotation_matrix(np.array(angles), size).T
        return [_shocks(before, after) for before, after in zip(turn @ lagged, turn @ current, strict=True)]

    @lru_cache(maxsize=size * (angle_count + 3))
    def component_loss(angles: tuple[float, ...], component: int, persistence: float, alpha_share: float) -> float:
        return _garch_loss(shocks_at(angles)[component], persistence, alpha_share)

    def loss(parameters: Floats) -> float:
        progress.check()
        angles = tuple(parameters[:angle_count].tolist())
        total = 0.0
        for component, (persistence, alpha_share) in enumerate(parameters[angle_count:].reshape(-1, 2).tolist()):
            total += component_loss(angles, component, persistence, alpha_share)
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


def _shocks(before: Floats, after: Floats) -> _Shocks:
    """What AR(1) leaves of the values `after` those `before`."""
    squares = (after - before * (before @ after) / (before @ before)) ** 2
    return _Shocks(squares=squares, variance=squares.mean())


def _garch_loss(shocks: _Shocks, persistence: float, alpha_share: float) -> float:
    """Minus the mean log-likelihood of GARCH(1,1), without its constant. It starts at the long-run variance."""
    from ratesdesk.quant.garch._variance_kernel import variance_path

    omega = shocks.variance * (1 - persistence)
    alpha = persistence * alpha_share
    beta = persistence - alpha
    variances = variance_path(shocks.squares, shocks.variance, omega, alpha, beta)
    return np.mean(np.log(variances) + shocks.squares / variances) / 2
