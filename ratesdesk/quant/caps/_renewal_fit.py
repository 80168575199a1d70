"""Estimating the renewal model from an observed rate (Beran and Ocker, section 4)."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, count
from ratesdesk.quant.caps._phase_lengths import LengthFit, fit_lengths, probabilities
from ratesdesk.quant.caps._renewal import RenewalModel

_MOST_STEPS_IN_A_MOVE = 2_000
_STEPS = {0.01: 1, 0.005: 1, 0.0025: 0.5, 0.00125: 0.9, 0.001: 0.9, 0.0005: 0.9}  # the share of moves that must fit


class Phases(NamedTuple):
    """All that the estimators need of a history."""

    lengths: Array
    rising: Array
    counts: list[Array]  # of the moves of each size, in rising and in falling phases
    full: bool  # the full likelihood, not the paper's closed form
    dispersed: bool

    def model(self, *, step: float, start: float, floor: float) -> RenewalModel:
        up, down = (
            _conditional_moves(own, int(phases.sum())) if self.full else own / own.sum()
            for own, phases in zip(self.counts, (self.rising, ~self.rising), strict=True)
        )
        intensity, dispersion, _ = fit_lengths(self.lengths, censored=self.full, dispersed=self.dispersed)
        now = {"step": step, "start": start, "floor": floor}
        rising, age = bool(self.rising[-1]), int(self.lengths[-1])
        return RenewalModel(intensity=intensity, dispersion=dispersion, up=up, down=down, rising=rising, age=age, **now)


@dataclass(frozen=True, eq=False)
class RenewalFit:
    """The fitted model and the phases that it rests on. The first and last phases are incomplete."""

    model: RenewalModel
    snapped: Floats  # the rates, moved to the nearest multiple of the step
    phase_starts: Array  # the observation that holds each phase's first move
    phase_lengths: Array
    phase_rising: Array
    _phases: Phases | None = None


def fit_renewal(
    rates: ArrayLike, step: float, *, estimator: str = "paper", floor: float = 0.0, negative_binomial: bool = False
) -> RenewalFit:
    """Fit to one rate observed once a period.

    A phase starts with a move and runs until the first move the other way; the flat stretch before the
    first move is dropped. `paper` is eqs. 11-12. `likelihood` also uses the censored first and last
    phases, that a phase lasts at least 1, and that its first move cannot be zero. With `negative_binomial`,
    phase lengths may vary more than a Poisson's.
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
    counts = [np.bincount(sizes[own]) for own in (in_rise, ~in_rise)]
    phases = Phases(lengths, rising, counts, estimator == "likelihood", negative_binomial)
    model = phases.model(step=step, start=float(values[-1]), floor=floor)
    return RenewalFit(model, levels * step, starts + 1, lengths, rising, phases)


def detect_step(rates: Floats) -> float | None:
    """The grid that the moves follow, if any. A quarter point wins while most moves fit it: real rates stray."""
    moves = np.abs(np.diff(rates))
    moves = moves[moves > 1e-9]
    for step, share in _STEPS.items():
        if len(moves) and np.mean(np.abs(moves / step - np.round(moves / step)) < 1e-6) >= share:
            return step
    return None


def resampled(fit: RenewalFit, lengths: LengthFit, rng: np.random.Generator) -> RenewalModel:
    """The model estimated again on a simulated history, with as many phases, whose `lengths` follow that law.

    Today's rate, direction and age stay as they are.
    """
    model, phases = fit.model, fit._phases
    assert phases is not None
    possible = np.arange(1, 20 * int(phases.lengths.max()) + 50)
    chances = probabilities(possible, lengths.intensity, lengths.dispersion)
    while True:
        drawn, counts = phases.lengths.copy(), []
        drawn[1:-1] = rng.choice(possible, len(drawn) - 2, p=chances / chances.sum())
        for (later, first), own in zip(model._moves, (phases.rising, ~phases.rising), strict=True):
            firsts = int(own.sum()) * phases.full  # the paper's frequencies have the first moves among them
            counts.append(rng.multinomial(drawn[own].sum() - firsts, later) + rng.multinomial(firsts, first))
        with suppress(InputError):  # a history that could not have been fitted is drawn again
            again = phases._replace(lengths=drawn, counts=counts)
            return again.model(step=model.step, start=model.start, floor=model.floor)


def _conditional_moves(counts: Array, phases: int) -> Floats:
    """A phase's first move tells the size of a move, but nothing about the chance of none."""
    none = counts[0] / max(counts.sum() - phases, 1)
    if none == 1:
        raise InputError(
            "In one direction no phase has a second move, so the likelihood cannot give the chance of a move. "
            "Use the paper's estimator or a longer history.",
            setting="estimator",
            suggestion="paper",
        )
    return np.append(none, (1 - none) * counts[1:] / counts[1:].sum())
