"""The form of Nelson-Siegel and Svensson curves.

f = β₀ + β₁·e^(−x₁) + β₂·x₁·e^(−x₁) + β₃·x₂·e^(−x₂), with xᵢ = t/τᵢ. The terms are the level, the slope and a hump
for each decay time τᵢ. Nelson-Siegel has only the first hump.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.curves._curve import Curves


class Terms(NamedTuple):
    """The terms for each of some decay times. Times run along a new last axis."""

    slope_integrals: Floats  # ∫e^(−x) dt from 0
    hump_integrals: Floats  # ∫x·e^(−x) dt from 0
    humps: Floats  # x·e^(−x)

    @classmethod
    def at(cls, times: Floats, decays: Floats) -> "Terms":
        x = times / decays[..., None]
        fading = np.exp(-x)
        slope_integrals = decays[..., None] * (1 - fading)
        return cls(slope_integrals=slope_integrals, hump_integrals=slope_integrals - times * fading, humps=x * fading)

    def integrals(self, times: Floats) -> Floats:
        """What each beta multiplies in I = ∫f, as (dates, betas, times), for decay times that are (dates, humps)."""
        slope = self.slope_integrals[:, :1]
        level = np.broadcast_to(times, slope.shape)
        return np.concatenate([level, slope, self.hump_integrals], axis=1)


@dataclass(frozen=True, eq=False)
class ParametricCurves(Curves):
    betas: Floats  # (dates, 2 + humps)
    decays: Floats  # τ in years, as (dates, humps)

    def integral(self, times: Floats) -> Floats:
        return (self.betas[:, None] @ Terms.at(times, self.decays).integrals(times))[:, 0]

    def forward(self, times: Floats) -> Floats:
        level = self.betas[:, :1]
        slope = self.betas[:, 1:2] * np.exp(-times / self.decays[:, :1])
        humps = (self.betas[:, None, 2:] @ Terms.at(times, self.decays).humps)[:, 0]
        return level + slope + humps

    def parameters(self) -> dict[str, Floats]:
        betas = {f"beta{number}": beta for number, beta in enumerate(self.betas.T)}
        taus = {f"tau{number}": decay for number, decay in enumerate(self.decays.T, start=1)}
        return betas | taus

    def to_plain(self) -> dict[str, Any]:
        return {"betas": self.betas[0].tolist(), "decay_times": self.decays[0].tolist()}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        return cls(betas=np.array([plain["betas"]]), decays=np.array([plain["decay_times"]]))
