"""The multi-factor Heath-Jarrow-Morton model on quarterly forwards (van Deventer, section III)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import QUARTER, Array, Floats, InputError
from ratesdesk.quant.models._curve_model import CurveModel, whole_quarters


def floored_cubic(b: Floats, above: Floats) -> Floats:
    """b₀ + b₁u + b₂u² + b₃u³, but never smaller in magnitude than b₀. `b` has the powers on its last axis."""
    sign = np.where(b[..., 0] < 0, -1.0, 1.0)
    return b[..., 0] + sign * np.maximum(sign * above * (b[..., 1] + above * (b[..., 2] + above * b[..., 3])), 0)


@dataclass(frozen=True, eq=False, kw_only=True)
class HJM(CurveModel):
    """In a quarter, forward k becomes forward k − 1 and moves by Σⱼ σⱼₖ·zⱼ, plus the drift that rules out arbitrage.

    `forwards` are continuously compounded. `factors` are the maturities, in years, of the forwards that drive the
    volatilities. `volatility` is (forwards − 1, factors, 4): for each forward but the spot rate, the coefficients of
    σ over a quarter, a cubic in u that is never smaller in magnitude than its constant. u is the factor's forward,
    held within `bounds` (forwards − 1, factors, 2), less the lower bound. In the real world z has the mean `premium`.
    """

    factors: Floats
    volatility: Floats
    bounds: Floats
    premium: Floats

    def __post_init__(self) -> None:
        super().__post_init__()
        self._freeze("factors", "volatility", "bounds", "premium")
        shape = (len(self.forwards) - 1, len(self.factors))
        if (self.volatility.shape, self.bounds.shape, self.premium.shape) != ((*shape, 4), (*shape, 2), shape[1:]):
            raise InputError(f"volatility must be {(*shape, 4)}, bounds {(*shape, 2)} and premium {shape[1:]}.")
        if (self._drivers >= len(self.forwards)).any() or (np.diff(self.bounds) < 0).any():
            raise InputError("Each factor must be within the curve, and each lower bound at most its upper.")

    @property
    def _drivers(self) -> Array:
        return whole_quarters(self.factors, "Factors") - 1

    @property
    def _anchor(self) -> int:
        """The row whose volatility the joining quarter has: the calmest of the far half.

        In time the whole curve descends from that quarter, and the last forward's moves are mostly noise in the fit.
        """
        far = len(self.volatility) // 2
        return far + int(np.argmin(np.sum(self.loadings(self.bounds.mean(axis=2))[far:] ** 2, axis=1)))

    def loadings(self, levels: ArrayLike | None = None) -> Floats:
        """σ (forwards − 1, factors) over a quarter, where the factors' forwards are at `levels`, or at today's."""
        low, high = np.moveaxis(self.bounds, -1, 0)
        at = self.forwards[self._drivers] if levels is None else np.asarray(levels)
        return floored_cubic(self.volatility, np.clip(at, low, high) - low)

    def _walk(self, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
        from ratesdesk.quant.models._hjm_kernel import step

        sign = np.where(self.volatility[..., :1] < 0, -1.0, 1.0)
        table = np.concatenate([sign * self.volatility, self.bounds, sign], axis=-1)
        table = np.concatenate([table, table[None, self._anchor]])
        forwards, drivers = self._today(paths), self._drivers
        premium = self.premium * (not self.risk_neutral)
        while True:
            step(forwards, rng.standard_normal((len(drivers), paths)), premium, forwards[drivers], table, QUARTER)
            yield forwards

    def _integrals(self, forwards: Floats, ends: Array) -> Floats:
        from ratesdesk.quant.models._hjm_kernel import integrals

        return integrals(forwards, ends, QUARTER)
