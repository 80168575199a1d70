"""The renewal model of an administered rate (Beran and Ocker, section 3.2), and its forecast."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, Progress, frozen
from ratesdesk.quant.caps._forecast import Forecast, moves_of
from ratesdesk.quant.caps._phase_lengths import hazard
from ratesdesk.quant.caps._renewal_axes import FALLING, FIRST_MOVE, LATER_MOVE, RISING

_PERIODS_BETWEEN_CANCEL_CHECKS = 12
_MOST_CELLS = 5_000_000  # periods times levels


@dataclass(frozen=True, eq=False, init=False)
class RenewalModel:
    """A rate that moves in whole steps, in rising and falling phases of random length (Beran and Ocker, section 3.2).

    Args:
        step: The rate moves in multiples of this decimal: 0.0025 is a quarter of a point.
        intensity: The mean of the Poisson length of a phase, in periods. It is the paper's η.
        up: `up[i]` is the probability of a rise of i steps in one period of a rising phase. It starts at i = 0,
            where the paper's τ starts at 1.
        down: The same for falls in a falling phase, the paper's ζ.
        start: Today's rate, as a decimal.
        rising: Whether today's phase is a rising one.
        age: The number of periods that today's phase has lasted.
        floor: The rate never falls below this decimal.
        dispersion: If above zero, phase lengths are negative binomial, with variance η + dispersion·η².

    Example:
        >>> moves = [0.7, 0.3]
        >>> model = RenewalModel(step=0.0025, intensity=12, up=moves, down=moves, start=0.04, rising=True, age=3)
        >>> round(1e4 * model.forecast(12).cap_premium(0.045), 1)  # basis points a year
        7.8
    """

    step: float
    intensity: float
    up: Floats
    down: Floats
    start: float
    rising: bool
    age: int
    floor: float
    dispersion: float

    def __init__(
        self,
        *,
        step: float,
        intensity: float,
        up: ArrayLike,
        down: ArrayLike,
        start: float,
        rising: bool,
        age: int,
        floor: float = 0.0,
        dispersion: float = 0.0,
    ) -> None:
        self.__dict__.update(  # the class is frozen
            step=step,
            intensity=intensity,
            up=frozen(up),
            down=frozen(down),
            start=start,
            rising=rising,
            age=age,
            floor=floor,
            dispersion=dispersion,
        )
        if not (step > 0 and intensity > 0 and age >= 1 and dispersion >= 0):
            raise InputError("Step and intensity must be above zero, the age at least 1, and dispersion not negative.")
        for moves in (self.up, self.down):
            if moves.ndim != 1 or (moves < 0).any() or not np.isclose(moves.sum(), 1) or not moves[1:].any():
                raise InputError("Move probabilities must add up to 1, and allow a move other than zero.")
        if not start >= floor - 1e-12:
            raise InputError(
                f"The last rate, {start * 100:.4g}%, is below the floor of {floor * 100:.4g}%. Lower the floor.",
                setting="floor",
                suggestion=float(math.floor(start * 100 - 0.5)),
            )

    def forecast(self, periods: int) -> Forecast:
        """Return the exact distribution of the rate in each of the next `periods`, with no simulation."""
        return exact_forecast(self, periods, Progress())

    def paths(self, periods: int, paths: int, *, seed: int) -> Floats:
        """Return simulated rates, as decimals in an array (periods, paths). The same seed gives the same paths."""
        return simulate_steps(self, periods, paths, np.random.default_rng(seed)).rates

    @property
    def _steps_to_floor(self) -> int:
        return math.floor((self.start - self.floor) / self.step + 1e-9)

    @property
    def _largest_move(self) -> int:
        """The most steps that the rate can move in one period."""
        return max(len(self.up), len(self.down)) - 1

    @cached_property
    def _move_laws(self) -> Floats:
        """The probabilities (direction, place in the phase, size). The first move of a phase is never zero (eq. 8)."""
        laws = np.zeros((2, 2, self._largest_move + 1))
        for direction, moves in ((RISING, self.up), (FALLING, self.down)):
            laws[direction, LATER_MOVE, : len(moves)] = moves
            laws[direction, FIRST_MOVE, 1 : len(moves)] = moves[1:] / moves[1:].sum()
        return laws

    def _hazards(self, periods: int) -> Floats:
        """Return two rows: the chance that today's phase ends in each period, and that a new one ends at each age."""
        ages = np.add.outer([self.age, 1], np.arange(periods))
        return hazard(ages, self.intensity, self.dispersion)


def move_probabilities(model: RenewalModel) -> tuple[Floats, Floats]:
    """Return `up` and `down`, padded with zeros to the same length."""
    return model._move_laws[RISING, LATER_MOVE], model._move_laws[FALLING, LATER_MOVE]


class StepPaths(NamedTuple):
    """Simulated paths of a model. Every array is (periods, paths)."""

    model: RenewalModel
    steps: Array  # whole steps from today's rate

    @property
    def rates(self) -> Floats:
        return self.model.start + self.model.step * self.steps

    @property
    def moves(self) -> Floats:
        """The change in the rate from the period before."""
        return self.model.step * self._moves_in_steps()

    def first(self, paths: int) -> "StepPaths":
        return StepPaths(self.model, self.steps[:, :paths])

    def level_positions(self) -> Array:
        """Return where each rate lies among the `rates` of the model's forecast for as many periods."""
        return self.steps + _levels_below_today(self.model, len(self.steps))

    def move_positions(self) -> Array:
        """Return where each move lies among the `rates` of that forecast's `moves`."""
        return self._moves_in_steps() + self.model._largest_move

    def _moves_in_steps(self) -> Array:
        return np.diff(self.steps, axis=0, prepend=0)


