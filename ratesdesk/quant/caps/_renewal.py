"""The renewal model of an administered rate (Beran and Ocker, section 3.2), and its exact forecast."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, Progress, frozen
from ratesdesk.quant.caps._phase_lengths import hazard

_CHUNK = 12  # periods between checks for Cancel


@dataclass(frozen=True, eq=False)
class Forecast:
    """The exact distribution of the rate in each future period."""

    rates: Floats  # the levels that it can reach
    probabilities: Floats  # (periods, levels)
    moves: "Forecast | None" = None  # the same for the change from the period before

    def mean(self) -> Floats:
        return self.probabilities @ self.rates

    def quantile(self, level: float) -> Floats:
        return self.rates[np.argmax(np.cumsum(self.probabilities, axis=1) >= level - 1e-12, axis=1)]

    def exceedance(self, strike: float) -> Floats:
        """P(Z > strike) in each period."""
        return self.probabilities @ (self.rates > strike + 1e-12)

    def cap_premium(self, strike: float) -> float:
        """The mean of E[(Z − strike)⁺] over the periods, as a rate a year (eq. 5)."""
        return float(np.mean(self.probabilities @ np.maximum(self.rates - strike, 0)))


@dataclass(frozen=True, eq=False, init=False)
class RenewalModel:
    """A rate that moves in multiples of `step`, in rising and falling phases of Poisson length.

    `intensity` is the paper's η. `up[i]` and `down[i]` are the probabilities of a move of i steps in one
    period of a rising or falling phase, from i = 0 (the paper's τ and ζ start at 1). The rate is now
    `start`, in a phase that is `rising` or not and has lasted `age` periods. It never falls below `floor`.
    With a `dispersion`, phase lengths are negative binomial, with variance η + dispersion·η².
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
        self.__dict__.update(step=step, intensity=intensity, up=frozen(up), down=frozen(down))
        self.__dict__.update(start=start, rising=rising, age=age, floor=floor, dispersion=dispersion)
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
        """The distribution of the next `periods` rates, with no simulation."""
        return exact_forecast(self, periods, Progress())

    def paths(self, periods: int, paths: int, *, seed: int) -> Floats:
        """Simulated rates (periods, paths)."""
        return self.start + self.step * self._steps(periods, paths, np.random.default_rng(seed))

    @property
    def _room(self) -> int:
        """Steps down to the floor."""
        return math.floor((self.start - self.floor) / self.step + 1e-9)

    @property
    def _most(self) -> int:
        return max(len(self.up), len(self.down)) - 1

    @cached_property
    def _moves(self) -> Floats:
        """(rising or falling, later or first move, size). The first move of a phase is never zero (eq. 8)."""
        moves = np.zeros((2, 2, self._most + 1))
        for own, given in zip(moves, (self.up, self.down), strict=True):
            own[0, : len(given)], own[1, 1 : len(given)] = given, given[1:] / given[1:].sum()
        return moves

    def _hazards(self, periods: int) -> Floats:
        """Of the phase now running in each period, and of a new phase at each age from 1."""
        return hazard(np.add.outer([self.age, 1], np.arange(periods)), self.intensity, self.dispersion)

    def _steps(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        """Simulated steps from today's level, (periods, paths)."""
        hazards, cumulative = self._hazards(periods).ravel(), np.cumsum(self._moves, axis=2).reshape(4, -1)
        ladder = (cumulative + 2 * np.arange(4)[:, None]).ravel()  # the four laws, so that one search does for all
        falling, age, level = np.full(paths, not self.rising), np.zeros(paths, dtype=int), np.zeros(paths, dtype=int)
        steps = np.empty((periods, paths), dtype=np.int32)
        for own in steps:
            ends, move = rng.random((2, paths))
            turning = ends < hazards[age]
            falling, age = falling ^ turning, np.where(turning, periods, age + 1)
            law = 2 * falling + turning
            share = cumulative[law, np.where(falling, np.minimum(self._room + level, self._most), self._most)]
            size = np.searchsorted(ladder, 2 * law + move * share, side="right") - law * (self._most + 1)
            own[:] = level = level + np.where(falling, -1, 1) * np.minimum(size, self._most) * (share > 0)
        return steps


def exact_forecast(model: RenewalModel, periods: int, progress: Progress) -> Forecast:
    """Forward recursion of the Markov chain (direction, age of the phase, level)."""
    from ratesdesk.quant.caps._renewal_kernel import advance

    forecast, below = _blank_forecast(model, periods)
    assert forecast.moves is not None
    mass, span = np.zeros((2, periods + 1, len(forecast.rates))), np.array([below, below + 1])
    mass[0 if model.rising else 1, 0, below] = 1
    chain = mass, model._hazards(periods), model._moves, model._room - below, span
    for first in range(0, periods, _CHUNK):
        progress.update(first / periods, "Pricing")
        advance(*chain, (first, min(first + _CHUNK, periods)), forecast.probabilities, forecast.moves.probabilities)
    return forecast


def simulated_forecast(model: RenewalModel, periods: int, paths: int, rng: np.random.Generator) -> Forecast:
    """The paper's way."""
    (forecast, below), steps = _blank_forecast(model, periods), model._steps(periods, paths, rng)
    assert forecast.moves is not None
    for own, places in ((forecast, steps + below), (forecast.moves, np.diff(steps, axis=0, prepend=0) + model._most)):
        cells = places + len(own.rates) * np.arange(periods)[:, None]
        own.probabilities.reshape(-1)[:] = np.bincount(cells.ravel(), minlength=own.probabilities.size) / paths
    return forecast


def _blank_forecast(model: RenewalModel, periods: int) -> tuple[Forecast, int]:
    """Every level that the rate can reach, and the place of today's among them."""
    if periods < 1:
        raise InputError("A forecast needs at least one period.", setting="periods")
    below = min(model._room, periods * (len(model.down) - 1))
    offsets, moves = np.arange(-below, periods * (len(model.up) - 1) + 1), np.arange(-model._most, model._most + 1)
    if len(offsets) * periods > 5_000_000:
        raise InputError(
            f"A step of {model.step * 100:g} points gives too many levels over {periods} periods. "
            "Use a larger step or fewer periods.",
            setting="step",
        )
    changes = Forecast(moves.astype(float) * model.step, np.zeros((periods, len(moves))))
    return Forecast(model.start + offsets * model.step, np.zeros((periods, len(offsets))), changes), below
