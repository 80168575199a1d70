"""Smith-Wilson curves, as EIOPA defines them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ratesdesk.core import Floats, InputError
from ratesdesk.quant.curves._curve import Curves, Method
from ratesdesk.quant.curves._exact import solve_batch
from ratesdesk.quant.curves._instruments import Instruments

_LEAST_ALPHA, _MOST_ALPHA, _SCAN_STEP = 0.05, 1.5, 0.025
_GAP = 1e-4


def convergence_point(last_liquid: float) -> float:
    return max(last_liquid + 40, 60)


def _wilson(alpha: Floats, nodes: Floats, weights: Floats, times: Floats, slope: bool = False) -> Floats:
    """Σ H(t, uⱼ)·cⱼ or its derivative, for H = α·min − e^(−α·max)·sinh(α·min); weights are (dates, k, nodes).

    H splits into a function of t times a function of u on either side of t, so running sums give it.
    """
    a, position = alpha[:, None, None], np.searchsorted(nodes, times, side="right")
    pad = np.zeros((*weights.shape[:2], 1))

    def below(terms: Floats) -> Floats:
        return np.concatenate([pad, np.cumsum(terms, axis=2)], axis=2)[:, :, position]

    def above(terms: Floats) -> Floats:
        return np.concatenate([np.cumsum(terms[:, :, ::-1], axis=2)[:, :, ::-1], pad], axis=2)[:, :, position]

    earlier = np.exp(-a * times) * below(weights * np.sinh(a * nodes))
    later, inside = above(weights * np.exp(-a * nodes)), np.minimum(times, nodes[-1])
    if slope:
        return a * (earlier + above(weights) - np.cosh(a * inside) * later)
    return a * (below(weights * nodes) + times * above(weights)) - earlier - np.sinh(a * inside) * later


@dataclass(frozen=True, eq=False)
class _WilsonCurves(Curves):
    """P(t) = e^(−wt)·(1 + Σ H(t, uⱼ)·cⱼ)."""

    ultimate: float  # w
    alpha: Floats
    nodes: Floats
    weights: Floats

    def _sum(self, times: Floats, slope: bool = False) -> Floats:
        return _wilson(self.alpha, self.nodes, self.weights[:, None], times, slope)[:, 0]

    def _factor(self, times: Floats) -> Floats:
        factor = 1 + self._sum(times)
        return np.where(factor > 0, factor, np.nan)

    def integral(self, times: Floats) -> Floats:
        return self.ultimate * times - np.log(self._factor(times))

    def forward(self, times: Floats) -> Floats:
        return self.ultimate - self._sum(times, slope=True) / self._factor(times)

    def parameters(self) -> dict[str, Floats]:
        return {"alpha": self.alpha}

    def to_plain(self) -> dict[str, Any]:
        return {
            "ultimate_forward": self.ultimate,
            "alpha": float(self.alpha[0]),
            "payment_times": self.nodes.tolist(),
            "weights": self.weights[0].tolist(),
        }

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        return cls(
            plain["ultimate_forward"],
            np.array([plain["alpha"]]),
            np.array(plain["payment_times"]),
            np.array([plain["weights"]]),
        )


@dataclass(frozen=True, kw_only=True)
class SmithWilson(Method):
    """Reprices every quote, and tends to the ultimate forward rate `ufr`, which is compounded annually.

    Without `alpha`, it is the least value from 0.05 that brings the forward rate within 1 bp of its limit
    at 40 years past the last quote, or at 60 years if that is later.
    """

    ufr: float
    alpha: float | None = None
    _title = "Smith-Wilson"
    _form = _WilsonCurves

    def __post_init__(self) -> None:
        if not self.ufr > -1 or not (self.alpha is None or 0 < self.alpha <= _MOST_ALPHA):
            raise InputError(f"The UFR must be above -100%, and alpha above 0 and at most {_MOST_ALPHA}.")

    def _fit(self, instruments: Instruments) -> Curves:
        flows = instruments.cash_flows() * np.exp(-np.log1p(self.ufr) * instruments.times)
        alpha = np.full(len(flows), self.alpha) if self.alpha else self._least_alpha(flows, instruments.times)
        return self._curves(flows, instruments.times, alpha)

    def _curves(self, flows: Floats, times: Floats, alpha: Floats) -> _WilsonCurves:
        if (alpha == alpha[0]).all():  # one H serves every date
            shared = _wilson(alpha[:1], times, np.eye(len(times))[None], times)[0]
            spread = (flows.reshape(-1, len(times)) @ shared).reshape(flows.shape)
        else:
            spread = _wilson(alpha, times, flows, times)
        kernel = spread @ flows.transpose(0, 2, 1)
        shares = solve_batch(kernel, 1 - flows.sum(axis=2))
        return _WilsonCurves(float(np.log1p(self.ufr)), alpha, times, (shares[:, None] @ flows)[:, 0])

    def _excess(self, flows: Floats, times: Floats, alpha: Floats) -> Floats:
        """ln(gap / 1 bp), which is nearly linear in α. A curve whose discount factor turns negative is far off."""
        curves = self._curves(flows, times, alpha)
        gap = np.abs(curves.forward(np.array([convergence_point(times[-1])]))[:, 0] - curves.ultimate)
        return np.nan_to_num(np.log(gap / _GAP + 1e-9), nan=20.0)

    def _least_alpha(self, flows: Floats, times: Floats) -> Floats:
        """Scan upwards for the first α that is close enough, then close in on the boundary."""
        low, high, over, under = np.full((4, len(flows)), np.nan)
        rows = np.arange(len(flows))
        for alpha in np.arange(_LEAST_ALPHA, _MOST_ALPHA, _SCAN_STEP):
            excess = self._excess(flows[rows], times, np.full(len(rows), alpha))
            high[rows[excess <= 0]], under[rows] = alpha, excess
            rows, excess = rows[excess > 0], excess[excess > 0]
            low[rows], over[rows] = alpha, excess
            if not len(rows):
                break
        for iteration in range(40):
            rows = np.flatnonzero((high - low > 1e-7) & (under < -2e-6))
            if not len(rows):
                break
            # Aiming just inside the limit ends the search from the right side; bisection is the safeguard.
            share = (over[rows] + 1e-6) / (over[rows] - under[rows]) if iteration < 6 else 0.5
            trial = low[rows] + share * (high[rows] - low[rows])
            excess = self._excess(flows[rows], times, trial)
            close = excess <= 0
            high[rows[close]], under[rows[close]] = trial[close], excess[close]
            low[rows[~close]], over[rows[~close]] = trial[~close], excess[~close]
        return high
