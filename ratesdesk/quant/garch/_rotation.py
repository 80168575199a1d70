"""GO-GARCH's rotation of the whitened components, by maximum likelihood (van der Weide; Vojtek, footnote 9)."""

import numpy as np
import scipy

from ratesdesk.core import Floats, Progress

_STARTS = 6


def fit_rotation(whitened: Floats, progress: Progress) -> tuple[Floats, float, bool]:
    """The orthogonal matrix, the log-likelihood that it gains, and whether the search converged.

    Each rotated component is taken as AR(1)-GARCH(1,1) with its sample variance as the long-run one.
    """
    dates, size = whitened.shape
    upper = np.triu_indices(size, 1)
    pairs, before, after = len(upper[0]), whitened[:-1].T, whitened[1:].T

    def rotation(angles: Floats) -> Floats:
        matrix = np.eye(size)
        for angle, i, j in zip(angles, *upper, strict=True):
            matrix[:, [i, j]] = matrix[:, [i, j]] @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
        return matrix

    def objective(x: Floats) -> float:
        progress.check()
        turn, total = rotation(x[:pairs]).T, 0.0
        for past, now, (persistence, share) in zip(turn @ before, turn @ after, x[pairs:].reshape(-1, 2), strict=True):
            squares = (now - past * (past @ now) / (past @ past)) ** 2
            level, alpha = squares.mean(), persistence * share
            news = np.append(level, level * (1 - persistence) + alpha * squares[:-1])
            variances = scipy.signal.lfilter([1], [1, alpha - persistence], news)
            total += np.mean(np.log(variances) + squares / variances) / 2
        return total

    def search(angles: Floats, reach: float) -> scipy.optimize.OptimizeResult:
        bounds = [(own - reach, own + reach) for own in angles] + [(0, 0.9999), (0, 1)] * size
        return scipy.optimize.minimize(objective, [*angles, *[0.95, 0.1] * size], method="L-BFGS-B", bounds=bounds)

    plain = search(np.zeros(pairs), 0)
    starts = np.random.default_rng(0).uniform(-np.pi / 4, np.pi / 4, (_STARTS, pairs))
    starts[0] = 0
    best = min((search(own, np.pi) for own in starts), key=lambda own: own.fun)
    return rotation(best.x[:pairs]), max(dates * (plain.fun - best.fun), 0.0), best.status != 1
