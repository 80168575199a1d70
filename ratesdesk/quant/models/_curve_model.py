"""What models of the whole curve share: a grid of quarters that rolls forward, and the rates read from it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ratesdesk.core import QUARTER, Array, Floats, InputError, frozen, tenor_name


def whole_quarters(years: Floats, what: str) -> Array:
    quarters = np.round(np.asarray(years) / QUARTER)
    if not np.allclose(quarters * QUARTER, years, rtol=0, atol=1e-9) or (quarters < 1).any():
        raise InputError(f"{what} must be whole quarters, from 0.25 years.")
    return quarters.astype(np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class CurveModel(ABC):
    """`forwards` are today's rates over each quarter, the first being the spot rate.

    The series simulated are the continuous zero rates at `tenors`; or, with `rates="forward"`, the continuous forward
    rates over the quarters that end there. The curve keeps its length: the quarter that joins it starts from the last
    one, and moves without drift. No bond of today's reaches it, so no arbitrage binds it.
    """

    forwards: Floats
    tenors: Floats
    risk_neutral: bool = False
    rates: str = "zero"

    def __post_init__(self) -> None:
        self._freeze("forwards", "tenors")
        if self.forwards.ndim != 1 or len(self.forwards) < 2:
            raise InputError("A curve needs a forward rate for each of at least two quarters.")
        ends = self._ends
        if ends.ndim != 1 or not len(ends) or (np.diff(ends) <= 0).any() or ends[-1] > len(self.forwards):
            raise InputError("Tenors must rise, and end within the curve.")
        if self.rates not in ("zero", "forward"):
            raise InputError("The rates must be zero or forward.")

    def _freeze(self, *names: str) -> None:
        for name in names:
            object.__setattr__(self, name, frozen(getattr(self, name)))
            if not np.isfinite(getattr(self, name)).all():
                raise InputError(f"{name} must be finite numbers.")

    @abstractmethod
    def _walk(self, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """The forwards (quarters, paths) after each quarter, without end. The array is reused."""

    @abstractmethod
    def _integrals(self, forwards: Floats, ends: Array) -> Floats:
        """−ln P (ends, paths) over rising numbers of quarters, which may start at 0."""

    def _today(self, paths: int) -> Floats:
        return np.repeat(self.forwards[:, None], paths, axis=1)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(map(tenor_name, self.tenors.tolist()))

    @property
    def start(self) -> Floats:
        return self._series(self._today(1))[:, 0]

    @cached_property
    def _ends(self) -> Array:
        return whole_quarters(self.tenors, "Tenors")

    def _series(self, forwards: Floats) -> Floats:
        ends = self._ends
        if self.rates == "zero":
            return self._integrals(forwards, ends) / self.tenors[:, None]
        return np.concatenate([self._integrals(forwards[end - 1 : end], np.array([1])) for end in ends]) / QUARTER

    def _discounts(self, forwards: Floats | None = None) -> Floats:
        """P (quarters, paths) to the end of each quarter; today's, if no forwards are given."""
        own = self._today(1) if forwards is None else forwards
        return np.exp(-self._integrals(own, np.arange(1, len(own) + 1)))

    def curves(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[tuple[Floats, Floats]]:
        """At each time, the forwards (quarters, paths) and each path's discount factor from today.

        That factor compounds the path's spot rates. Copy the forwards to keep them: the array is reused.
        """
        walk, forwards, spot = self._walk(paths, rng), self._today(paths), np.array([1])
        integral = np.zeros(paths)
        for steps in np.diff(whole_quarters(times, "Times"), prepend=0):
            for _ in range(steps):
                integral += self._integrals(forwards, spot)[0]
                forwards = next(walk)
            yield forwards, np.exp(-integral)

    def simulate(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Rates (tenors, paths) at each time. Times are whole quarters."""
        for forwards, _ in self.curves(times, paths, rng):
            yield self._series(forwards)
