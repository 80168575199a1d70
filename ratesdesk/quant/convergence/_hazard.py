"""Stage 2: the hazard of entry, by least squares with the stand-alone model fixed."""

from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats, Progress
from ratesdesk.quant.convergence._spread_model import SpreadModel, SpreadPricer
from ratesdesk.quant.convergence._stand_alone import StandAloneFit, as_model
from ratesdesk.quant.numerics import long_run_sum

MOST_HAZARD = 3.0  # a year
_GRID = np.append(0.0, np.geomspace(0.02, MOST_HAZARD, 12))
_NUDGE = 1e-4  # of the hazard or of a stand-alone parameter, for a numerical derivative
_MOST_STEPS = 12


class HazardFit(NamedTuple):
    hazard: float
    standard_error: float
    states: Floats  # (dates, 2)
    rmse: float


class _Profile:
    """The errors that remain at a hazard, once the states are fitted again on each date."""

    def __init__(
        self, model: SpreadModel, maturities: Floats, waits: Floats, spreads: Floats, progress: Progress
    ) -> None:
        self._pricer = SpreadPricer(model, maturities, waits)
        self._spreads = spreads
        self._progress = progress

    def solve(self, hazard: float) -> tuple[Floats, Floats]:
        """The residuals and the states, by Gauss-Newton. The spreads are nearly linear in the states."""
        seen = ~np.isnan(self._spreads)
        states = np.zeros((len(self._spreads), 2))
        for _ in range(_MOST_STEPS):
            self._progress.check()
            fitted, slopes = self._pricer.spreads(states, hazard)
            residuals = np.where(seen, self._spreads - fitted, 0)
            jacobian = slopes * seen[:, :, None]
            transposed = jacobian.transpose(0, 2, 1)
            step = np.linalg.solve(transposed @ jacobian + 1e-14 * np.eye(2), transposed @ residuals[:, :, None])
            states = np.clip(states + step[:, :, 0], -2, 2)
            if np.abs(step).max() < 1e-8:
                break
        return residuals - (jacobian @ step)[:, :, 0], states

    def residuals(self, hazard: float) -> Floats:
        return self.solve(hazard)[0]

    def misfit(self, hazard: float) -> float:
        return float(np.sum(self.residuals(hazard) ** 2))


def fit_hazard(
    stand_alone: StandAloneFit, maturities: Floats, waits: Floats, spreads: Floats, progress: Progress
) -> HazardFit:
    """The hazard a year that best fits the spreads. `waits` has each date's years until entry is possible."""

    def profile_at(vector: Floats) -> _Profile:
        return _Profile(as_model(vector), maturities, waits, spreads, progress)

    profile = profile_at(stand_alone.vector)
    progress.update(0.7, "Fitting the hazard")
    hazard = _best_hazard(profile)

    progress.update(0.9)
    residuals, states = profile.solve(hazard)
    in_hazard = (profile.residuals(hazard + _NUDGE) - residuals) / _NUDGE
    in_parameters = [
        (profile_at(stand_alone.vector + nudge).residuals(hazard) - residuals) / _NUDGE
        for nudge in _NUDGE * np.eye(len(stand_alone.vector))
    ]
    return HazardFit(
        hazard=hazard,
        standard_error=_standard_error(residuals, in_hazard, in_parameters, stand_alone.covariance),
        states=states,
        rmse=float(np.sqrt(np.sum(residuals**2) / np.sum(~np.isnan(spreads)))),
    )


def _best_hazard(profile: _Profile) -> float:
    """Searches a grid, and then between the neighbours of its best point."""
    best = int(np.argmin([profile.misfit(hazard) for hazard in _GRID]))
    bracket = _GRID[max(best - 1, 0)], _GRID[min(best + 1, len(_GRID) - 1)]
    return float(scipy.optimize.minimize_scalar(profile.misfit, bounds=bracket, options={"xatol": 1e-7}).x)


def _standard_error(residuals: Floats, in_hazard: Floats, in_parameters: list[Floats], covariance: Floats) -> float:
    """Newey and West's error by date, with the uncertainty of the stand-alone parameters added.

    `in_hazard` and `in_parameters` are the residuals' derivatives, and `covariance` is that of the parameters.
    """
    information = max(float(np.sum(in_hazard**2)), 1e-300)
    scores = np.sum(in_hazard * residuals, axis=1)
    # Pricing errors last for months, so Newey and West's window is a sixth of the sample.
    from_sampling = long_run_sum(scores[None], len(residuals) // 6)[0, 0] / information**2
    # How the hazard would move with each stand-alone parameter.
    sensitivities = np.array([np.sum(in_hazard * in_parameter) for in_parameter in in_parameters]) / information
    from_parameters = sensitivities @ covariance @ sensitivities
    return float(np.sqrt(from_sampling + from_parameters))
