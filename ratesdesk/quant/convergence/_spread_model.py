"""The spread to an anchor currency, with and without entry into its union (Vojtek, section 2.3)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError
from ratesdesk.quant.convergence._spline import spline_integral


def _gauss_legendre(points: int) -> tuple[Floats, Floats]:
    """The nodes and weights for an integral from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


_NODES, _WEIGHTS = _gauss_legendre(24)
_GRID = np.linspace(0, 1, 401) ** 2  # dense near zero, where a fast speed bends B and C


def entry_probability(hazard: float, years: ArrayLike, wait: float = 0.0) -> Floats:
    """The probability of entry within `years` (Vojtek, eqs. 2.14 and 2.19).

    Args:
        hazard: The rate of entry a year, once entry is possible.
        years: A horizon from today, or an array of them.
        wait: The years from today in which entry is not possible.

    Example:
        entry_probability(0.25, [3, 5, 10], wait=2)
    """
    if not hazard >= 0:
        raise InputError("The hazard cannot be negative.", setting="hazard")
    possible_years = np.maximum(np.asarray(years, dtype=float) - max(wait, 0), 0)
    return 0.0 - np.expm1(-hazard * possible_years)  # a bare minus could give −0.0


def median_years_to_entry(hazard: float, wait: float) -> float:
    """The horizon at which `entry_probability` reaches one half, for a hazard above zero."""
    return float(wait + np.log(2) / hazard)


@dataclass(frozen=True, kw_only=True)
class SpreadModel:
    """The short spread y that would hold with no entry, and its risk premium λ (Vojtek, section 2.3).

    They are independent Ornstein-Uhlenbeck processes. For pricing alone, y reverts to its level plus λ.
    Each pair is (y, λ).

    Args:
        speed: The speeds of mean reversion κ₁ and κ₂, a year.
        level: The long-run levels μ₁ and μ₂, as decimals.
        volatility: The volatilities σ₁ and σ₂, as decimals over one year.
        noise: The standard deviation of the error in an observed zero-rate spread, as a decimal.

    Example:
        model = SpreadModel(speed=(0.6, 0.25), level=(0.02, 0.005), volatility=(0.008, 0.006))
        model.spreads([0.03, -0.01], [1, 5, 10], hazard=0.3, wait=2)
    """

    speed: tuple[float, float]
    level: tuple[float, float]
    volatility: tuple[float, float]
    noise: float = 0.0

    def __post_init__(self) -> None:
        if min(self.speed) <= 0 or min(*self.volatility, self.noise) < 0:
            raise InputError("Speeds must be above zero, and volatilities and noise cannot be negative.")

    def spreads(
        self, states: ArrayLike, maturities: ArrayLike, *, hazard: float = 0.0, wait: ArrayLike = 0.0
    ) -> Floats:
        """The spreads of continuous zero rates, as decimals that are (dates, maturities).

        Args:
            states: y and λ as decimals, with a row for each date.
            maturities: In years.
            hazard: The rate of entry a year, once entry is possible. Entry ends the spread.
            wait: The years until entry is possible, for all dates or for each.
        """
        state_rows = np.atleast_2d(np.asarray(states, dtype=float))
        waits = np.broadcast_to(np.asarray(wait, dtype=float), len(state_rows))
        spreads, _ = SpreadPricer(self, np.asarray(maturities, dtype=float), waits).spreads(state_rows, hazard)
        return spreads

    def _affine(self, years: Floats) -> tuple[Floats, Floats]:
        """A and (B, C) in ln D = A + B·y + C·λ (eq. 2.18, whose exponent should be negative)."""
        grid, loadings = _loadings_on_grid(*self.speed, longest=max(float(years.max()), 1e-9))
        drift = loadings @ np.multiply(self.speed, self.level)
        convexity = 0.5 * loadings**2 @ np.square(self.volatility)
        return spline_integral(grid, drift + convexity, years), _loadings(*self.speed, years)


def _loadings(spread_speed: float, premium_speed: float, years: Floats) -> Floats:
    """B and C, along a new last axis, from B′ = −1 − κ₁B and C′ = κ₁B − κ₂C."""
    exprel = scipy.special.exprel  # (eˣ − 1)/x, which stays exact where the speeds are equal
    slower = min(spread_speed, premium_speed)
    both_decays = np.exp(-slower * years) * exprel(-abs(spread_speed - premium_speed) * years)
    loadings = np.empty((*years.shape, 2))
    loadings[..., 0] = -years * exprel(-spread_speed * years)
    loadings[..., 1] = years * (both_decays - exprel(-premium_speed * years))
    return loadings


@lru_cache(maxsize=8)  # a search moves one parameter at a time, and most are not speeds
def _loadings_on_grid(spread_speed: float, premium_speed: float, *, longest: float) -> tuple[Floats, Floats]:
    """The years over which A is integrated, and B and C there."""
    grid = longest * _GRID
    return grid, _loadings(spread_speed, premium_speed, grid)


class SpreadPricer:
    """Eq. 2.17, whose integrand should be D(t, τ), by Gauss-Legendre from the earliest entry to maturity.

    Its arrays are (dates, maturities, nodes). The last node is maturity itself, for the case of no entry by then.
    """

    def __init__(self, model: SpreadModel, maturities: Floats, waits: Floats) -> None:
        self._maturities = maturities
        earliest = np.minimum(np.maximum(waits, 0)[:, None], maturities)
        self._possible_years = (maturities - earliest)[:, :, None]
        self._since_earliest = self._possible_years * np.append(_NODES, 1.0)
        self._constant, loadings = model._affine(earliest[:, :, None] + self._since_earliest)
        self._on_spread = loadings[..., 0].copy()
        self._on_premium = loadings[..., 1].copy()

    def spreads(self, states: Floats, hazard: float) -> tuple[Floats, Floats]:
        """The spreads, as (dates, maturities), and their derivatives in the two states along a new last axis."""
        short_spread, premium = states.T[:, :, None, None]
        log_discount = self._constant + self._on_spread * short_spread + self._on_premium * premium
        terms = np.exp(log_discount - hazard * self._since_earliest)  # D times the probability of no entry so far
        terms[..., :-1] *= hazard * self._possible_years * _WEIGHTS
        discount = terms.sum(axis=2)
        discount_slopes = np.stack(
            [np.einsum("dmq,dmq->dm", terms, loading) for loading in (self._on_spread, self._on_premium)], axis=2
        )
        spreads = -np.log(discount) / self._maturities
        return spreads, -discount_slopes / (discount * self._maturities)[:, :, None]
