"""Estimating the renewal model from an observed rate (Beran and Ocker, section 4)."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, count
from ratesdesk.quant.caps._phase_lengths import (
    LengthFit,
    LengthLaws,
    chance_of_some_length,
    fit_both_laws,
    fit_lengths,
    length_probabilities,
)
from ratesdesk.quant.caps._renewal import RenewalModel
from ratesdesk.quant.caps._renewal_axes import FALLING, FIRST_MOVE, LATER_MOVE, RISING
from ratesdesk.quant.caps._step_grid import nearest_levels

_MOST_STEPS_IN_A_MOVE = 2_000


class _Phases(NamedTuple):
    """All that the estimators need of a history, and which of them is to be used."""

    lengths: Array
    rising: Array
    up_counts: Array  # the number of moves of each size in rising phases
    down_counts: Array
    full_likelihood: bool  # or else the paper's closed form
    negative_binomial: bool

    def estimate(self, *, step: float, start: float, floor: float) -> RenewalModel:
        up = self._move_probabilities(self.up_counts, int(self.rising.sum()))
        down = self._move_probabilities(self.down_counts, int((~self.rising).sum()))
        law = fit_lengths(self.lengths, censored=self.full_likelihood, dispersed=self.negative_binomial)
        return RenewalModel(
            step=step,
            intensity=law.intensity,
            up=up,
            down=down,
            start=start,
            rising=bool(self.rising[-1]),
            age=int(self.lengths[-1]),
            floor=floor,
            dispersion=law.dispersion,
        )

    def _move_probabilities(self, counts: Array, phases: int) -> Floats:
        if not self.full_likelihood:
            return counts / counts.sum()  # eq. 12
        # A phase's first move tells the size of a move, but nothing about the chance of none.
        later_moves = counts.sum() - phases
        no_move = counts[0] / max(later_moves, 1)
        if no_move == 1:
            raise InputError(
                "In one direction no phase has a second move, so the likelihood cannot give the chance of a move. "
                "Use the paper's estimator or a longer history.",
                setting="estimator",
                suggestion="paper",
            )
        return np.append(no_move, (1 - no_move) * counts[1:] / counts[1:].sum())


@dataclass(frozen=True, eq=False)
class RenewalFit:
    """The fitted model and the phases that it rests on. The first and last phases are incomplete.

    Attributes:
        model: The model, which starts from the last rate.
        snapped: The rates as decimals, each moved to the nearest multiple of the step.
        phase_starts: The position of the observation that holds each phase's first move.
        phase_lengths: The length of each phase, in periods.
        phase_rising: Whether each phase is a rising one.
    """

    model: RenewalModel
    snapped: Floats
    phase_starts: Array
    phase_lengths: Array
    phase_rising: Array
    _phases: _Phases | None = None


def fit_renewal(
    rates: ArrayLike, step: float, *, estimator: str = "paper", floor: float = 0.0, negative_binomial: bool = False
) -> RenewalFit:
    """Fit the renewal model to one administered rate (Beran and Ocker, section 4).

    A phase starts with a move and runs until the first move the other way. The flat stretch before the first move is
    dropped. The history must turn at least twice.

    Args:
        rates: The rate once a period, as decimals, from oldest to latest and with none missing.
        step: The rate moves in multiples of this decimal: 0.0025 is a quarter of a point.
        estimator: "paper" is the closed form of eqs. 11–12. "likelihood" also uses the censored first and last
            phases, that a phase lasts at least one period, and that its first move cannot be zero.
        floor: The model's rate never falls below this decimal.
        negative_binomial: Let phase lengths vary more than a Poisson's.

    Example:
        >>> rates = np.array([4, 4.25, 4.5, 4.25, 4.25, 4, 4.25, 4.25, 4.5, 4.5, 4.25]) / 100
        >>> fit = fit_renewal(rates, step=0.0025)
        >>> fit.phase_lengths.tolist(), fit.model.intensity
        ([2, 3, 4, 1], 3.5)
    """
    values = np.asarray(rates, dtype=float)
    if values.ndim != 1 or not np.isfinite(values).all() or not step > 0:
        raise InputError("The model needs one series with no missing values, and a step above zero.")
    if estimator not in ("paper", "likelihood"):
        raise InputError("The estimator must be paper or likelihood.", setting="estimator")
    # Snapping levels, not moves, keeps rounding errors from building up.
    levels = nearest_levels(values, step)
    moves = np.diff(levels)
    _check_moves(moves, values, step)

    starts = _phase_starts(moves)
    lengths = np.diff(starts, append=len(moves))
    rising = moves[starts] > 0
    sizes = np.abs(moves[starts[0] :]).astype(int)
    in_rising_phase = np.repeat(rising, lengths)
    phases = _Phases(
        lengths=lengths,
        rising=rising,
        up_counts=np.bincount(sizes[in_rising_phase]),
        down_counts=np.bincount(sizes[~in_rising_phase]),
        full_likelihood=estimator == "likelihood",
        negative_binomial=negative_binomial,
    )
    return RenewalFit(
        model=phases.estimate(step=step, start=float(values[-1]), floor=floor),
        snapped=levels * step,
        phase_starts=starts + 1,
        phase_lengths=lengths,
        phase_rising=rising,
        _phases=phases,
    )


def _check_moves(moves: Floats, rates: Floats, step: float) -> None:
    if not moves.any():
        raise InputError(
            f"The rate never moved by a step of {step * 100:g} points in the chosen dates, so there is nothing "
            "to estimate. Choose a longer history or a smaller step.",
            setting="step" if len(np.unique(rates)) > 1 else None,
        )
    largest = np.abs(moves).max()
    if largest > _MOST_STEPS_IN_A_MOVE:
        raise InputError(
            f"The rate moves by up to {largest:,.0f} steps at once. Check the step and the unit.", setting="step"
        )


def _phase_starts(moves: Floats) -> Array:
    """Return the positions of the first move, and of each that goes the other way from the move before."""
    moved = np.flatnonzero(moves)
    turns = np.diff(np.sign(moves[moved]), prepend=0) != 0
    starts = moved[turns]
    if len(starts) < 3:
        raise InputError(
            f"The rate has {count(len(starts), 'phase')} of rising or falling, and none is complete: the first "
            "and last are cut off by the ends of the data. Choose a history with at least two turns."
        )
    return starts


def length_laws_of(fit: RenewalFit) -> LengthLaws:
    """Fit both laws to the lengths of a fit's phases, by the fit's own estimator."""
    return fit_both_laws(fit.phase_lengths, censored=_phases_of(fit).full_likelihood)


def mean_length(fit: RenewalFit, intensity: float, dispersion: float) -> float:
    """Return the mean length of a phase in periods, under a law that was fitted by the same estimator as `fit`."""
    if _phases_of(fit).full_likelihood:  # its intensity is that of a law whose zeros are never seen
        return intensity / chance_of_some_length(intensity, dispersion)
    return intensity


def resampled(fit: RenewalFit, law: LengthFit, rng: np.random.Generator) -> RenewalModel:
    """Estimate the model again on a simulated history that has as many phases, with lengths drawn from `law`.

    Today's rate, direction and age stay as they are.
    """
    model = fit.model
    phases = _phases_of(fit)
    possible_lengths = np.arange(1, 20 * int(phases.lengths.max()) + 50)
    chances = length_probabilities(possible_lengths, law.intensity, law.dispersion)

    def draw_counts(direction: int, lengths: Array) -> Array:
        first_moves = len(lengths) if phases.full_likelihood else 0  # the paper's frequencies have them mixed in
        later_counts = rng.multinomial(lengths.sum() - first_moves, model._move_laws[direction, LATER_MOVE])
        return later_counts + rng.multinomial(first_moves, model._move_laws[direction, FIRST_MOVE])

    while True:
        lengths = phases.lengths.copy()
        lengths[1:-1] = rng.choice(possible_lengths, len(lengths) - 2, p=chances / chances.sum())
        simulated = phases._replace(
            lengths=lengths,
            up_counts=draw_counts(RISING, lengths[phases.rising]),
            down_counts=draw_counts(FALLING, lengths[~phases.rising]),
        )
        with suppress(InputError):  # a history that could not have been fitted is drawn again
            return simulated.estimate(step=model.step, start=model.start, floor=model.floor)


def _phases_of(fit: RenewalFit) -> _Phases:
    assert fit._phases is not None
    return fit._phases
