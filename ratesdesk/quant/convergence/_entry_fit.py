"""Fitting the model of entry in its two stages, and judging the result (Vojtek, chapter 2)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, Progress, count
from ratesdesk.quant.convergence._hazard import MOST_HAZARD, HazardFit, fit_hazard
from ratesdesk.quant.convergence._spread_model import SpreadModel, entry_probability
from ratesdesk.quant.convergence._stand_alone import as_model, fit_stand_alone

_FEWEST_EARLY_DATES = 30
_FEWEST_LATE_DATES = 10
_SMALLEST_SPREAD = 0.001  # on average, that entry could be seen to change
_WIDEST_INTERVAL = 0.6  # of the probability of entry within five years
_LARGEST_LEVEL = 0.1


@dataclass(frozen=True, eq=False)
class EntryFit:
    """The hazard of entry, and what it rests on. Spreads and states are decimals.

    Attributes:
        hazard: The rate of entry a year, once entry is possible.
        hazard_error: Its standard error, which adds Newey-West errors by date to the stand-alone model's uncertainty.
        doubt: Why the hazard is not identified. It is empty where it is.
        model: The stand-alone model, of the spread with no entry.
        model_errors: The standard errors of its κ₁, κ₂, μ₁, μ₂, σ₁, σ₂ and noise.
        model_at_bound: Whether one of its speeds or levels is at its limit.
        stand_alone_dates: How many dates it was fitted to.
        states: y and λ, as (dates, 2); NaN where a date has under three spreads.
        fitted: The model's spreads, as (dates, maturities).
        rmse: The root mean square of their errors.
    """

    hazard: float
    hazard_error: float
    doubt: str
    model: SpreadModel
    model_errors: Floats
    model_at_bound: bool
    stand_alone_dates: int
    states: Floats
    fitted: Floats
    rmse: float

    @property
    def _has_implausible_level(self) -> bool:
        return max(map(abs, self.model.level)) > _LARGEST_LEVEL

    @property
    def _fits_poorly(self) -> bool:
        """Whether the errors over all maturities are far larger than those before entry is possible."""
        return self.rmse > max(5 * self.model.noise, 0.001)


class HazardInterval(NamedTuple):
    low: float
    high: float


def hazard_interval(hazard: float, standard_error: float) -> HazardInterval:
    """The 95% confidence interval of a hazard, cut off at zero."""
    margin = 1.96 * standard_error
    return HazardInterval(low=max(hazard - margin, 0), high=max(hazard + margin, 0))


def fit_entry(times: ArrayLike, maturities: ArrayLike, spreads: ArrayLike, *, earliest: float) -> EntryFit:
    """Fits the hazard of a currency's entry into a union to its spreads over the anchor (Vojtek, chapter 2).

    The stand-alone model is fitted to the spreads that mature before entry is possible, and then the hazard to all.

    Args:
        times: The time of each row of spreads, in rising years from any origin.
        maturities: The maturity of each column, in years.
        spreads: Continuous zero rates less the anchor's, as decimals; NaN where missing.
        earliest: The first time at which entry is possible, in years from the same origin.

    Example:
        fit = fit_entry(times, maturities, spreads, earliest=6)
        fit.doubt or entry_probability(fit.hazard, 5)
    """
    return fit_both_stages(
        np.asarray(times, dtype=float),
        np.asarray(maturities, dtype=float),
        np.asarray(spreads, dtype=float),
        earliest=earliest,
        progress=Progress(),
    )


def fit_both_stages(
    times: Floats, maturities: Floats, spreads: Floats, *, earliest: float, progress: Progress
) -> EntryFit:
    """`fit_entry` with progress."""
    if spreads.shape != (len(times), len(maturities)) or (np.diff(times) <= 0).any() or (maturities <= 0).any():
        raise InputError("Spreads need a row for each of the rising times, and a column for each maturity.")
    seen = ~np.isnan(spreads)
    matures_early = times[:, None] + maturities <= earliest + 1e-9
    early = seen & matures_early
    usable_rows = seen.sum(axis=1) >= 3  # two spreads would only fix the two states
    _check_evidence(spreads, early, late=(seen & ~matures_early)[usable_rows])

    early_rows = early.any(axis=1)
    early_spreads = np.where(early, spreads, np.nan)[early_rows]
    stand_alone = fit_stand_alone(times[early_rows], maturities, early_spreads, progress)
    model = as_model(stand_alone.vector)

    waits = earliest - times[usable_rows]
    entry = fit_hazard(stand_alone, maturities, waits, spreads[usable_rows], progress)
    states = np.full((len(times), 2), np.nan)
    states[usable_rows] = entry.states
    fitted = np.full(spreads.shape, np.nan)
    fitted[usable_rows] = model.spreads(entry.states, maturities, hazard=entry.hazard, wait=waits)

    return EntryFit(
        hazard=entry.hazard,
        hazard_error=entry.standard_error,
        doubt=_doubt(entry, model, longest=maturities.max()),
        model=model,
        model_errors=stand_alone.standard_errors,
        model_at_bound=stand_alone.at_bound,
        stand_alone_dates=int(early_rows.sum()),
        states=states,
        fitted=fitted,
        rmse=entry.rmse,
    )


def _check_evidence(spreads: Floats, early: Array, late: Array) -> None:
    """`early` and `late` mark the spreads that mature before entry is possible, and after."""
    early_dates = int(np.sum(early.sum(axis=1) >= 2))
    if early_dates < _FEWEST_EARLY_DATES:
        raise InputError(
            f"The stand-alone model needs {_FEWEST_EARLY_DATES} dates with two spreads that mature before entry is "
            f"possible, and there are {early_dates}. Use a history that starts several years before the earliest "
            "entry.",
            setting="earliest",
        )
    ranges = np.nanmax(spreads, axis=0, initial=-1) - np.nanmin(spreads, axis=0, initial=1)
    if np.nanmax(ranges) < 1e-9:
        raise InputError("The spread never changes, so the hazard is not identified. Check that the two curves differ.")
    late_dates = int(np.sum(late.any(axis=1)))
    if late_dates < _FEWEST_LATE_DATES:
        raise InputError(
            f"Only {count(late_dates, 'date')} with three spreads reach past the earliest entry, so they say nothing "
            "of it.",
            setting="earliest",
        )


def _doubt(entry: HazardFit, model: SpreadModel, longest: float) -> str:
    """Why the hazard is not identified, as a clause; empty if it is."""
    size = float(np.mean(np.abs(model.spreads(entry.states, [longest]))))  # of the spread with no entry
    if size < _SMALLEST_SPREAD:
        return f"the stand-alone spread is near zero ({size * 1e4:.0f} bp on average), so entry would hardly change it"
    if size < 2 * entry.rmse:
        return f"the model misses the spreads by {entry.rmse * 1e4:.0f} bp, and they are only {size * 1e4:.0f} bp alone"
    if entry.hazard > 0.99 * MOST_HAZARD:
        return f"it runs to the limit of {MOST_HAZARD:g} a year"
    interval = hazard_interval(entry.hazard, entry.standard_error)
    low = float(entry_probability(interval.low, 5))
    high = float(entry_probability(interval.high, 5))
    if high - low > _WIDEST_INTERVAL:
        return f"the data allow anything from {low:z.0%} to {high:.0%} for entry in its first five possible years"
    return ""
