"""The renewal model of an administered rate (Beran and Ocker, section 3.2), and its exact forecast."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core._arrays import Array, Floats, frozen
from ratesdesk.core._errors import InputError
from ratesdesk.core._progress import Progress


def poisson_hazard(ages: Array, intensity: float) -> Floats:
    """P(W = a | W ≥ a). The ratio is 1 / ₁F₁(1; a + 1; η), which holds where both of its terms underflow."""
    return 1 / scipy.special.hyp1f1(1, ages + 1, intensity)


@dataclass(frozen=True, eq=False)
class Forecast:
    """The exact distribution of the rate in each future period."""

    rates: Floats  # the levels that it can reach
    probabilities: Floats  # (periods, levels)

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
    """

    step: float
    intensity: float
    up: Floats
    down: Floats
    start: float
    rising: bool
    age: int
    floor: float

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
    ) -> None:
        self.__dict__.update(step=step, intensity=intensity, up=frozen(up), down=frozen(down))
        self.__dict__.update(start=start, rising=rising, age=age, floor=floor)
        if not (step > 0 and intensity > 0 and age >= 1):
            raise InputError("Step and intensity must be above zero, and the age at least 1.")
        for moves in (self.up, self.down):
            if moves.ndim != 1 or (moves < 0).any() or not np.isclose(moves.sum(), 1) or not moves[1:].any():
                raise InputError("Move probabilities must add up to 1, and allow a move other than zero.")
        if not start >= floor - 1e-12:
            raise InputError(
                f"The last rate, {start * 100:.4g}%, is below the floor of {floor * 100:.4g}%. Lower the floor.",
                setting="floor",
            )

    def forecast(self, periods: int) -> Forecast:
        """The distribution of the next `periods` rates, with no simulation."""
        return exact_forecast(self, periods, Progress())


def exact_forecast(model: RenewalModel, periods: int, progress: Progress) -> Forecast:
    """Forward recursion of the Markov chain (direction, age of the phase, level)."""
    if periods < 1:
        raise InputError("A forecast needs at least one period.", setting="periods")
    room = math.floor((model.start - model.floor) / model.step + 1e-9)
    below = min(room, periods * (len(model.down) - 1))
    offsets = np.arange(-below, periods * (len(model.up) - 1) + 1)
    if len(offsets) * periods > 5_000_000:
        raise InputError(
            f"A step of {model.step * 100:g} points gives too many levels over {periods} periods. "
            "Use a larger step or fewer periods.",
            setting="step",
        )
    # Row 0 is the phase now running; row t is a phase that began in period t.
    mass = np.zeros((2, periods + 1, len(offsets)))
    mass[0 if model.rising else 1, 0, below] = 1
    born = np.append(1 - model.age, np.arange(1, periods + 1))
    probabilities = np.empty((periods, len(offsets)))
    for t in range(1, periods + 1):
        progress.update(t / periods, "Pricing")
        ending = poisson_hazard(t - born[:t], model.intensity)
        turning = ending @ mass[:, :t]
        mass[:, :t] *= (1 - ending)[:, None]
        mass[0, :t] = _rise(mass[0, :t], model.up)
        mass[1, :t] = _fall(mass[1, :t], model.down, room + offsets)
        mass[0, t] = _rise(turning[1], _non_zero(model.up))
        mass[1, t] = _fall(turning[0], _non_zero(model.down), room + offsets)
        probabilities[t - 1] = mass[:, : t + 1].sum(axis=(0, 1))
    return Forecast(model.start + offsets * model.step, probabilities)


def _non_zero(moves: Floats) -> Floats:
    """The first move of a phase (eq. 8)."""
    return np.append(0.0, moves[1:] / moves[1:].sum())


def _rise(mass: Floats, moves: Floats) -> Floats:
    result = np.zeros_like(mass)
    for size in np.flatnonzero(moves):
        result[..., size:] += moves[size] * mass[..., : mass.shape[-1] - size]
    return result


def _fall(mass: Floats, moves: Floats, room: Array) -> Floats:
    """Moves conditioned on staying at or above the floor (remark 4). With none possible, the rate stays."""
    possible = np.cumsum(moves)[np.minimum(room, len(moves) - 1)]
    scaled = mass / np.where(possible > 0, possible, np.inf)
    result = mass * (possible == 0)
    for size in np.flatnonzero(moves[: mass.shape[-1]]):
        result[..., : mass.shape[-1] - size] += moves[size] * scaled[..., size:]
    return result
