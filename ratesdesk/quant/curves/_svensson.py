"""Nelson-Siegel and Svensson curves, by least squares on the quotes.

The betas are linear given the decay times. So those are searched on a grid, and the best few basins are
polished by variable projection. Par and deposit quotes are linearised about the latest curve.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import scipy

from ratesdesk.core import Array, Floats
from ratesdesk.quant.curves._bootstrap import Bootstrap
from ratesdesk.quant.curves._curve import Curves, Method
from ratesdesk.quant.curves._exact import solve_batch
from ratesdesk.quant.curves._instruments import Instruments

_GRID = 60
# Many basins get a few steps, since a coarse grid misjudges narrow valleys; the best then go on to the end.
_BASINS, _FIRST_STEPS, _FINALISTS, _MOST_STEPS = 12, 6, 3, 60
_APART = 0.02  # in ln τ. Equal decay times make two betas infinite
_EARLY = np.array([0.02, 0.25, 0.5])  # of the first maturity
_FARTHEST, _PULL = 0.03, 0.01  # 1% astray then counts as an error of 1 bp
_SHORTEST, _LONGEST = 0.25, 4.0  # τ, as multiples of the first and last maturities


def _terms(times: Floats, decays: Floats) -> tuple[Floats, Floats, Floats]:
    """∫ of the slope and hump terms, and x·e^(−x) at x = t/τ; times run along the last axis."""
    x = times / decays[..., None]
    fading = np.exp(-x)
    slope = decays[..., None] * (1 - fading)
    return slope, slope - times * fading, x * fading


def _integrals(times: Floats, decays: Floats) -> tuple[Floats, Floats]:
    """∫ of each term, (dates, terms, times); and each hump term itself."""
    slope, hump, bump = _terms(times, decays)
    return np.concatenate([np.broadcast_to(times, slope[:, :1].shape), slope[:, :1], hump], axis=1), bump


@dataclass(frozen=True, eq=False)
class _Parametric(Curves):
    betas: Floats
    decays: Floats

    def integral(self, times: Floats) -> Floats:
        return (self.betas[:, None] @ _integrals(times, self.decays)[0])[:, 0]

    def forward(self, times: Floats) -> Floats:
        humps = (self.betas[:, None, 2:] @ _terms(times, self.decays)[2])[:, 0]
        return self.betas[:, :1] + self.betas[:, 1:2] * np.exp(-times / self.decays[:, :1]) + humps

    def parameters(self) -> dict[str, Floats]:
        betas = {f"beta{i}": own for i, own in enumerate(self.betas.T)}
        return betas | {f"tau{i}": own for i, own in enumerate(self.decays.T, start=1)}

    def to_plain(self) -> dict[str, Any]:
        return {"betas": self.betas[0].tolist(), "decay_times": self.decays[0].tolist()}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        return cls(np.array([plain["betas"]]), np.array([plain["decay_times"]]))


class _Problem(NamedTuple):
    """Minimise |targets − I(times) @ loadings|² on each date."""

    times: Floats
    loadings: Floats  # (dates, times, quotes)
    targets: Floats
    bounds: tuple[float, float]  # of ln τ

    def take(self, rows: Array) -> "_Problem":
        return self._replace(loadings=self.loadings[rows], targets=self.targets[rows])


def _linearised(instruments: Instruments, integrals: Floats, pull: float) -> _Problem:
    times, loadings = instruments.times, np.ascontiguousarray(instruments.sensitivities(integrals).transpose(0, 2, 1))
    targets = instruments.rates - instruments.implied(integrals) + (integrals[:, None] @ loadings)[:, 0]
    first, last = instruments.maturities[[0, -1]]
    if pull:  # further light quotes: early zero rates equal to the first
        extra = len(_EARLY)
        times, loadings = np.append(times, first * _EARLY), np.pad(loadings, ((0, 0), (0, extra), (0, extra)))
        loadings[:, -extra:, -extra:] = np.diag(pull / times[-extra:])
        targets = np.hstack([targets, np.repeat(pull * instruments.rates[:, :1], extra, axis=1)])
    return _Problem(times, loadings, targets, (np.log(_SHORTEST * first), np.log(_LONGEST * last)))


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def _orthonormal(columns: list[Floats]) -> list[Floats]:
    """Modified Gram-Schmidt along the last axis, which is far quicker than many tiny QR calls."""
    units: list[Floats] = []
    for column in columns:
        column = _without(column, units)
        units.append(column / np.sqrt(_dot(column, column))[..., None])
    return units


def _without(vector: Floats, units: list[Floats]) -> Floats:
    for unit in units:
        vector = vector - _dot(vector, unit)[..., None] * unit
    return vector


def _grid_starts(problem: _Problem, humps: int) -> Floats:
    """ln τ at the lowest local minima of the grid: (dates, basins, humps)."""
    grid = np.linspace(*problem.bounds, _GRID)
    slope, hump, _ = (own @ problem.loadings for own in _terms(problem.times, np.exp(grid)))
    units = _orthonormal([(problem.times @ problem.loadings)[:, None], slope, hump])
    residuals = _without(problem.targets[:, None], units)
    misfit = _dot(residuals, residuals)[:, :, None]
    if humps == 2:
        second = hump.transpose(0, 2, 1)
        whole = _dot(hump, hump)[:, None]
        left = whole - sum((unit @ second) ** 2 for unit in units)
        misfit = np.where(left > 1e-13 * whole, misfit - (residuals @ second) ** 2 / left, np.inf)
        misfit[:, np.arange(_GRID), np.arange(_GRID)] = np.inf
    misfit = np.nan_to_num(misfit, nan=np.inf, posinf=np.inf)
    lowest = np.where(misfit <= scipy.ndimage.minimum_filter(misfit, size=(1, 3, 3)), misfit, np.inf)
    order = np.argsort(lowest.reshape(len(lowest), -1), axis=1)[:, : _BASINS if humps == 2 else _FINALISTS]
    found = np.isfinite(np.take_along_axis(lowest.reshape(len(lowest), -1), order, axis=1))
    return grid[np.stack(np.divmod(np.where(found, order, order[:, :1]), misfit.shape[2]), axis=2)][:, :, :humps]


class _Trial(NamedTuple):
    logs: Floats
    betas: Floats
    misfit: Floats
    gradient: Floats
    curvature: Floats


def _evaluate(problem: _Problem, logs: Floats) -> _Trial:
    """The best betas for these decay times, and the Gauss-Newton terms in ln τ (Kaufman 1975)."""
    integrals, bump = _integrals(problem.times, np.exp(logs))
    every = list((np.concatenate([integrals, bump * problem.times], axis=1) @ problem.loadings).transpose(1, 0, 2))
    columns, shifts = every[: integrals.shape[1]], every[integrals.shape[1] :]
    units, rest = _orthonormal(columns), problem.targets
    betas = np.empty((len(logs), len(units)))
    for k in reversed(range(len(units))):
        betas[:, k] = _dot(_without(rest, units[:k]), units[k]) / _dot(_without(columns[k], units[:k]), units[k])
        rest = rest - betas[:, k, None] * columns[k]
    # All of d/d ln τ lies in the span of the columns, but for t·x·e^(−x).
    slopes = np.stack([-betas[:, 2 + k, None] * _without(own, units) for k, own in enumerate(shifts)], axis=1)
    misfit = np.nan_to_num(_dot(rest, rest), nan=np.inf)
    return _Trial(logs, betas, misfit, _dot(slopes, rest[:, None]), slopes @ slopes.transpose(0, 2, 1))


def _feasible(logs: Floats, before: Floats, bounds: tuple[float, float]) -> Floats:
    logs = np.clip(logs, *bounds)
    if logs.shape[1] == 1:
        return logs
    side = np.sign(before[:, 1] - before[:, 0])[:, None] * np.array([-1, 1])
    middle = np.clip(logs.mean(axis=1, keepdims=True), bounds[0] + _APART / 2, bounds[1] - _APART / 2)
    return np.where(np.abs(logs[:, 1:] - logs[:, :1]) < _APART, middle + side * _APART / 2, logs)


def _polish(problem: _Problem, logs: Floats, steps: int = _MOST_STEPS) -> _Trial:
    """Levenberg-Marquardt on all rows at once; each stops when it no longer gains."""
    best = _Trial(*(own.copy() for own in _evaluate(problem, logs)))
    rows, damping, unit = np.arange(len(logs)), np.full(len(logs), 1e-4), np.eye(logs.shape[1])
    for _ in range(steps):
        at, gradient, curvature = best.logs[rows], best.gradient[rows], best.curvature[rows]
        free = ~(((at <= problem.bounds[0]) & (gradient < 0)) | ((at >= problem.bounds[1]) & (gradient > 0)))
        damped = (
            curvature * (free[:, :, None] & free[:, None]) + (damping * best.misfit[rows] + 1e-30)[:, None, None] * unit
        )
        step = np.nan_to_num(solve_batch(damped, gradient * free))
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        trial = _evaluate(problem, _feasible(at + step, at, problem.bounds))
        gain = 1 - trial.misfit / best.misfit[rows]
        for kept, new in zip(best, trial, strict=True):
            kept[rows[gain > 0]] = new[gain > 0]
        damping = np.where(gain > 0, damping / 3, np.maximum(damping * 10, 1e-2))
        going = (np.abs(gain) > 1e-9) & (damping < 1e8) & (best.misfit[rows] > 1e-22)
        if not going.any():
            break
        if not going.all():
            rows, damping, problem = rows[going], damping[going], problem.take(going)
    return best


def _best_distinct(trials: _Trial, tried: int) -> Array:
    """Each date's trials from best to worst; those that have run into a better one come last."""
    misfit, logs = trials.misfit.reshape(-1, tried), trials.logs.reshape(-1, tried, trials.logs.shape[1])
    close = np.abs(logs[:, :, None] - logs[:, None]).max(axis=3) < 0.3
    repeats = (close & (misfit[:, None] < misfit[:, :, None])).any(axis=2)
    return np.lexsort((misfit, repeats), axis=1)


