"""The martingale test: risk-neutral paths must give back today's price of every zero-coupon bond."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ratesdesk.core import QUARTER, Array, Floats
from ratesdesk.quant.models import CurveModel
from ratesdesk.quant.simulation._engine import Sampling

# Standard errors. The maturities are many but closely tied, so a sound model exceeds this about once in 200 runs.
LIMIT = 3.5
NEGLIGIBLE = 1e-6  # of a zero rate


class Repricing(NamedTuple):
    years: Floats
    market: Floats
    simulated: Floats
    standard_error: Floats

    @property
    def within(self) -> Array:
        allowed = LIMIT * self.standard_error + NEGLIGIBLE * self.years * self.market
        return np.abs(self.simulated - self.market) <= allowed


class MartingaleTest:
    """A bond that matures by the horizon is held to maturity. A longer one is sold then, on that path's curve."""

    def __init__(self, model: CurveModel, quarters: int, sampling: Sampling) -> None:
        self._model, self._times, self._sampling = model, np.arange(1.0, quarters + 1) * QUARTER, sampling
        self._market = model._discounts()
        self._sums: dict[int, Floats] = {}

    def walk(self, block: slice, rng: np.random.Generator) -> Iterator[Floats]:
        """The model's rates each quarter. On the way, it sums the block's errors."""
        model, market, last = self._model, self._market, len(self._times) - 1
        sums = self._sums[block.start] = np.zeros((2, len(market)))
        for step, (forwards, discount) in enumerate(model.curves(self._times, block.stop - block.start, rng)):
            if step < len(market):
                values = discount[None]
                if step == last:
                    values = np.vstack([values, discount * model._discounts(forwards)[: len(market) - step - 1]])
                rows = slice(step, step + len(values))
                errors = self._sampling.independent(values - market[rows])
                sums[:, rows] = errors.sum(axis=1), np.sum(errors**2, axis=1)
            yield model._series(forwards)

    def result(self) -> Repricing:
        draws = self._sampling.paths // (1 + self._sampling.antithetic)
        mean, square = np.sum([self._sums[start] for start in sorted(self._sums)], axis=0) / draws
        market, error = self._market[:, 0], np.sqrt(np.maximum(square - mean**2, 0) / (draws - 1))
        error[0] = 0  # the first quarter's rate is known today; what is left is rounding
        return Repricing(np.arange(1.0, len(market) + 1) * QUARTER, market, market + mean, error)
