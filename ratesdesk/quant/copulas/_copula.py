"""Copulas for two rates, and their joint simulation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ratesdesk.core import Floats, InputError
from ratesdesk.quant.models import ShortRateModel, start_walk, whole_steps


@dataclass(frozen=True, kw_only=True)
class Elliptical:
    """The Student t copula or, with no `freedom`, the Gaussian.

    Args:
        correlation: Between −1 and 1.
        freedom: The degrees of freedom. The fewer they are, the more often extremes come together.

    Example:
        >>> pairs = Elliptical(correlation=0.6, freedom=5).pairs(1_000, np.random.default_rng(1))
        >>> next(pairs).shape
        (2, 1000)
    """

    correlation: float
    freedom: float | None = None

    def __post_init__(self) -> None:
        if not -1 < self.correlation < 1 or not (self.freedom is None or self.freedom > 0):
            raise InputError("The correlation must be between -1 and 1, and the degrees of freedom above zero.")

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        """The joint log density of the two scores, less that of each alone."""
        rho = self.correlation
        nu = self.freedom
        x, y = scipy.special.ndtri([u, v]) if nu is None else scipy.special.stdtrit(nu, [u, v])
        mahalanobis = (x * x - 2 * rho * x * y + y * y) / (1 - rho**2)
        log_determinant = np.log1p(-(rho**2))
        if nu is None:
            return (x * x + y * y - mahalanobis - log_determinant) / 2
        gammaln = scipy.special.gammaln
        constant = gammaln(nu / 2 + 1) + gammaln(nu / 2) - 2 * gammaln((nu + 1) / 2)
        margins = (nu + 1) / 2 * (np.log1p(x * x / nu) + np.log1p(y * y / nu))
        return constant - log_determinant / 2 - (nu / 2 + 1) * np.log1p(mahalanobis / nu) + margins

    def pairs(self, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Draw pairs of probabilities (2, paths), step after step, without end."""
        rho = self.correlation
        nu = self.freedom
        cholesky = np.array([[1, 0], [rho, np.sqrt(1 - rho**2)]])
        while True:
            normals = cholesky @ rng.standard_normal((2, paths))
            if nu is None:
                yield scipy.special.ndtr(normals)
            else:
                yield scipy.special.stdtr(nu, normals / np.sqrt(rng.chisquare(nu, paths) / nu))


@dataclass(frozen=True, kw_only=True)
class JoeClayton:
    """The symmetrised Joe-Clayton copula, in which extreme rises and extreme falls each have their own dependence.

    Args:
        upper: The chance, at the next step, of an extreme rise in one rate given one in the other.
        lower: The same for an extreme fall.
        dynamics: (ω, α, β) for the upper tail and then for the lower. With these, each follows
            τₜ = 0.001 + 0.998·logistic(ω + α·τₜ₋₁ + β·the mean of the `recent` values of |u − v|).
        recent: The last values of |u − v|, oldest first. Their number is the length of that mean.

    Example:
        >>> pairs = JoeClayton(upper=0.4, lower=0.2).pairs(1_000, np.random.default_rng(1))
        >>> next(pairs).shape
        (2, 1000)
    """

    upper: float
    lower: float
    dynamics: tuple[float, ...] | None = None
    recent: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not (0 < self.upper < 1 and 0 < self.lower < 1):
            raise InputError("Each tail dependence must be between 0 and 1.")
        if self.dynamics is not None and (len(self.dynamics) != 6 or not self.recent):
            raise InputError("Time-varying tails need six parameters and at least one recent distance.")

    def pairs(self, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Draw pairs of probabilities (2, paths), step after step, without end."""
        from ratesdesk.quant.copulas import _kernels

        upper = np.full(paths, self.upper)
        lower = np.full(paths, self.lower)
        distances: list[Any] = list(self.recent)  # numbers from the history, which each path's values then replace
        while True:
            pair = _kernels.draw(rng.random((3, paths)), upper, lower)
            yield pair
            if self.dynamics:
                upper_dynamics, lower_dynamics = np.array(self.dynamics, dtype=float).reshape(2, 3)
                distances = [*distances[1:], np.abs(pair[0] - pair[1])]
                distance_sums: Any = sum(distances)
                upper = _kernels.step_tails(upper, upper_dynamics, distance_sums, len(distances))
                lower = _kernels.step_tails(lower, lower_dynamics, distance_sums, len(distances))


@dataclass(frozen=True)
class JointModel:
    """Two short-rate models whose moves are joined by a copula.

    Args:
        margins: The model of each rate alone.
        copula: The dependence between their moves in one step.
        step: The years between moves, which is the spacing of the data that the copula describes.

    Example:
        >>> short = ShortRateModel(family="OU", a1=-0.5, a2=1.5, b=1.0, gamma=0, rate=0.03, name="2Y")
        >>> long = ShortRateModel(family="OU", a1=-0.2, a2=0.8, b=0.8, gamma=0, rate=0.04, name="10Y")
        >>> JointModel((short, long), Elliptical(correlation=0.7), step=1 / 12).names
        ('2Y', '10Y')
    """

    margins: tuple[ShortRateModel, ShortRateModel]
    copula: Elliptical | JoeClayton
    step: float

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(margin.name for margin in self.margins)

    @property
    def start(self) -> Floats:
        """The two rates now, as decimals."""
        return np.array([margin.rate for margin in self.margins])

    def simulate(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield decimal rates (2, paths) at the step nearest to each of the `times`, which are in years."""
        walks = [start_walk(margin, paths) for margin in self.margins]
        pairs = self.copula.pairs(paths, rng)
        for steps in whole_steps(times, self.step):
            for _ in range(steps):
                for walk, probabilities in zip(walks, next(pairs), strict=True):
                    walk.move_to_quantiles(self.step, probabilities)
            yield np.array([walk.rates for walk in walks])
