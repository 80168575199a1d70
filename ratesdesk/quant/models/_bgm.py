"""The Brace-Gatarek-Musiela model of quarterly forward rates, with a shift (Vojtek, 1.3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ratesdesk.core import QUARTER, Array, Floats, InputError
from ratesdesk.quant.models._curve_model import CurveModel

_MOST_VOLATILITY = 4.0  # a year; within it the kernel's exponential is exact to rounding


@dataclass(frozen=True, eq=False, kw_only=True)
class BGM(CurveModel):
    """d ln(Lₖ + shift) = drift + Σⱼ loadings[k, j]·dWⱼ, where k counts the quarters until the forward is fixed.

    `forwards` are simple rates. `variances` (steps, factors) is the variance of each W over each coming quarter, and
    its last row holds from then on. Risk-neutral paths follow the spot measure, by predictor and corrector. In the
    real world the forward at each fixed distance has no drift in its logarithm, so today's curve is the median.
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
        if (most := np.sqrt((self.variances @ self.loadings.T**2).max() / QUARTER)) > _MOST_VOLATILITY:
            raise InputError(
                f"A forward's volatility comes to {most:.0%} a year, which no price can rest on. That happens when "
                "rates come close to zero, which a larger shift cures, or when the data have a spike.",
                setting="shift",
                suggestion=round(100 * self.shift) + 2.0,
            )

    @property
    def _during(self) -> Floats:
        """Row k: the loadings of the forward that a step takes from k + 1 to k."""
        return (self.loadings + np.vstack([self.loadings[1:], self.loadings[-1:]])) / 2

    def black_volatilities(self) -> Floats:
        """For each forward but the spot rate, the volatility of its caplet in the shifted Black formula."""
        squares, fixings = self._during**2, np.arange(1, len(self.forwards))
        variances = self.variances[np.minimum(fixings - 1, len(self.variances) - 1)]
        return np.sqrt([np.sum(squares[:k][::-1] * variances[:k]) / (k * QUARTER) for k in fixings])

    def _walk(self, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        from ratesdesk.quant.models._bgm_kernel import step, wander

        forwards, during = self._today(paths), self._during
        for number in count():
            deviations = np.sqrt(self.variances[min(number, len(self.variances) - 1)])
            shocks = rng.standard_normal((len(deviations), paths))
            if self.risk_neutral:
                step(forwards, shocks, during * deviations, self.shift, QUARTER)
            else:
                wander(forwards, shocks, self.loadings * deviations, self.shift)
            yield forwards

    def _integrals(self, forwards: Floats, ends: Array) -> Floats:
        from ratesdesk.quant.models._bgm_kernel import growth

        return np.log(growth(forwards, ends, QUARTER))
