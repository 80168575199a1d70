"""Short rates with diffusion b·r^γ that a change of variable reduces to OU or CIR (Bu, Giet, Hadri and Lubrano)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError
from ratesdesk.quant.models._transitions import Gaussian, NoncentralChiSquare

_RUNAWAY = 1_000.0  # percent


def transform(family: str, rates: Any, gamma: Any) -> Any:
    """x = U(r), eqs. 10, 11 and 13, for rates in percent."""
    x = rates ** (1 - gamma) / np.abs(1 - gamma)
    return x if family == "OU" else x * x / 4


def untransform(family: str, x: Any, gamma: Any) -> Any:
    with np.errstate(divide="ignore", over="ignore"):
        return ((x if family == "OU" else 2 * np.sqrt(x)) * np.abs(1 - gamma)) ** (1 / (1 - gamma))


def log_jacobian(family: str, rates: Any, gamma: Any) -> Any:
    if family == "OU":
        return -gamma * np.log(rates) if np.any(gamma) else 0 * rates
    return (1 - 2 * gamma) * np.log(rates) - np.log(2 * np.abs(1 - gamma))


def whole_steps(times: Floats, step: float) -> list[int]:
    """For a model in discrete time, the steps to take to come nearest to each time."""
    return np.diff(np.maximum(np.round(times / step), 1), prepend=0).astype(int).tolist()


@dataclass(frozen=True, kw_only=True)
class ShortRateModel:
    """x = U(r) follows dx = (a1·x + a2)dt + b·x^α dW, where the `family` is "OU" (α = 0) or "CIR" (α = ½).

    As published, the parameters are for rates in percent. Rates going in and out, and `shift`, are decimals.

    With `dynamics` (ω, α, β), γ moves at each `step`: γₜ = Λ(ω + α·γₜ₋₁ + β·the mean of the `recent` rates),
    and stays on its side of 1. As in the paper's Table 4, the OU transform is then r^(1−γ)/(1−γ), which turns
    the sign of a2 for γ above 1. If `absorbed`, a rate that reaches zero stays there.
    """

    family: str
    a1: float
    a2: float
    b: float
    gamma: float
    rate: float  # now
    shift: float = 0.0
    name: str = "Rate"
    absorbed: bool = False
    dynamics: tuple[float, float, float] | None = None
    step: float = 1 / 12
    recent: tuple[float, ...] = ()  # oldest first, ending with `rate`

    def __post_init__(self) -> None:
        if self.family not in ("OU", "CIR") or not self.b > 0 or not self.gamma >= 0 or self.gamma == 1:
            raise InputError("The family must be OU or CIR, b above zero, and gamma from 0 but not 1.")
        if self.family == "CIR" and not self.absorbed and not self.a2 > 0:
            raise InputError("In the CIR family a2 must be above zero.")
        if not (self._unbounded or self.rate + self.shift > 0):
            raise InputError("The rate plus the shift must be above zero.", setting="shift")

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def start(self) -> Floats:
        return np.array([self.rate])

    @property
    def _unbounded(self) -> bool:
        return self.family == "OU" and self.gamma == 0

    def _percent(self, rates: ArrayLike) -> Floats:
        return 100 * (np.asarray(rates, dtype=float) + self.shift)

    @property
    def _intercept(self) -> float:
        return -self.a2 if self.dynamics and self.family == "OU" and self.gamma > 1 else self.a2

    def _law(self, x: ArrayLike, years: float) -> Gaussian | NoncentralChiSquare:
        if self.family == "OU":
            return Gaussian(self.a1, self._intercept, self.b, x, years)
        return NoncentralChiSquare(self.a1, self.a2, self.b, x, years, self.absorbed)

    def _next_gamma(self, gamma: Any, mean: Any) -> Any:
        if self.dynamics is None:
            return gamma
        above = 1 + np.exp(-(self.dynamics[0] + self.dynamics[1] * gamma + self.dynamics[2] * mean))
        return above if self.gamma > 1 else 1 / above

    def _ahead(self, years: float) -> tuple[Gaussian | NoncentralChiSquare, float]:
        """The law of x, and the γ that turns it back into a rate."""
        if not years > 0 or (np.isinf(years) and (self.a1 >= 0 or self.absorbed)):
            raise InputError("The horizon must be above zero, and a long run needs mean reversion.")
        if self.dynamics and not np.isclose(years, self.step):
            raise InputError("With a time-varying gamma, the distribution is known one step ahead only.")
        gamma = self._next_gamma(self.gamma, self._percent(self.recent or self.rate).mean())
        return self._law(transform(self.family, self._percent(self.rate), self.gamma), years), gamma

    def density(self, rates: ArrayLike, years: float) -> Floats:
        """Of the rate in `years` from now, for rates as decimals. Infinite years give the long run."""
        law, gamma = self._ahead(years)
        r = self._percent(rates)
        possible = (r > 0) | self._unbounded
        r = np.where(possible, r, 1)
        return (
            possible
            * 100
            * np.exp(law.log_density(transform(self.family, r, gamma)) + log_jacobian(self.family, r, gamma))
        )

    def cdf(self, rates: ArrayLike, years: float) -> Floats:
        law, gamma = self._ahead(years)
        r = self._percent(rates)
        return self._cdf(law, transform(self.family, r if self._unbounded else np.maximum(r, 1e-100), gamma))

    def _cdf(self, law: Gaussian | NoncentralChiSquare, x: Floats) -> Floats:
        return 1 - law.below(x) if self.gamma > 1 else law.below(x) - self._escape(law)

    def _escape(self, law: Gaussian | NoncentralChiSquare) -> Any:
        """The chance of an OU x at or below zero, which stands for no rate."""
        return law.below(0.0) if self.family == "OU" and not self._unbounded else 0.0

    def _invert(self, law: Gaussian | NoncentralChiSquare, p: Floats) -> Floats:
        """The x of the rate's quantile, given that there is a rate."""
        escape = self._escape(law)
        x = law.quantile(np.minimum(escape + (1 - escape) * (1 - p if self.gamma > 1 else p), 1 - 1e-16))
        return x if self._unbounded else np.maximum(x, 0)

    def quantile(self, probabilities: ArrayLike, years: float) -> Floats:
        law, gamma = self._ahead(years)
        return (
            untransform(self.family, self._invert(law, np.asarray(probabilities, dtype=float)), gamma) / 100
            - self.shift
        )

    def mean_and_deviation(self, years: float) -> tuple[float, float]:
        """Infinite where the tail is too heavy for the moment to exist."""
        law, gamma = self._ahead(years)
        if isinstance(law, Gaussian) and self._unbounded:
            return float(law.mean) / 100 - self.shift, law.deviation / 100
        power, factor = (1, abs(1 - gamma)) if self.family == "OU" else (0.5, 2 * abs(1 - gamma))
        with np.errstate(over="ignore"):
            first, second = (
                np.exp(law.log_moment(m * power / (1 - gamma)) + m * np.log(factor) / (1 - gamma)) for m in (1, 2)
            )
        return float(first / 100 - self.shift), float(np.sqrt(max(second - first**2, 0)) / 100) if np.isfinite(
            second
        ) else np.inf

    def drift(self, rates: ArrayLike) -> Floats:
        """The expected change a year (eqs. 12 and 14), at today's γ."""
        r, g, b = self._percent(rates), self.gamma, self.b
        if self._unbounded:
            return (self.a1 * r + self.a2) / 100
        if self.family == "OU":
            return (
                b * b * g / 2 * r ** (2 * g - 1) + np.sign(1 - g) * self._intercept * r**g + self.a1 * r / (1 - g)
            ) / 100
        return ((2 * self.a2 * (1 - g) + b * b * (2 * g - 1) / 2) * r ** (2 * g - 1) + self.a1 * r / (2 - 2 * g)) / 100

    def diffusion(self, rates: ArrayLike) -> Floats:
        return self.b * self._percent(rates) ** self.gamma / 100

    def stationarity(self) -> tuple[bool, str]:
        """Whether the rate has a long-run distribution that it never leaves, and the condition, with its numbers."""
        text = f"a₁ = {self.a1:.3g} {'<' if self.a1 < 0 else '≥'} 0"
        if self.dynamics:
            holds, text = replace(self, dynamics=None, a2=self._intercept).stationarity()
            share, years = self._runaway
            lost = f"{share:.1%} of simulated paths run away in {years:.0f} years"
            return holds and not share, f"{lost if share else 'No simulated path runs away'}; at today's γ, {text}"
        if self.a1 >= 0 or self._unbounded:
            return self.a1 < 0, text
        if self.absorbed:
            return False, "The rate can be absorbed at zero"
        if self.family == "OU":
            escape = float(self._escape(self._law(0.0, np.inf)))
            return (
                escape < 1e-3,
                f"{text}; the long-run chance of {'an infinite' if self.gamma > 1 else 'a zero'} rate is {escape:.1g}",
            )
        # Proposition 1. For γ under ½, Feller's condition that x stays above zero is the stricter.
        ratio, g = 4 * self.a2 / self.b**2, self.gamma
        least = (2 * g - 1) / (g - 1) if g > 1 else max(1 / (1 - g), 2)
        holds = ratio > least * (1 + 1e-9)
        return holds, f"{text}; 4a₂/b² = {ratio:.3g} {'>' if holds else '≤'} {least:.3g}"

    @cached_property
    def _runaway(self) -> tuple[float, float]:
        """A share of paths, and the years simulated. The rate and γ can feed each other, which no formula shows."""
        years = min(30, 1_600 * self.step)
        if not self.dynamics:
            return 0.0, years
        (rates,) = self.simulate(np.array([years]), 1_000, np.random.default_rng(0))
        return float(np.isinf(rates).mean()), years

    def simulate(self, times: Floats, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        """Rates (1, paths) at each time, by the exact transition.

        With a time-varying γ, a path that passes 1,000% has run away, and is infinite from then on.
        """
        walk = Walk(self, paths)
        if self.dynamics:
            moves = [[self.step] * count for count in whole_steps(times, self.step)]
        else:
            moves = [[own] for own in np.diff(times, prepend=0.0)]
        for own in moves:
            for years in own:
                walk.draw(years, rng)
            yield walk.rates[None]


class Walk:
    """Many paths of one model, a step at a time."""

    def __init__(self, model: ShortRateModel, paths: int) -> None:
        self._model, self._gamma = model, model.gamma
        self._recent = [np.full(paths, own) for own in model._percent(model.recent or [model.rate])]
        self._x = transform(model.family, self._recent[-1], model.gamma)
        self._lost = np.zeros(paths, dtype=bool)

    @property
    def rates(self) -> Floats:
        return np.where(self._lost, np.inf, self._recent[-1] / 100 - self._model.shift)

    def draw(self, years: float, rng: np.random.Generator) -> None:
        law = self._model._law(self._x, years)
        self._move(self._model._invert(law, rng.random(len(self._x))) if isinstance(law, Gaussian) else law.draw(rng))

    def take(self, years: float, probabilities: Floats) -> None:
        """Move each path to that quantile of its next rate."""
        self._move(self._model._invert(self._model._law(self._x, years), probabilities))

    def _move(self, x: Floats) -> None:
        gamma = self._model._next_gamma(self._gamma, sum(self._recent) / len(self._recent))
        rates = untransform(self._model.family, x, gamma)
        if self._model.dynamics:  # a lost path's state is held, or its overflow could bring it back as a small rate
            self._lost |= ~(rates < _RUNAWAY)
            moves = (self._x, x), (self._gamma, gamma), (self._recent[-1], rates)
            x, gamma, rates = (np.where(self._lost, old, new) for old, new in moves)
        self._x, self._gamma, self._recent = x, gamma, [*self._recent[1:], rates]
