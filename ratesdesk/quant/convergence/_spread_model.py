"""The spread to an anchor currency, with and without entry into its union (Vojtek, section 2.3)."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


def entry_probability(hazard: float, years: ArrayLike, wait: float = 0.0) -> Floats:
    """The probability of entry within `years`, where none is possible in the first `wait` (eqs. 2.14, 2.19)."""
    if not hazard >= 0:
        raise InputError("The hazard cannot be negative.", setting="hazard")
    return 0.0 - np.expm1(-hazard * np.maximum(np.asarray(years, dtype=float) - max(wait, 0), 0))


@dataclass(frozen=True, kw_only=True)
class SpreadModel:
    """The stand-alone short spread y, and its risk premium λ: two independent Ornstein-Uhlenbeck processes.

    Pairs are (y, λ). For pricing alone, y reverts to its level plus λ. `noise` is the standard deviation of
    the error in an observed zero-rate spread.
    """

    speed: tuple[float, float]
    level: tuple[float, float]
    volatility: tuple[float, float]
    noise: float = 0.0

    def __post_init__(self) -> None:
        if min(self.speed) <= 0 or min(*self.volatility, self.noise) < 0:
            raise InputError("Speeds must be above zero, and volatilities and noise cannot be negative.")

    def _loadings(self, years: Floats) -> Floats:
        """B and C, along a new last axis, from B′ = −1 − κ₁B and C′ = κ₁B − κ₂C."""
        first, second = self.speed
        exprel = scipy.special.exprel
        between = np.exp(-min(self.speed) * years) * exprel(-abs(first - second) * years)
        return np.stack([-years * exprel(-first * years), years * (between - exprel(-second * years))], axis=-1)

    def _affine(self, years: Floats) -> tuple[Floats, Floats]:
        """A and (B, C) in ln D = A + B·y + C·λ (eq. 2.18, whose exponent should be negative)."""
        span = max(float(years.max()), 1e-9)
        grid = span * np.linspace(0, 1, 401) ** 2  # dense near zero, where a fast speed bends B and C
        loadings = self._loadings(grid)
        slope = loadings @ np.multiply(self.speed, self.level) + 0.5 * loadings**2 @ np.square(self.volatility)
        return scipy.interpolate.CubicSpline(grid, slope).antiderivative()(years), self._loadings(years)

    def spreads(
        self, states: ArrayLike, maturities: ArrayLike, *, hazard: float = 0.0, wait: ArrayLike = 0.0
    ) -> Floats:
        """Continuous zero-rate spreads (dates, maturities) for states (dates, 2).

        Entry comes at the rate `hazard` once `wait` years, one for each date, have passed. It ends the spread.
        """
        values = np.atleast_2d(np.asarray(states, dtype=float))
        waits = np.broadcast_to(np.asarray(wait, dtype=float), len(values))
        return Pricer(self, np.asarray(maturities, dtype=float), waits).spreads(values, hazard)[0]


class Pricer:
    """Eq. 2.17, whose integrand should be D(t, τ), by Gauss-Legendre from the earliest entry to maturity."""

    def __init__(self, model: SpreadModel, maturities: Floats, waits: Floats) -> None:
        self._maturities = maturities
        start = np.minimum(np.maximum(waits, 0)[:, None], maturities)
        self._open = (maturities - start)[:, :, None]  # the years in which entry is possible
        self._since = self._open * np.append(_NODES, 1.0)  # maturity itself is the last node
        self._constant, loadings = model._affine(start[:, :, None] + self._since)
        self._first, self._second = loadings[..., 0].copy(), loadings[..., 1].copy()

    def spreads(self, states: Floats, hazard: float) -> tuple[Floats, Floats]:
        """The spreads, and their derivatives in the two states."""
        y, premium = states.T[:, :, None, None]
        terms = np.exp(self._constant + self._first * y + self._second * premium - hazard * self._since)
        terms[..., :-1] *= hazard * self._open * _WEIGHTS
        factor = terms.sum(axis=2)
        slopes = np.stack([np.einsum("dmq,dmq->dm", terms, own) for own in (self._first, self._second)], axis=2)
        return -np.log(factor) / self._maturities, -slopes / (factor * self._maturities)[:, :, None]
