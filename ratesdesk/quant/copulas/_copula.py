"""Copulas for two rates, and their joint simulation."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy

from ratesdesk.core import Floats, InputError
from ratesdesk.quant.models import ShortRateModel, Walk, whole_steps

LEAST_TAIL, MOST_TAIL = 0.001, 0.999


@dataclass(frozen=True, kw_only=True)
class Elliptical:
    """The Student t copula; with no `freedom`, the Gaussian."""

    correlation: float
    freedom: float | None = None

    def __post_init__(self) -> None:
        if not -1 < self.correlation < 1 or not (self.freedom is None or self.freedom > 0):
            raise InputError("The correlation must be between -1 and 1, and the degrees of freedom above zero.")

    def _log_density(self, u: Floats, v: Floats) -> Floats:
        rho, nu, special = self.correlation, self.freedom, scipy.special
        x, y = special.ndtri([u, v]) if nu is None else special.stdtrit(nu, [u, v])
        distance = (x * x - 2 * rho * x * y + y * y) / (1 - rho**2)
        if nu is None:
            return (x * x + y * y - distance - np.log1p(-(rho**2))) / 2
        constant = special.gammaln(nu / 2 + 1) + special.gammaln(nu / 2) - 2 * special.gammaln((nu + 1) / 2)
        margins = (nu + 1) / 2 * (np.log1p(x * x / nu) + np.log1p(y * y / nu))
        return constant - np.log1p(-(rho**2)) / 2 - (nu / 2 + 1) * np.log1p(distance / nu) + margins

    def pairs(self, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Probabilities (2, paths), step after step."""
        rho, nu = self.correlation, self.freedom
        while True:
            normals = np.array([[1, 0], [rho, np.sqrt(1 - rho**2)]]) @ rng.standard_normal((2, paths))
            yield (
                scipy.special.ndtr(normals)
                if nu is None
                else scipy.special.stdtr(nu, normals / np.sqrt(rng.chisquare(nu, paths) / nu))
            )


@dataclass(frozen=True, kw_only=True)
class JoeClayton:
    """The symmetrised Joe-Clayton copula, with the `upper` and `lower` tail dependence of the next step.

    With `dynamics`, (ω, α, β) for the upper tail and then the lower, each follows
    τₜ = 0.001 + 0.998·logistic(ω + α·τₜ₋₁ + β·the mean of the `recent` values of |u − v|).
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
        """Probabilities (2, paths), step after step."""
        from ratesdesk.quant.copulas import _kernels

        tails = np.repeat([[self.upper], [self.lower]], paths, axis=1)
        recent: list[Any] = list(self.recent)
        while True:
            yield (pair := _kernels.draw(rng.random((3, paths)), tails[0], tails[1]))
            if self.dynamics:
                omega, alpha, beta = np.reshape(self.dynamics, (2, 3, 1)).transpose(1, 0, 2)
                recent = [*recent[1:], np.abs(pair[0] - pair[1])]
                tails = LEAST_TAIL + 0.998 * scipy.special.expit(
                    omega + alpha * tails + beta * sum(recent) / len(recent)
                )


@cache
def _correlation_table() -> Any:
    from ratesdesk.quant.copulas import _kernels

    scores, width = np.linspace(-5, 5, 81, retstep=True)
    u, v = (own.ravel() for own in np.meshgrid(*[scipy.special.ndtr(scores)] * 2))
    grid = np.linspace(-1, 1, 15) * scipy.special.logit(MOST_TAIL)
    tails = scipy.special.expit(grid)
    table = [[np.sum(_kernels.cdf(u, v, upper, lower) - u * v) * width**2 for lower in tails] for upper in tails]
    return scipy.interpolate.RectBivariateSpline(grid, grid, table)


def implied_correlation(upper: Floats, lower: Floats) -> Floats:
    """The linear correlation of normal shocks joined by the SJC copula, by Hoeffding's formula."""
    return np.minimum(_correlation_table().ev(*scipy.special.logit([upper, lower])), 1)


@dataclass(frozen=True)
class JointModel:
    """Two short-rate models whose moves at each `step` are joined by a copula."""

    margins: tuple[ShortRateModel, ShortRateModel]
    copula: Elliptical | JoeClayton
    step: float

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(own.name for own in self.margins)

    @property
    def start(self) -> Floats:
        return np.array([own.rate for own in self.margins])

    def simulate(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Rates (2, paths) at the step nearest to each time."""
        walks, pairs = [Walk(own, paths) for own in self.margins], self.copula.pairs(paths, rng)
        for steps in whole_steps(times, self.step):
            for _ in range(steps):
                for walk, probabilities in zip(walks, next(pairs), strict=True):
                    walk.take(self.step, probabilities)
            yield np.array([walk.rates for walk in walks])
