"""Estimating the renewal model from an observed rate (Beran and Ocker, section 4)."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core._arrays import Array, Floats
from ratesdesk.core._errors import InputError
from ratesdesk.core._words import count
from ratesdesk.quant.caps._renewal import RenewalModel, poisson_hazard

_MOST_STEPS_IN_A_MOVE = 2_000


@dataclass(frozen=True, eq=False)
class RenewalFit:
    """The fitted model and the phases that it rests on. The first and last phases are incomplete."""

    model: RenewalModel
    snapped: Floats  # the rates, moved to the nearest multiple of the step
    phase_starts: Array  # the observation that holds each phase's first move
    phase_lengths: Array
    phase_rising: Array


def fit_renewal(rates: ArrayLike, step: float, *, estimator: str = "paper", floor: float = 0.0) -> RenewalFit:
    """Fit to one rate observed once a period.

    A phase starts with a move and runs until the first move the other way; the flat stretch before the
    first move is dropped. `paper` is eqs. 11-12. `likelihood` also uses the censored first and last
    phases, that a phase lasts at least 1, and that its first move cannot be zero.
    """
    values = np.asarray(rates, dtype=float)
    if values.ndim != 1 or not np.isfinite(values).all() or not step > 0:
        raise InputError("The model needs one series with no missing values, and a step above zero.")
    if estimator not in ("paper", "likelihood"):
        raise InputError("The estimator must be paper or likelihood.", setting="estimator")
    # Snapping levels, not moves, keeps rounding errors from building up.
    levels = np.floor(values / step + 0.5 + 1e-9)
    moves = np.diff(levels)
    if not moves.any():
        raise InputError(
            f"The rate never moved by a step of {step * 100:g} points in the chosen dates, so there is nothing "
            "to estimate. Choose a longer history or a smaller step.",
            setting="step" if len(np.unique(values)) > 1 else None,
        )
    if np.abs(moves).max() > _MOST_STEPS_IN_A_MOVE:
        raise InputError(
            f"The rate moves by up to {np.abs(moves).max():,.0f} steps at once. Check the step and the unit.",
            setting="step",
        )
    moved = np.flatnonzero(moves)
    starts = moved[np.diff(np.sign(moves[moved]), prepend=0) != 0]
    lengths = np.diff(starts, append=len(moves))
    rising = moves[starts] > 0
    if len(starts) < 3:
        raise InputError(
            f"The rate has {count(len(starts), 'phase')} of rising or falling, and none is complete: the first "
            "and last are cut off by the ends of the data. Choose a history with at least two turns."
        )
    sizes = np.abs(moves[starts[0] :]).astype(int)
    in_rise = np.repeat(rising, lengths)
    if estimator == "paper":
        intensity = float(lengths[1:-1].mean())
        up, down = (np.bincount(sizes[own]) / own.sum() for own in (in_rise, ~in_rise))
    else:
        intensity = _censored_intensity(lengths)
        up = _conditional_moves(sizes[in_rise], int(rising.sum()))
        down = _conditional_moves(sizes[~in_rise], int((~rising).sum()))
    model = RenewalModel(
        step=step,
        intensity=intensity,
        up=up,
        down=down,
        start=float(values[-1]),
        rising=bool(rising[-1]),
        age=int(lengths[-1]),
        floor=floor,
    )
    return RenewalFit(model, levels * step, starts + 1, lengths, rising)


def _censored_intensity(lengths: Array) -> float:
    """Maximum likelihood for a Poisson of at least 1, where the first and last lengths are lower bounds."""

    def misfit(log_intensity: float) -> float:
        intensity = np.exp(log_intensity)
        mass = lengths * log_intensity - intensity - scipy.special.gammaln(lengths + 1) - np.log(-np.expm1(-intensity))
        # P(W ≥ w) = P(W = w) / hazard. Where the hazard underflows, P(W ≥ w) is 1.
        hazards = poisson_hazard(lengths[[0, -1]], intensity)
        survival = np.where(hazards > 0, mass[[0, -1]] - np.log(np.where(hazards > 0, hazards, 1)), 0)
        return -float(mass[1:-1].sum() + survival.sum())

    bounds = (np.log(1e-6), np.log(3.0 * lengths.max()))
    return float(np.exp(scipy.optimize.minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-10}).x))


def _conditional_moves(sizes: Array, phases: int) -> Floats:
    """A phase's first move tells the size of a move, but nothing about the chance of none."""
    counts = np.bincount(sizes)
    none = counts[0] / max(len(sizes) - phases, 1)
    if none == 1:
        raise InputError(
            "In one direction no phase has a second move, so the likelihood cannot give the chance of a move. "
            "Use the paper's estimator or a longer history.",
            setting="estimator",
            suggestion="paper",
        )
    return np.append(none, (1 - none) * counts[1:] / counts[1:].sum())
