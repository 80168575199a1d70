"""Getting a history into the shape that a time-series model needs."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import FREQUENCIES, InputError, Note, RateHistory, Settings, count, setting, warning

_FEWEST_DAYS_TO_JUDGE = 100
_MOST_TIES = 0.25  # as a share of steps


@dataclass(frozen=True)
class ShiftSettings(Settings):
    shift: float = setting(
        0.0,
        "Shift",
        "Percentage points added to every rate before it is modelled, for rates at or below zero.",
        unit="% points",
        bounds=(0, 100),
    )


def step_of(rates: RateHistory) -> float:
    """The years between observations. Uneven dates are refused."""
    if rates.frequency is None:
        raise InputError(
            f"The model needs daily, weekly, monthly or quarterly data, and these are not ({rates.span}). "
            "If the dates are uneven, choose a frequency that they fill.",
            setting="frequency",
        )
    return 1 / FREQUENCIES[rates.frequency].per_year


def step_notes(rates: RateHistory) -> list[Note]:
    """Warn of daily data that have far more or fewer rows than a year has business days."""
    if rates.frequency != "daily" or len(rates) <= _FEWEST_DAYS_TO_JUDGE:
        return []
    days_between = np.diff(rates.dates).astype(int)[~rates.gaps()]
    rows_a_year = 365.25 / days_between.mean()
    if 235 < rows_a_year < 275:
        return []
    return [warning(f"A day counts as 1/252 year, but the data have {rows_a_year:.0f} rows a year. Use weekly data.")]


def tie_notes(rates: RateHistory) -> list[Note]:
    """Warn of a series that is often unchanged. A diffusion never stands still, so ties distort its likelihood."""
    share = np.mean(np.abs(np.diff(rates.values[:, 0])) < 1e-12)
    text = (
        f"{rates.names[0]} is unchanged in {share:.0%} of its steps, which these models rule out. Do not rely on "
        "the estimates or their errors; use a lower frequency, or Caps for a rate that is set in steps."
    )
    return [warning(text, "frequency")] if share > _MOST_TIES else []


def unbroken(rates: RateHistory, position: int) -> tuple[RateHistory, list[Note]]:
    """One series since its last gap, and a warning if it had one. A model of moves cannot step across a gap."""
    series = rates.take_series([position])
    gaps = np.flatnonzero(series.gaps())
    if not len(gaps):
        return series, []
    first_row = int(gaps[-1]) + 1
    text = (
        f"{series.names[0]} has no value between {series.dates[first_row - 1]} and {series.dates[first_row]}, so the "
        f"{count(first_row, 'value')} before that could not be used. "
        "Fill the gap, choose a lower frequency, or end the dates before it."
    )
    return series.take_rows(slice(first_row, None)), [warning(text)]


def explained(error: InputError, notes: list[Note]) -> InputError:
    """The same refusal, followed by the notes on the gap that may be its cause."""
    sentences = [str(error), *(note.text for note in notes)]
    return InputError(" ".join(sentences), setting=error.setting, suggestion=error.suggestion)
