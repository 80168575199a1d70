"""Stage 2: the hazard of entry, by least squares with the stand-alone model fixed."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError, Progress, count
from ratesdesk.quant.convergence._spread_model import Pricer, SpreadModel, entry_probability
from ratesdesk.quant.convergence._stand_alone import as_model, fit_stand_alone
from ratesdesk.quant.numerics import long_run_sum

_FEWEST_DATES, _MOST_HAZARD = 30, 3.0
_GRID = np.append(0.0, np.geomspace(0.02, _MOST_HAZARD, 12))


@dataclass(frozen=True, eq=False)
class EntryFit:
    """The hazard a year, and what it rests on.

    `hazard_error` adds Newey-West errors by date to the uncertainty of the stand-alone model. `doubt` says
    why the hazard is not identified, and is empty where it is.
    """

    hazard: float
    hazard_error: float
    doubt: str
    model: SpreadModel
    model_errors: Floats  # of κ₁, κ₂, μ₁, μ₂, σ₁, σ₂ and the noise
    model_at_bound: bool
    stand_alone_dates: int
    states: Floats  # (dates, 2); NaN where a date has under three spreads
    fitted: Floats  # (dates, maturities)
    rmse: float


def fit_entry(times: ArrayLike, maturities: ArrayLike, spreads: ArrayLike, *, earliest: float) -> EntryFit:
    """Fit to continuous zero-rate spreads (dates, maturities), NaN where missing.

    `times`, and the `earliest` time at which entry is possible, are in years from any one origin.
    """
    arrays = (np.asarray(own, dtype=float) for own in (times, maturities, spreads))
    return fit_both_stages(*arrays, earliest=earliest, progress=Progress())


def fit_both_stages(
    times: Floats, maturities: Floats, spreads: Floats, *, earliest: float, progress: Progress
) -> EntryFit:
    if spreads.shape != (len(times), len(maturities)) or (np.diff(times) <= 0).any() or (maturities <= 0).any():
        raise InputError("Spreads need a row for each of the rising times, and a column for each maturity.")
    before = times[:, None] + maturities <= earliest + 1e-9
    early = np.where(before, spreads, np.nan)
    if (pairs := int(np.sum(np.sum(~np.isnan(early), axis=1) >= 2))) < _FEWEST_DATES:
        raise InputError(
            f"The stand-alone model needs {_FEWEST_DATES} dates with two spreads that mature before entry is "
            f"possible, and there are {pairs}. Use a history that starts several years before the earliest entry.",
            setting="earliest",
        )
    if np.nanmax(np.nanmax(spreads, axis=0, initial=-1) - np.nanmin(spreads, axis=0, initial=1)) < 1e-9:
        raise InputError("The spread never changes, so the hazard is not identified. Check that the two curves differ.")
    usable = np.sum(~np.isnan(spreads), axis=1) >= 3
    if (late := int(np.sum((~before & ~np.isnan(spreads))[usable].any(axis=1)))) < 10:
        raise InputError(
            f"Only {count(late, 'date')} with three spreads reach past the earliest entry, so they say nothing of it.",
            setting="earliest",
        )
    rows = ~np.isnan(early).all(axis=1)
    first = fit_stand_alone(times[rows], maturities, early[rows], progress)

    observed, waits = spreads[usable], earliest - times[usable]
    model = as_model(first.vector)
    profile = _Profile(Pricer(model, maturities, waits), observed, progress)
    progress.update(0.7, "Fitting the hazard")
    best = int(np.argmin([profile.misfit(own) for own in _GRID]))
    bracket = _GRID[max(best - 1, 0)], _GRID[min(best + 1, len(_GRID) - 1)]
    hazard = float(scipy.optimize.minimize_scalar(profile.misfit, bounds=bracket, options={"xatol": 1e-7}).x)

    progress.update(0.9)
    residuals, states = profile.solve(hazard)
    slope = (profile.solve(hazard + 1e-4)[0] - residuals) / 1e-4
    information = max(float(np.sum(slope**2)), 1e-300)
    # How the hazard would move with each stand-alone parameter.
    moved = (Pricer(as_model(first.vector + step), maturities, waits) for step in 1e-4 * np.eye(len(first.vector)))
    shifts = [(_Profile(own, observed, progress).solve(hazard)[0] - residuals) / 1e-4 for own in moved]
    pull = np.array([np.sum(slope * own) for own in shifts]) / information
    # Pricing errors last for months, so Newey and West's window is a sixth of the sample.
    sampling = long_run_sum(np.sum(slope * residuals, axis=1)[None], len(residuals) // 6)[0, 0]
    variance = sampling / information**2 + pull @ first.covariance @ pull
    error, rmse = float(np.sqrt(variance)), float(np.sqrt(np.sum(residuals**2) / np.sum(~np.isnan(observed))))

    every_state, fitted = np.full((len(times), 2), np.nan), np.full(spreads.shape, np.nan)
    every_state[usable], fitted[usable] = states, model.spreads(states, maturities, hazard=hazard, wait=waits)
    sizes = np.array([*model.speed, 0.01, 0.01, *model.volatility, model.noise])
    return EntryFit(
        hazard,
        error,
        _doubt(hazard, error, model.spreads(states, maturities[[np.argmax(maturities)]]), rmse),
        model,
        np.sqrt(np.diag(first.covariance)) * sizes,
        first.at_bound,
        int(rows.sum()),
        every_state,
        fitted,
        rmse,
    )


class _Profile:
    """The errors that remain at a hazard, once the states are fitted again on each date."""

    def __init__(self, pricer: Pricer, observed: Floats, progress: Progress) -> None:
        self._pricer, self._observed, self._progress = pricer, observed, progress

    def solve(self, hazard: float) -> tuple[Floats, Floats]:
        seen, states = ~np.isnan(self._observed), np.zeros((len(self._observed), 2))
        for _ in range(12):  # Gauss-Newton; the spreads are nearly linear in the states
            self._progress.check()
            spreads, slopes = self._pricer.spreads(states, hazard)
            residuals, slopes = np.where(seen, self._observed - spreads, 0), slopes * seen[:, :, None]
            normal = slopes.transpose(0, 2, 1) @ slopes + 1e-14 * np.eye(2)
            step = np.linalg.solve(normal, slopes.transpose(0, 2, 1) @ residuals[:, :, None])
            states = np.clip(states + step[:, :, 0], -2, 2)
            if np.abs(step).max() < 1e-8:
                break
        return residuals - (slopes @ step)[:, :, 0], states

    def misfit(self, hazard: float) -> float:
        return float(np.sum(self.solve(hazard)[0] ** 2))


def _doubt(hazard: float, error: float, stand_alone: Floats, rmse: float) -> str:
    size = float(np.mean(np.abs(stand_alone)))
    if size < 0.001:
        return f"the stand-alone spread is near zero ({size * 1e4:.0f} bp on average), so entry would hardly change it"
    if size < 2 * rmse:
        return f"the model misses the spreads by {rmse * 1e4:.0f} bp, and they are only {size * 1e4:.0f} bp alone"
    if hazard > 0.99 * _MOST_HAZARD:
        return f"it runs to the limit of {_MOST_HAZARD:g} a year"
    low, high = (float(entry_probability(max(hazard + side * 1.96 * error, 0), 5)) for side in (-1, 1))
    if high - low > 0.6:
        return f"the data allow anything from {low:z.0%} to {high:.0%} for entry in its first five possible years"
    return ""
