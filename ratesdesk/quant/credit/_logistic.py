"""Logistic regression on binned variables. One pass over the bins' numbers serves dummies and weights of evidence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.quant.numerics import in_threads

_MOST_STEPS, _BLOCK = 30, 100_000
_RUNAWAY = 12.0  # a coefficient this large is on its way to infinity


class Cells:
    """Each applicant's bins, numbered across all variables. Cell 0 is the constant; a variable's first is unseen."""

    def __init__(self, places: Sequence[Array], sizes: Sequence[int], bad: Array, weights: Floats | None) -> None:
        self.starts = 2 + np.cumsum([0, *(size + 1 for size in sizes)])
        self.sizes, self.bad = sizes, bad
        self.weights = np.ones(len(bad)) if weights is None else weights / weights.mean()
        self.table = np.zeros((len(bad), len(places) + 1), dtype=np.uint16)
        for first in range(0, len(bad), 20_000):  # in the cache
            for column, own in enumerate(places):
                self.table[first : first + 20_000, column + 1] = own[first : first + 20_000] + self.starts[column]

    def of(self, variable: int) -> slice:
        return slice(self.starts[variable], self.starts[variable] + self.sizes[variable])

    def design(self, columns: Sequence[Floats]) -> Floats:
        """What turns coefficients into the cells' effects, from each variable's (bins, coefficients)."""
        padded = (np.pad(own, ((1, 0), (0, 0))) for own in columns)
        return scipy.linalg.block_diag([[1.0]], *padded)

    def evaluate(self, effects: Floats, progress: Progress, *, curvature: bool = True) -> tuple[float, Floats, Floats]:
        from ratesdesk.quant.credit._kernels import logistic_pass

        def block(first: int) -> tuple[float, Floats, Floats]:
            progress.check()
            rows = slice(first, first + _BLOCK)
            return logistic_pass(self.table[rows], effects, self.bad[rows], self.weights[rows], curvature)

        firsts = range(0, len(self.bad), _BLOCK)
        parts = in_threads(block, firsts, None, progress.quiet(), "") if len(firsts) > 1 else [block(0)]
        likelihood, slope, half = (np.sum(own, axis=0) for own in zip(*parts, strict=True))
        return float(likelihood), slope, half + np.tril(half, -1).T


@dataclass(frozen=True, eq=False)
class Logistic:
    coefficients: Floats  # 0 where a column repeats others
    covariance: Floats
    effects: Floats  # of the cells
    log_likelihood: float
    rank: int
    finite: bool

    @property
    def aic(self) -> float:
        return 2 * (self.rank - self.log_likelihood)

    @property
    def errors(self) -> Floats:
        variances = np.diag(self.covariance)
        return np.sqrt(np.where(variances > 0, variances, np.nan))


def _independent(gram: Floats) -> Array:
    """The columns that the ones before them do not span."""
    try:
        if (np.diag(np.linalg.cholesky(gram)) ** 2 > 1e-9 * np.diag(gram)).all():
            return np.arange(len(gram))
    except np.linalg.LinAlgError:
        pass
    left, kept = gram.copy(), []
    for column in range(len(gram)):
        if left[column, column] > 1e-9 * gram[column, column]:
            left -= np.outer(left[column], left[column]) / left[column, column]
            kept.append(column)
    return np.array(kept)


def fit_logistic(
    cells: Cells, design: Floats, progress: Progress, ridge: Floats | None = None, start: Floats | None = None
) -> Logistic:
    """Newton's method, with each coefficient penalised by half its `ridge` times its square."""
    penalty = np.zeros(design.shape[1]) if ridge is None else ridge
    b = np.zeros(design.shape[1])
    b[0] = scipy.special.logit(np.average(cells.bad, weights=cells.weights))
    b = b if start is None else start.copy()
    likelihood, slope, gram = cells.evaluate(design @ b, progress)
    free = _independent(design.T @ gram @ design + np.diag(penalty))
    if len(free) < len(b) and start is not None:
        return fit_logistic(cells, design, progress, ridge)
    covariance, settled = np.zeros((len(b), len(b))), False
    for _ in range(_MOST_STEPS):
        curvature, gradient = (
            (design.T @ gram @ design + np.diag(penalty))[np.ix_(free, free)],
            design.T @ slope - penalty * b,
        )
        try:
            covariance[np.ix_(free, free)] = np.linalg.inv(curvature)
        except np.linalg.LinAlgError:
            break
        step, before = covariance @ gradient, likelihood - penalty @ b**2 / 2
        if settled := bool(np.abs(step).max() < 1e-5):  # the error left after it is about its square
            b, likelihood = b + step, likelihood + float(gradient @ step) / 2
            break
        if np.abs(b).max() > 2 * _RUNAWAY:
            break
        for _ in range(20):
            likelihood, slope, gram = cells.evaluate(design @ (b + step), progress)
            if likelihood - penalty @ (b + step) ** 2 / 2 >= before - 1e-9 * abs(before):
                break
            step /= 2
        b = b + step
    effects = design @ b
    return Logistic(
        b, covariance, effects, likelihood, len(free), settled and np.abs(effects[1:]).max(initial=0) < _RUNAWAY
    )