def simulate_steps(model: RenewalModel, periods: int, paths: int, rng: np.random.Generator) -> StepPaths:
    """Simulate the model. A fall is drawn from among those that stay at or above the floor (the paper's remark 4)."""
    largest_move = model._largest_move
    hazards = model._hazards(periods).ravel()  # those of a new phase start at position `periods`
    cumulative = np.cumsum(model._move_laws, axis=2).reshape(4, -1)
    # Each of the four laws is raised by 2 over the one before, so that a single search draws from them all.
    stacked_laws = (cumulative + 2 * np.arange(4)[:, None]).ravel()

    falling = np.full(paths, not model.rising)
    hazard_position = np.zeros(paths, dtype=int)
    level = np.zeros(paths, dtype=int)
    steps = np.empty((periods, paths), dtype=np.int32)
    for period in range(periods):
        turn_draws, move_draws = rng.random((2, paths))
        turning = turn_draws < hazards[hazard_position]
        falling = falling ^ turning
        hazard_position = np.where(turning, periods, hazard_position + 1)

        law = 2 * falling + turning  # its row in `cumulative`
        largest_allowed = np.where(falling, np.minimum(model._steps_to_floor + level, largest_move), largest_move)
        chance_allowed = cumulative[law, largest_allowed]
        drawn = np.searchsorted(stacked_laws, 2 * law + move_draws * chance_allowed, side="right")
        size = np.minimum(drawn - law * (largest_move + 1), largest_move)
        level = level + np.where(falling, -1, 1) * size * (chance_allowed > 0)
        steps[period] = level
    return StepPaths(model, steps)


def exact_forecast(model: RenewalModel, periods: int, progress: Progress) -> Forecast:
    """Forecast by forward recursion of the Markov chain (direction, age of the phase, level)."""
    from ratesdesk.quant.caps._renewal_kernel import advance

    forecast = _blank_forecast(model, periods)
    today = _levels_below_today(model, periods)  # the position of today's rate among the levels
    mass = np.zeros((2, periods + 1, len(forecast.rates)))
    mass[RISING if model.rising else FALLING, 0, today] = 1
    levels_in_use = np.array([today, today + 1])
    hazards = model._hazards(periods)
    lowest_above_floor = model._steps_to_floor - today  # in steps, of level 0
    fits = np.cumsum(model._move_laws[FALLING], axis=1)[:, lowest_above_floor:].copy()
    for first in range(0, periods, _PERIODS_BETWEEN_CANCEL_CHECKS):
        progress.update(first / periods, "Pricing")
        advance(
            mass=mass,
            hazards=hazards,
            move_laws=model._move_laws,
            fits=fits,
            levels_in_use=levels_in_use,
            periods=(first, min(first + _PERIODS_BETWEEN_CANCEL_CHECKS, periods)),
            level_chances=forecast.probabilities,
            move_chances=moves_of(forecast).probabilities,
        )
    return forecast


def simulated_forecast(model: RenewalModel, periods: int, paths: int, rng: np.random.Generator) -> Forecast:
    """Forecast as the paper does, by the frequencies on simulated paths."""
    forecast = _blank_forecast(model, periods)
    simulated = simulate_steps(model, periods, paths, rng)
    moves = moves_of(forecast)
    forecast.probabilities[:] = frequencies(simulated.level_positions(), len(forecast.rates))
    moves.probabilities[:] = frequencies(simulated.move_positions(), len(moves.rates))
    return forecast


def frequencies(positions: Array, outcomes: int) -> Floats:
    """Turn positions (periods, paths) into the share of the paths at each position, (periods, outcomes)."""
    periods, paths = positions.shape
    cells = positions + outcomes * np.arange(periods)[:, None]
    return np.bincount(cells.ravel(), minlength=periods * outcomes).reshape(periods, outcomes) / paths


def _levels_below_today(model: RenewalModel, periods: int) -> int:
    return min(model._steps_to_floor, periods * (len(model.down) - 1))


def _blank_forecast(model: RenewalModel, periods: int) -> Forecast:
    """Lay out every level and every move that the rate can reach, with probabilities of zero."""
    if periods < 1:
        raise InputError("A forecast needs at least one period.", setting="periods")
    levels = np.arange(-_levels_below_today(model, periods), periods * (len(model.up) - 1) + 1)
    if len(levels) * periods > _MOST_CELLS:
        raise InputError(
            f"A step of {model.step * 100:g} points gives too many levels over {periods} periods. "
            "Use a larger step or fewer periods.",
            setting="step",
        )
    moves = np.arange(-model._largest_move, model._largest_move + 1)
    return Forecast(
        rates=model.start + levels * model.step,
        probabilities=np.zeros((periods, len(levels))),
        moves=Forecast(rates=moves.astype(float) * model.step, probabilities=np.zeros((periods, len(moves)))),
    )
