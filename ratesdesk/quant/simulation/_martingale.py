"""The martingale test: risk-neutral paths must give back today's price of every zero-coupon bond."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ratesdesk.core import QUARTER, Array, Floats
from ratesdesk.quant.models import CurveModel
from ratesdesk.quant.simulation._engine import Sampling

# Standard errors. The maturities are many but closely tied, so a sound model exceeds this about once in 200 runs.
MOST_STANDARD_ERRORS = 3.5
_NEGLIGIBLE = 1e-6  # of a zero rate
_WEAK_BP = 50  # a test that would miss an error this large in a zero rate says little


class Repricing(NamedTuple):
    """The price of the zero-coupon bond that pays 1 at the end of each quarter: today's, and the paths' mean."""

    years: Floats
    market: Floats
    simulated: Floats
    standard_error: Floats

    @property
    def within(self) -> Array:
        """Whether each bond is repriced within sampling error."""
        allowed = MOST_STANDARD_ERRORS * self.standard_error + _NEGLIGIBLE * self.years * self.market
        return np.abs(self.simulated - self.market) <= allowed

    @property
    def error_bp(self) -> Floats:
        """Each bond's error, as one in its zero rate."""
        return (self.market - self.simulated) * self._bp_for_unit_price

    @property
    def allowed_bp(self) -> Floats:
        """The error in each zero rate that sampling could explain."""
        return MOST_STANDARD_ERRORS * self.standard_error * self._bp_for_unit_price

    @property
    def is_weak(self) -> bool:
        return bool(self.allowed_bp.max() > _WEAK_BP)

    @property
    def _bp_for_unit_price(self) -> Floats:
        return 1e4 / (self.years * self.market)


class MartingaleTest:
    """Simulate with its `walk`, and then ask for the `result`.

    A bond that matures by the horizon is held to maturity. A longer one is sold then, on that path's curve.
    """

    def __init__(self, model: CurveModel, quarters: int, sampling: Sampling) -> None:
        self._model = model
        self._times = np.arange(1.0, quarters + 1) * QUARTER
        self._sampling = sampling
        self._market = model._discounts()  # (bonds, 1)
        self._sums: dict[int, Floats] = {}  # by a block's first path: the sums of each bond's errors, and of squares

    def walk(self, block: slice, rng: np.random.Generator) -> Iterator[Floats]:
        """Yield the model's rates each quarter, and sum the block's errors on the way."""
        model = self._model
        bonds = len(self._market)
        sums = np.zeros((2, bonds))
        self._sums[block.start] = sums
        for step, (forwards, discount) in enumerate(model.curves(self._times, block.stop - block.start, rng)):
            if step < bonds:
                present_values = discount[None]  # of the bond that matures now
                if step == len(self._times) - 1:
                    sale_prices = model._discounts(forwards)[: bonds - step - 1]
                    present_values = np.vstack([present_values, discount * sale_prices])
                valued = slice(step, step + len(present_values))
                errors = self._sampling.independent(present_values - self._market[valued])
                sums[0, valued] = errors.sum(axis=1)
                sums[1, valued] = np.sum(errors**2, axis=1)
            yield model._series(forwards)

    def result(self) -> Repricing:
        draws = self._sampling.independent_draws
        # The blocks are added in order, so that the result does not depend on which thread finished first.
        mean_error, mean_square = np.sum([self._sums[start] for start in sorted(self._sums)], axis=0) / draws
        standard_error = np.sqrt(np.maximum(mean_square - mean_error**2, 0) / (draws - 1))
        standard_error[0] = 0  # the first quarter's rate is known today; what is left is rounding
        market = self._market[:, 0]
        return Repricing(
            years=np.arange(1.0, len(market) + 1) * QUARTER,
            market=market,
            simulated=market + mean_error,
            standard_error=standard_error,
        )
