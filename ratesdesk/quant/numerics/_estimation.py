"""Maximum likelihood from several starts, with standard errors and an honest status."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ratesdesk.core import Floats, Progress

CONVERGED, AT_BOUND, NOT_CONVERGED = "converged", "at a bound", "not converged"
_IMPOSSIBLE = 1e12
_SAME_PEAK, _CLEARLY_LOWER = 0.05, 2.0  # in log-likelihood


@dataclass(frozen=True, eq=False)
class Estimate:
    """`errors` are NaN unless the `status` is "converged", and for a parameter that the model fixes."""

    values: dict[str, float]
    errors: dict[str, float]
    log_likelihood: float
    free: int  # parameters estimated
    observations: int
    status: str
    _rivalled: bool = False  # another start ended on a peak that the data cannot tell from this one

    @property
    def aic(self) -> float:
        return 2 * self.free - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return float(self.free * np.log(self.observations) - 2 * self.log_likelihood)

    def at_bound(self) -> "Estimate":
        """For a bound that the search itself cannot see."""
        return replace(self, errors=dict.fromkeys(self.errors, np.nan), status=AT_BOUND)

    def against(self, nested: "Estimate") -> tuple[float, int, float]:
        """The likelihood-ratio statistic, its degrees of freedom and its p-value."""
        ratio, freedom = max(2 * (self.log_likelihood - nested.log_likelihood), 0), self.free - nested.free
        return ratio, freedom, float(scipy.special.chdtrc(freedom, ratio))


def hessian(function: Callable[[Floats], float], point: Floats, steps: Floats) -> Floats:
    moves, result = np.diag(steps), np.empty((len(point), len(point)))
    for i, j in zip(*np.triu_indices(len(point)), strict=True):
        corners = sum(a * b * function(point + a * moves[i] + b * moves[j]) for a in (1, -1) for b in (1, -1))
        result[i, j] = result[j, i] = corners / (4 * steps[i] * steps[j])
    return result


def maximise(
    log_likelihood: Callable[[dict[str, float]], float],
    natural: Callable[[Floats], dict[str, float]],
    starts: Iterable[Sequence[float]],
    bounds: Sequence[tuple[float, float]],
    observations: int,
    progress: Progress,
) -> tuple[Estimate, Floats]:
    """Search over a well-scaled vector, which `natural` turns into the published parameters. Returns both."""
    low, high = np.array(bounds, dtype=float).T

    def misfit(vector: Floats) -> float:
        progress.check()
        with np.errstate(all="ignore"):
            value = -log_likelihood(natural(vector))
        return value if np.isfinite(value) else _IMPOSSIBLE

    def steps_at(vector: Floats) -> Floats:
        """Along each axis, a move that changes the log-likelihood by about 0.005: a tenth of an error."""
        steps, here = np.full(len(vector), 1e-3), misfit(vector)
        for _ in range(3):
            rises = np.array([misfit(vector + move) + misfit(vector - move) - 2 * here for move in np.diag(steps)])
            steps = np.clip(steps * np.clip(np.sqrt(0.01 / np.maximum(np.abs(rises), 1e-12)), 0.01, 10), 1e-9, 0.1)
        return steps

    def descend(vector: Floats) -> Floats:
        scale = 10 * steps_at(vector)
        limits = np.column_stack([low - vector, high - vector]) / scale[:, None]
        options = {"ftol": 1e-13, "gtol": 1e-4, "eps": 1e-5, "maxiter": 150}
        found = scipy.optimize.minimize(
            lambda z: misfit(vector + scale * z), 0 * vector, bounds=limits, options=options
        )
        return np.clip(vector + scale * found.x, low, high)

    best, *others = sorted((descend(np.clip(start, low, high)) for start in starts), key=misfit)
    status, covariance = NOT_CONVERGED, np.full((len(best), len(best)), np.nan)
    for _ in range(4):
        best = descend(best)
        steps = steps_at(best)
        edge = max(misfit(best + side * move) for move in np.diag(steps) for side in (1, -1)) >= _IMPOSSIBLE
        if edge or (np.minimum(best - low, high - best) < steps / 10).any():
            status = AT_BOUND if misfit(best) < _IMPOSSIBLE else NOT_CONVERGED
            break
        curvature = hessian(misfit, best, steps)
        slope = np.array([misfit(best + move) - misfit(best - move) for move in np.diag(steps / 10)]) / (steps / 5)
        if np.linalg.eigvalsh(curvature * np.outer(steps, steps))[0] > 1e-10:
            newton = np.linalg.solve(curvature, slope)
            best = min(best, np.clip(best - newton, low, high), key=misfit)
            if slope @ newton < 2e-3:  # twice what is left to gain
                status, covariance = CONVERGED, np.linalg.inv(curvature)
                break

    values = natural(best)
    up, down = ([list(natural(best + side * move).values()) for move in np.diag(steps / 100)] for side in (1, -1))
    jacobian = np.subtract(up, down).T / (steps / 50)
    errors = np.sqrt(np.einsum("ij,jk,ik->i", jacobian, covariance, jacobian))
    named = {name: float(own) if own > 0 else np.nan for name, own in zip(values, errors, strict=True)}
    reached = -misfit(best) if misfit(best) < _IMPOSSIBLE else np.nan

    def rivals(vector: Floats) -> bool:
        return _SAME_PEAK < abs(reached + misfit(vector)) < _CLEARLY_LOWER

    rivalled = any(rivals(own) and rivals(descend(own)) for own in others)  # a search may just have stopped short
    return Estimate(
        {name: float(own) for name, own in values.items()}, named, reached, len(best), observations, status, rivalled
    ), best
