"""The search for the decay times τ of Nelson-Siegel and Svensson curves, on many dates at once.

The betas are linear given the decay times. So those are searched on a grid, and the best few basins are
polished by variable projection. The search is in ln τ.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Array, Floats
from ratesdesk.quant.curves._linear_systems import solve_batch
from ratesdesk.quant.curves._parametric import ParametricCurves, Terms

_GRID_POINTS = 60
# Many basins get a few steps, since a coarse grid misjudges narrow valleys; the best then go on to the end.
_BASINS = 12
_FIRST_STEPS = 6
_FINALISTS = 3
_MOST_STEPS = 60
_LEAST_APART = 0.02  # in ln τ. Equal decay times make two betas infinite
_SAME_BASIN = 0.3  # in ln τ


class LinearProblem(NamedTuple):
    """Minimise |targets − I(times) @ loadings|² on each date."""

    times: Floats
    loadings: Floats  # (dates, times, quotes)
    targets: Floats  # (dates, quotes)
    bounds: tuple[float, float]  # of ln τ

    def take(self, rows: Array) -> "LinearProblem":
        return self._replace(loadings=self.loadings[rows], targets=self.targets[rows])


class _Trials(NamedTuple):
    """Decay times that were tried, one set to a row."""

    log_decays: Floats
    betas: Floats  # the best for those decay times
    misfits: Floats
    descents: Floats  # minus half the gradient of the misfit in ln τ
    curvatures: Floats  # Gauss-Newton's approximation to half its Hessian


def best_curves(problem: LinearProblem, humps: int) -> ParametricCurves:
    """Each date's closest curve, over all decay times."""
    dates = np.arange(len(problem.targets))
    starts = _grid_starts(problem, humps)
    for steps, survivors in ((_FIRST_STEPS, _FINALISTS), (_MOST_STEPS, 1)):
        per_date = starts.shape[1]
        trials = _polish(problem.take(np.repeat(dates, per_date)), starts.reshape(-1, humps), steps)
        best_rows = per_date * dates[:, None] + _ranking(trials, per_date)[:, :survivors]
        starts = trials.log_decays[best_rows]
    return ParametricCurves(betas=trials.betas[best_rows[:, 0]], decays=np.exp(starts[:, 0]))


def nearby_curves(problem: LinearProblem, start: ParametricCurves) -> ParametricCurves:
    """Each date's closest curve in the basin of its decay times in `start`."""
    trials = _polish(problem, np.log(start.decays), _MOST_STEPS)
    return ParametricCurves(betas=trials.betas, decays=np.exp(trials.log_decays))


def _grid_starts(problem: LinearProblem, humps: int) -> Floats:
    """ln τ at the lowest local minima of the grid, as (dates, basins, humps)."""
    grid = np.linspace(*problem.bounds, _GRID_POINTS)
    misfits = _grid_misfits(problem, np.exp(grid), humps)
    is_minimum = misfits <= scipy.ndimage.minimum_filter(misfits, size=(1, 3, 3))
    minima = np.where(is_minimum, misfits, np.inf).reshape(len(misfits), -1)

    basins = _BASINS if humps == 2 else _FINALISTS
    cells = np.argsort(minima, axis=1)[:, :basins]
    exists = np.isfinite(np.take_along_axis(minima, cells, axis=1))
    cells = np.where(exists, cells, cells[:, :1])  # a date with too few minima repeats its best
    grid_points = np.stack(np.divmod(cells, misfits.shape[2]), axis=2)
    return grid[grid_points][:, :, :humps]


def _grid_misfits(problem: LinearProblem, decays: Floats, humps: int) -> Floats:
    """The least misfit at each τ₁ and τ₂, as (dates, τ₁, τ₂). With one hump, the last axis has length 1."""
    terms = Terms.at(problem.times, decays)
    level = (problem.times @ problem.loadings)[:, None]
    slope = terms.slope_integrals @ problem.loadings
    hump = terms.hump_integrals @ problem.loadings
    basis = _orthonormal([level, slope, hump])
    residuals = _orthogonal_part(problem.targets[:, None], basis)
    misfits = dot(residuals, residuals)[:, :, None]
    if humps == 2:
        # A second hump lowers the misfit through the part of it that the first three terms cannot make.
        second_hump = hump.transpose(0, 2, 1)
        squared_length = dot(hump, hump)[:, None]
        new_part = squared_length - sum((unit @ second_hump) ** 2 for unit in basis)
        lowered = misfits - (residuals @ second_hump) ** 2 / new_part
        misfits = np.where(new_part > 1e-13 * squared_length, lowered, np.inf)
        diagonal = np.arange(len(decays))
        misfits[:, diagonal, diagonal] = np.inf
    return np.nan_to_num(misfits, nan=np.inf, posinf=np.inf)


