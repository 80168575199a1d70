"""Getting a history into the shape that a time-series model needs."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import FREQUENCIES, InputError, Note, RateHistory, Settings, count, setting, warning


def step_of(rates: RateHistory) -> float:
    if rates.frequency is None:
        raise InputError(
            f"The model needs daily, weekly, monthly or quarterly data, and these are not ({rates.span}). "
            "If the dates are uneven, choose a frequency that they fill.",
            setting="frequency",
        )
    return 1 / FREQUENCIES[rates.frequency].per_year


def step_notes(rates: RateHistory) -> list[Note]:
    if rates.frequency != "daily" or len(rates) <= 100:
        return []
    a_year = 365.25 / np.diff(rates.dates).astype(int)[~rates.gaps()].mean()
    text = f"A day counts as 1/252 year, but the data have {a_year:.0f} rows a year. Use weekly data."
    return [] if 235 < a_year < 275 else [warning(text)]


def tie_notes(rates: RateHistory) -> list[Note]:
    """For one series. A diffusion never stands still, so ties distort its likelihood."""
    share = np.mean(np.abs(np.diff(rates.values[:, 0])) < 1e-12)
    text = (
        f"{rates.names[0]} is unchanged in {share:.0%} of its steps, which these models rule out. Do not rely on "
        "the estimates or their errors; use a lower frequency, or Caps for a rate that is set in steps."
    )
    return [warning(text, "frequency")] if share > 0.25 else []


def unbroken(rates: RateHistory, position: int) -> tuple[RateHistory, list[Note]]:
    """One series since its last gap. A model of successive moves cannot step across one."""
    own = rates.take_series([position])
    gaps = np.flatnonzero(own.gaps())
    if not len(gaps):
        return own, []
    before, after = own.dates[gaps[-1] : gaps[-1] + 2]
    text = (
        f"{own.names[0]} has no value between {before} and {after}, so the "
        f"{count(int(gaps[-1]) + 1, 'value')} before that "
        "could not be used. Fill the gap, choose a lower frequency, or end the dates before it."
    )
    return own.take_rows(slice(gaps[-1] + 1, None)), [warning(text)]


def explained(error: InputError, notes: list[Note]) -> InputError:
    """A refusal, with the gap that may be its cause."""
    return InputError(
        " ".join([str(error), *(own.text for own in notes)]), setting=error.setting, suggestion=error.suggestion
    )


@dataclass(frozen=True)
class ShiftSettings(Settings):
    shift: float = setting(
        0.0,
        "Shift",
        "Percentage points added to every rate before it is modelled, for rates at or below zero.",
        unit="% points",
        bounds=(0, 100),
    )
