"""Correlated Ornstein-Uhlenbeck processes in the logarithm of each rate (Chang and Chang, eq. 10)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError, frozen


class _Transition(NamedTuple):
    """In one step, the log rates become persistence · log rates + pull + shock_root @ standard normals."""

    persistence: Floats
    pull: Floats
    shock_root: Floats


@dataclass(frozen=True, eq=False, init=False)
class LogOU:
    """For each series, d ln(r + shift) = speed · (log_level − ln(r + shift)) dt + volatility · dW.

    Args:
        names: The name of each series. The next four arguments have one number for each.
        start: The rate now, as a decimal.
        speed: κ, the speed of reversion a year. A speed of 0 is a random walk.
        log_level: ln(θ + shift), since a weakly reverting series can have a level θ too small for a float. It is
            ignored where `speed` is 0.
        volatility: σ, the volatility a year of the log rate: 0.25 is 25%.
        correlation: The correlation matrix of the dW.
        shift: A decimal that is added to every rate, so that rates can fall as far as −shift.

    Example:
        >>> model = LogOU(
        ...     names=["5Y"], start=[0.02], speed=[0.5], log_level=[np.log(0.03)], volatility=[0.3], correlation=[[1]]
        ... )
        >>> model.quantile(0.95, years=1).round(4)
        array([0.0347])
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
        size = len(names)
        self.__dict__.update(  # the class is frozen, so its fields cannot be assigned
            start=_one_for_each_series("start", start, size),
            speed=_one_for_each_series("speed", speed, size),
            log_level=_one_for_each_series("log_level", log_level, size),
            volatility=_one_for_each_series("volatility", volatility, size),
            names=tuple(names),
            correlation=frozen(correlation),
            shift=float(shift),
        )
        if (self.speed < 0).any() or (self.volatility < 0).any() or not (self.start + shift > 0).all():
            raise InputError("Speed and volatility cannot be negative, and start + shift must be positive.")
        if not _is_correlation(self.correlation, size):
            raise InputError("The correlation must be symmetric and positive semi-definite, with diagonal 1.")

    @property
    def level(self) -> Floats:
        """θ, the long-run median rate, as a decimal. It is NaN for a random walk."""
        with np.errstate(over="ignore"):
            return np.where(self.speed > 0, np.exp(self.log_level) - self.shift, np.nan)

    @property
    def half_life(self) -> Floats:
        """The years for half of a deviation to fade. It is infinite for a random walk."""
        with np.errstate(divide="ignore"):
            return np.log(2) / self.speed

    def quantile(self, probability: float, years: ArrayLike, start: ArrayLike | None = None) -> Floats:
        """Each series' exact quantile after `years`, from the decimal rates `start` or from now.

        The result is in decimals, and the series run along its last axis.
        """
        horizons = np.asarray(years, dtype=float)[..., None]
        start_rates = self.start if start is None else np.asarray(start)
        start_logs = np.log(start_rates + self.shift)
        mean = self.log_level + (start_logs - self.log_level) * np.exp(-self.speed * horizons)
        deviation = self.volatility * np.sqrt(horizons * scipy.special.exprel(-2 * self.speed * horizons))
        return np.exp(mean + scipy.special.ndtri(probability) * deviation) - self.shift

    def simulate(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield decimal rates (series, paths) at each of the `times`, in years, by the exact joint transition."""
        logs = np.repeat(np.log(self.start + self.shift)[:, None], paths, axis=1)
        transition_step = np.inf
        for step in np.diff(times, prepend=0.0):
            if abs(step - transition_step) > 1e-12:  # equal steps share one transition
                transition_step = step
                transition = self._transition(step)
            logs *= transition.persistence
            logs += transition.pull
            logs += transition.shock_root @ rng.standard_normal(logs.shape)
            yield np.exp(logs) - self.shift

    def _transition(self, step: float) -> _Transition:
        covariance_a_year = self.correlation * np.outer(self.volatility, self.volatility)
        fading = np.add.outer(self.speed, self.speed) * step
        covariance = covariance_a_year * step * scipy.special.exprel(-fading)
        # The symmetric root is unique, and exists for perfectly correlated series where Cholesky fails.
        variances, directions = np.linalg.eigh(covariance)
        return _Transition(
            persistence=np.exp(-self.speed * step)[:, None],
            pull=(-np.expm1(-self.speed * step) * self.log_level)[:, None],
            shock_root=(directions * np.sqrt(np.maximum(variances, 0))) @ directions.T,
        )


def _one_for_each_series(argument: str, values: ArrayLike, size: int) -> Floats:
    vector = frozen(values)
    if vector.shape != (size,) or not np.isfinite(vector).all():
        raise InputError(f"{argument} needs one number for each of the {size} series.")
    return vector


def _is_correlation(matrix: Floats, size: int) -> bool:
    return bool(
        matrix.shape == (size, size)
        and np.allclose(matrix, matrix.T)
        and np.allclose(np.diag(matrix), 1)
        and np.linalg.eigvalsh(matrix)[0] > -1e-10
    )