def _polish(problem: LinearProblem, log_decays: Floats, steps: int) -> _Trials:
    """Levenberg-Marquardt on all rows at once. Each row stops when it no longer gains."""
    best = _Trials._make(field.copy() for field in _evaluate(problem, log_decays))
    rows = np.arange(len(log_decays))  # those that have not stopped
    damping = np.full(len(log_decays), 1e-4)
    for _ in range(steps):
        trials = _evaluate(problem, _damped_step(best, rows, damping, problem.bounds))
        gains = 1 - trials.misfits / best.misfits[rows]
        improved = gains > 0
        for best_field, trial_field in zip(best, trials, strict=True):
            best_field[rows[improved]] = trial_field[improved]
        damping = np.where(improved, damping / 3, np.maximum(damping * 10, 1e-2))

        going_on = (np.abs(gains) > 1e-9) & (damping < 1e8) & (best.misfits[rows] > 1e-22)
        if not going_on.any():
            break
        if not going_on.all():
            rows = rows[going_on]
            damping = damping[going_on]
            problem = problem.take(going_on)
    return best


def _evaluate(problem: LinearProblem, log_decays: Floats) -> _Trials:
    """The best betas for these decay times, and the Gauss-Newton terms in ln τ (Kaufman 1975)."""
    terms = Terms.at(problem.times, np.exp(log_decays))
    integrals = terms.integrals(problem.times)
    # All of dI/d ln τ lies in the span of the betas' columns, but for t·x·e^(−x). One product serves both.
    in_quotes = np.concatenate([integrals, terms.humps * problem.times], axis=1) @ problem.loadings
    columns = list(in_quotes.transpose(1, 0, 2))
    beta_columns = columns[: integrals.shape[1]]
    decay_columns = columns[integrals.shape[1] :]

    # Back substitution in the QR factorisation of the betas' columns.
    basis = _orthonormal(beta_columns)
    residuals = problem.targets
    betas = np.empty((len(log_decays), len(basis)))
    for term in reversed(range(len(basis))):
        target = dot(_orthogonal_part(residuals, basis[:term]), basis[term])
        pivot = dot(_orthogonal_part(beta_columns[term], basis[:term]), basis[term])
        betas[:, term] = target / pivot
        residuals = residuals - betas[:, term, None] * beta_columns[term]

    jacobian = np.stack(
        [-betas[:, 2 + hump, None] * _orthogonal_part(column, basis) for hump, column in enumerate(decay_columns)],
        axis=1,
    )
    return _Trials(
        log_decays=log_decays,
        betas=betas,
        misfits=np.nan_to_num(dot(residuals, residuals), nan=np.inf),
        descents=dot(jacobian, residuals[:, None]),
        curvatures=jacobian @ jacobian.transpose(0, 2, 1),
    )


def _damped_step(best: _Trials, rows: Array, damping: Floats, bounds: tuple[float, float]) -> Floats:
    """The next ln τ to try on those rows. One that presses against its bound is held there."""
    current = best.log_decays[rows]
    descents = best.descents[rows]
    held = ((current <= bounds[0]) & (descents < 0)) | ((current >= bounds[1]) & (descents > 0))
    free = ~held
    curvatures = best.curvatures[rows] * (free[:, :, None] & free[:, None])
    ridge = (damping * best.misfits[rows] + 1e-30)[:, None, None] * np.eye(current.shape[1])
    step = np.nan_to_num(solve_batch(curvatures + ridge, descents * free))
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
    return _feasible(current + step, current, bounds)


def _feasible(proposed: Floats, current: Floats, bounds: tuple[float, float]) -> Floats:
    """The proposed ln τ within its bounds. Two that are too close are parted, in the order that they have now."""
    proposed = np.clip(proposed, *bounds)
    if proposed.shape[1] == 1:
        return proposed
    sides = np.sign(current[:, 1] - current[:, 0])[:, None] * np.array([-1, 1])
    margin = _LEAST_APART / 2
    middle = np.clip(proposed.mean(axis=1, keepdims=True), bounds[0] + margin, bounds[1] - margin)
    too_close = np.abs(proposed[:, 1:] - proposed[:, :1]) < _LEAST_APART
    return np.where(too_close, middle + sides * margin, proposed)


def _ranking(trials: _Trials, per_date: int) -> Array:
    """Each date's trials from best to worst. Those that have run into a better one's basin come last."""
    misfits = trials.misfits.reshape(-1, per_date)
    log_decays = trials.log_decays.reshape(-1, per_date, trials.log_decays.shape[1])
    same_basin = np.abs(log_decays[:, :, None] - log_decays[:, None]).max(axis=3) < _SAME_BASIN
    other_is_better = misfits[:, None] < misfits[:, :, None]
    is_repeat = (same_basin & other_is_better).any(axis=2)
    return np.lexsort((misfits, is_repeat), axis=1)


def dot(first: Floats, second: Floats) -> Floats:
    """The inner products along the last axis."""
    return np.einsum("...i,...i->...", first, second)


def _orthonormal(columns: list[Floats]) -> list[Floats]:
    """Modified Gram-Schmidt along the last axis, which is far quicker than many tiny QR calls."""
    basis: list[Floats] = []
    for column in columns:
        new_part = _orthogonal_part(column, basis)
        basis.append(new_part / np.sqrt(dot(new_part, new_part))[..., None])
    return basis


def _orthogonal_part(vector: Floats, basis: list[Floats]) -> Floats:
    for unit in basis:
        vector = vector - dot(vector, unit)[..., None] * unit
    return vector
