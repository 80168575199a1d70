"""Correlated Ornstein-Uhlenbeck processes in the logarithm of each rate (Chang and Chang, eq. 10)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError, frozen


@dataclass(frozen=True, eq=False, init=False)
class LogOU:
    """d ln(r + shift) = speed · (log_level − ln(r + shift)) dt + volatility · dW, for each series.

    `log_level` is ln(θ + shift): a weakly reverting series can have a θ too small for a float. It is
    ignored where `speed` is 0, which is a random walk. `correlation` is that of the dW.
    """

    names: tuple[str, ...]
    start: Floats
    speed: Floats
    log_level: Floats
    volatility: Floats
    correlation: Floats
    shift: float

    def __init__(
        self,
        *,
        names: Sequence[str],
        start: ArrayLike,
        speed: ArrayLike,
        log_level: ArrayLike,
        volatility: ArrayLike,
        correlation: ArrayLike,
        shift: float = 0.0,
    ) -> None:
        vectors = {"start": start, "speed": speed, "log_level": log_level, "volatility": volatility}
        for name, values in vectors.items():
            self.__dict__[name] = vector = frozen(values)
            if vector.shape != (len(names),) or not np.isfinite(vector).all():
                raise InputError(f"{name} needs one number for each of the {len(names)} series.")
        self.__dict__.update(names=tuple(names), correlation=frozen(correlation), shift=float(shift))
        if (self.speed < 0).any() or (self.volatility < 0).any() or not (self.start + shift > 0).all():
            raise InputError("Speed and volatility cannot be negative, and start + shift must be positive.")
        matrix = self.correlation
        if not (
            matrix.shape == (len(names), len(names))
            and np.allclose(matrix, matrix.T)
            and np.allclose(np.diag(matrix), 1)
            and np.linalg.eigvalsh(matrix)[0] > -1e-10
        ):
            raise InputError("The correlation must be symmetric and positive semi-definite, with diagonal 1.")

    @property
    def level(self) -> Floats:
        """θ, the long-run median rate; NaN for a random walk."""
        with np.errstate(over="ignore"):
            return np.where(self.speed > 0, np.exp(self.log_level) - self.shift, np.nan)

    @property
    def half_life(self) -> Floats:
        """Years for half of a deviation to fade; infinite for a random walk."""
        with np.errstate(divide="ignore"):
            return np.log(2) / self.speed

    def quantile(self, probability: float, years: ArrayLike, start: ArrayLike | None = None) -> Floats:
        """Each series' exact quantile after `years`, from `start` or from now. Series run along the last axis."""
        t = np.asarray(years, dtype=float)[..., None]
        logs = np.log((self.start if start is None else np.asarray(start)) + self.shift)
        mean = self.log_level + (logs - self.log_level) * np.exp(-self.speed * t)
        deviation = self.volatility * np.sqrt(t * scipy.special.exprel(-2 * self.speed * t))
        return np.exp(mean + scipy.special.ndtri(probability) * deviation) - self.shift

    def simulate(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Rates (series, paths) at each time, by the exact joint transition."""
        logs = np.repeat(np.log(self.start + self.shift)[:, None], paths, axis=1)
        length = np.inf
        for step in np.diff(times, prepend=0.0):
            if abs(step - length) > 1e-12:
                length = step
                kept, pull, root = self._transition(step)
            logs *= kept
            logs += pull
            logs += root @ rng.standard_normal(logs.shape)
            yield np.exp(logs) - self.shift

    def _transition(self, step: float) -> tuple[Floats, Floats, Floats]:
        fading = np.add.outer(self.speed, self.speed) * step
        covariance = (
            self.correlation * np.outer(self.volatility, self.volatility) * step * scipy.special.exprel(-fading)
        )
        # The symmetric root is unique, and exists for perfectly correlated series where Cholesky fails.
        variances, vectors = np.linalg.eigh(covariance)
        root = (vectors * np.sqrt(np.maximum(variances, 0))) @ vectors.T
        pull = -np.expm1(-self.speed * step) * self.log_level
        return np.exp(-self.speed * step)[:, None], pull[:, None], root