@dataclass(frozen=True)
class _LeastSquares(Method):
    _humps: ClassVar[int]
    _exact = False
    _form = _Parametric

    def _fit(self, instruments: Instruments) -> Curves:
        """Before the first quote nothing holds the curve, and the closest fit can have rates of 1,000% there.

        Such a date is fitted again with its short end drawn lightly towards the first quote.
        """
        curves, rates = self._search(instruments, 0.0), instruments.rates
        early = instruments.maturities[0] * _EARLY
        strays = np.abs(curves.integral(early) / early - rates[:, :1]).max(axis=1)
        wild = ~(strays < _FARTHEST + np.ptp(rates, axis=1))
        if wild.any():
            tamed = self._search(instruments.take(wild), _PULL)
            curves.betas[wild], curves.decays[wild] = tamed.betas, tamed.decays
        return curves

    def _search(self, instruments: Instruments, pull: float) -> _Parametric:
        times, dates = instruments.times, np.arange(len(instruments.rates))
        integrals = Bootstrap()._fit(instruments).integral(times)
        flat = np.median(instruments.rates, axis=1, keepdims=True) * times  # where no curve reprices them
        problem = _linearised(instruments, np.where(np.isnan(integrals), flat, integrals), pull)
        starts = _grid_starts(problem, self._humps)
        for steps, kept in ((_FIRST_STEPS, _FINALISTS), (_MOST_STEPS, 1)):
            tried = starts.shape[1]
            every = _polish(problem.take(np.repeat(dates, tried)), starts.reshape(-1, self._humps), steps)
            best = tried * dates[:, None] + _best_distinct(every, tried)[:, :kept]
            starts = every.logs[best]
        curves = _Parametric(every.betas[best[:, 0]], np.exp(starts[:, 0]))
        linear = instruments.compounded.all() and instruments.conventions.compounding == "continuous"
        for _ in range(0 if linear else 3):
            again = _polish(_linearised(instruments, curves.integral(times), pull), np.log(curves.decays))
            trial = _Parametric(again.betas, np.exp(again.logs))
            better = _true_misfit(instruments, trial, pull) < _true_misfit(instruments, curves, pull)
            curves.betas[better], curves.decays[better] = trial.betas[better], trial.decays[better]
        return curves


def _true_misfit(instruments: Instruments, curves: _Parametric, pull: float) -> Floats:
    early = instruments.maturities[0] * _EARLY
    errors = instruments.implied(curves.integral(instruments.times)) - instruments.rates
    strays = pull * (curves.integral(early) / early - instruments.rates[:, :1])
    return np.nan_to_num(_dot(errors, errors) + _dot(strays, strays), nan=np.inf)


@dataclass(frozen=True)
class NelsonSiegel(_LeastSquares):
    """f = β₀ + β₁·e^(−x) + β₂·x·e^(−x) with x = t/τ₁, closest to the quotes. It needs four of them."""

    _title, _fewest, _humps = "Nelson-Siegel", 4, 1


@dataclass(frozen=True)
class Svensson(_LeastSquares):
    """Nelson-Siegel with a second hump, β₃ and τ₂. It needs six quotes."""

    _title, _fewest, _humps = "Svensson", 6, 2
