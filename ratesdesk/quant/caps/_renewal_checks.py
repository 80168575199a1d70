"""Signs that the renewal model does not suit a history. Rates are decimals."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.caps._renewal import RenewalModel
from ratesdesk.quant.caps._renewal_fit import RenewalFit


class SlightPhase(NamedTuple):
    start: int  # the position of the observation that holds its first move
    rising: bool
    extent: float  # the furthest that the rate really went


def slight_phases(fit: RenewalFit, rates: Floats) -> list[SlightPhase]:
    """Return the phases that exist only on the grid, because the `rates` moved by less than half a step."""
    slight = []
    for start, length, rising in zip(fit.phase_starts, fit.phase_lengths, fit.phase_rising, strict=True):
        changes = rates[start : start + length] - rates[start - 1]
        extent = np.max(changes if rising else -changes)
        if extent < fit.model.step / 2 - 1e-12:
            slight.append(SlightPhase(start, rising, extent))
    return slight


def is_overdue_to_turn(model: RenewalModel) -> bool:
    """Say whether today's phase has outlasted its Poisson mean by more than three standard deviations."""
    return not model.dispersion and bool(model.age > model.intensity + 3 * np.sqrt(model.intensity))


def is_at_floor(model: RenewalModel) -> bool:
    """Say whether today's rate is less than a step above the floor, so that it cannot fall."""
    return model.start - model.floor < model.step - 1e-12


def lowest_rate(model: RenewalModel) -> float:
    """Return the lowest rate that whole steps from today's can reach."""
    return model.start - model.step * model._steps_to_floor


def worthless_floors(model: RenewalModel, strikes: Floats) -> Floats:
    """Return the distinct strikes of fixed floors that the model's rate can never go under."""
    return np.unique(strikes[strikes <= lowest_rate(model) + 1e-12])
