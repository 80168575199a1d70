"""Monotone convex interpolation of forward rates (Hagan and West 2006)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.curves._bootstrap import average_forwards, segment_of
from ratesdesk.quant.curves._curve import Curves, Method
from ratesdesk.quant.curves._exact import hat_weights, solve_knots
from ratesdesk.quant.curves._instruments import Instruments

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class _MonotoneConvex(Curves):
    """On each segment f is its mean plus g(x), for x from 0 to 1, where g integrates to zero."""

    maturities: Floats
    knots: Floats

    def integral(self, times: Floats) -> Floats:
        inside = np.minimum(times, self.maturities[-1])
        result = self.knots @ hat_weights(self.maturities, inside) + self._g(inside, integrated=True)
        if (times > inside).any():
            result += self.forward(self.maturities[-1:]) * (times - inside)
        return result

    def forward(self, times: Floats) -> Floats:
        inside = np.minimum(times, self.maturities[-1])
        means = average_forwards(self.maturities, self.knots)
        return means[:, segment_of(self.maturities, inside)] + self._g(inside, integrated=False)

    def to_plain(self) -> dict[str, Any]:
        return {"maturities": self.maturities.tolist(), "integrals": self.knots[0].tolist()}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        return cls(np.array(plain["maturities"]), np.array([plain["integrals"]]))

    def _ends(self) -> tuple[Floats, Floats]:
        """g(0) and g(1) of each segment."""
        means, widths = average_forwards(self.maturities, self.knots), np.diff(self.maturities, prepend=0.0)
        if len(widths) == 1:
            return np.zeros(means.shape), np.zeros(means.shape)
        inner = (widths[:-1] * means[:, 1:] + widths[1:] * means[:, :-1]) / (widths[:-1] + widths[1:])
        nodes = np.hstack([1.5 * means[:, :1] - 0.5 * inner[:, :1], inner, 1.5 * means[:, -1:] - 0.5 * inner[:, -1:]])
        return nodes[:, :-1] - means, nodes[:, 1:] - means

    def _g(self, times: Floats, integrated: bool) -> Floats:
        g0, g1 = self._ends()
        # Outside the region where one quadratic is monotone, g is two quadratics that meet at (turn, level).
        opposite = g0 * g1 < 0
        late, early = opposite & (np.abs(g1) > 2 * np.abs(g0)), opposite & (np.abs(g0) > 2 * np.abs(g1))
        spread = np.where(opposite, g1 - g0, g0 + g1) + _TINY
        turn = np.select([late, early, opposite], [(g1 + 2 * g0) / spread, 3 * g1 / spread, 0.5], g1 / spread)
        level = np.select([late, early], [g0, g1], -g0 * g1 / spread)

        segment = segment_of(self.maturities, times)
        width = np.diff(self.maturities, prepend=0.0)[segment]
        x = np.clip(1 - (self.maturities[segment] - times) / width, 0, 1)
        plain = (opposite & ~late & ~early)[:, segment]
        g0, g1, turn, level = (own[:, segment] for own in (g0, g1, turn, level))
        before = np.maximum(turn - x, 0) / (turn + _TINY)
        after = np.maximum(x - turn, 0) / (1 - turn + _TINY)
        if not integrated:
            joined = level + (g0 - level) * before**2 + (g1 - level) * after**2
            return np.where(plain, g0 * (1 - 4 * x + 3 * x**2) + g1 * (3 * x**2 - 2 * x), joined)
        rising, falling = (g1 - level) * (1 - turn) * after**2 * after, (g0 - level) * turn * (1 - before**2 * before)
        return width * np.where(
            plain, g0 * (x * (1 - x) ** 2) + g1 * (x**2 * (x - 1)), level * x + (rising + falling) / 3
        )


@dataclass(frozen=True)
class MonotoneConvex(Method):
    """Continuous forwards that add no wiggles, and that a quote moves only nearby; flat beyond the last.

    The original's step that forces forwards to be positive is left out, so that negative rates work.
    """

    _title = "Monotone convex"
    _form = _MonotoneConvex

    def _fit(self, instruments: Instruments) -> Curves:
        maturities, times = instruments.maturities, instruments.times
        knots = solve_knots(
            instruments, hat_weights(maturities, times), lambda own: _MonotoneConvex(maturities, own).integral(times)
        )
        return _MonotoneConvex(maturities, knots)
