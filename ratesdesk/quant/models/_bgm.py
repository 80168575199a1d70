"""The Brace-Gatarek-Musiela model of quarterly forward rates, with a shift (Vojtek, 1.3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
import scipy

from ratesdesk.core import QUARTER, Array, Floats, InputError
from ratesdesk.quant.models._curve_model import CurveModel

_MOST_VOLATILITY = 4.0  # a year; within it the kernel's exponential is exact to rounding


@dataclass(frozen=True, eq=False, kw_only=True)
class BGM(CurveModel):
    """The shifted lognormal model of forward rates: d ln(Lₖ + shift) = drift + Σⱼ loadings[k, j]·dWⱼ.

    k counts the quarters until the forward is fixed. Risk-neutral paths follow the spot measure, by predictor and
    corrector. In the real world the forward at each fixed distance has no drift in its logarithm, so today's curve is
    the median.

    Parameters:
        forwards: Today's simple rate over each quarter, as decimals. The first is the spot rate.
        tenors: The series to simulate, in years. They must be whole quarters, rising, and within the curve.
        loadings: (forwards, factors). How far each factor W moves the logarithm of each shifted forward.
        variances: (steps, factors). The variance of each W over each coming quarter. The last row holds from then on.
        shift: What is added to every forward before its logarithm is taken, as a decimal.
        risk_neutral: Whether paths reprice today's curve. If not, they are real-world paths.
        rates: "zero" or "forward": which continuous rates are simulated at the tenors.

    Example:
        >>> model = BGM(forwards=[0.03] * 8, tenors=[1, 2], loadings=[[0.2]] * 8, variances=[[0.25]])
        >>> model.black_volatilities()[:2].round(3)
        array([0.2, 0.2])
    """

    loadings: Floats
    variances: Floats
    shift: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._freeze("loadings", "variances")
        if (
            (self.loadings.ndim, self.variances.ndim) != (2, 2)
            or self.loadings.shape != (len(self.forwards), self.variances.shape[1])
            or not self.variances.size
            or (self.variances < 0).any()
        ):
            raise InputError("loadings must be (forwards, factors), and variances (steps, factors) and not negative.")
        if not (0 <= self.shift < 1 / QUARTER and (self.forwards + self.shift > 0).all()):
            raise InputError("Every forward plus the shift must be above zero.", setting="shift")
        highest_volatility = np.sqrt((self.variances @ self.loadings.T**2).max() / QUARTER)
        if highest_volatility > _MOST_VOLATILITY:
            raise InputError(
                f"A forward's volatility comes to {highest_volatility:.0%} a year, which no price can rest on. That "
                "happens when rates come close to zero, which a larger shift cures, or when the data have a spike.",
                setting="shift",
                suggestion=round(100 * self.shift) + 2.0,
            )

    def black_volatilities(self) -> Floats:
        """The volatility a year of each forward's caplet in the shifted Black formula, leaving out the spot rate."""
        squared_loadings = self._loadings_during_step**2
        fixings = np.arange(1, len(self.forwards))  # in quarters from today
        variances = self.variances[np.minimum(fixings - 1, len(self.variances) - 1)]
        # A forward comes a quarter nearer with each step, so it meets the rows of loadings in reverse order.
        return np.sqrt([np.sum(squared_loadings[:k][::-1] * variances[:k]) / (k * QUARTER) for k in fixings])

    @property
    def _loadings_during_step(self) -> Floats:
        """The loadings during a step. Row k is for the forward that the step takes from k + 1 quarters away to k."""
        at_start = np.vstack([self.loadings[1:], self.loadings[-1:]])
        return (self.loadings + at_start) / 2

    def _walk(self, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        from ratesdesk.quant.models._bgm_kernel import real_world_step, step

        forwards = self._today(paths)
        loadings_during_step = self._loadings_during_step
        for quarter in count():
            deviations = np.sqrt(self.variances[min(quarter, len(self.variances) - 1)])
            shocks = rng.standard_normal((len(deviations), paths))
            if self.risk_neutral:
                step(forwards, shocks, loadings_during_step * deviations, self.shift, QUARTER)
            else:
                real_world_step(forwards, shocks, self.loadings * deviations, self.shift)
            yield forwards

    def _integrals(self, forwards: Floats, ends: Array) -> Floats:
        from ratesdesk.quant.models._bgm_kernel import growth

        return np.log(growth(forwards, ends, QUARTER))


def normal_volatilities(model: BGM) -> Floats:
    """The normal volatilities a year that give at-the-money caplets the prices that `black_volatilities` do."""
    expiries = np.arange(1, len(model.forwards)) * QUARTER
    # At the money, Black's price is (F + shift)·erf(σ√(T/8)), and Bachelier's is σ√(T/2π).
    prices = (model.forwards[1:] + model.shift) * scipy.special.erf(model.black_volatilities() * np.sqrt(expiries / 8))
    return prices * np.sqrt(2 * np.pi / expiries)
