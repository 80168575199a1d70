"""The part of a history that an analysis uses: series, dates and frequency."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ratesdesk.core._errors import InputError
from ratesdesk.core._history import FREQUENCIES, RateHistory, period_numbers
from ratesdesk.core._report import Note, info, warning
from ratesdesk.core._settings import Settings, setting
from ratesdesk.core._words import listing


@dataclass(frozen=True)
class Selection(Settings):
    columns: tuple[str, ...] = setting((), "Series", "The series to use, such as 1Y,5Y.", blank="All")
    start: date | None = setting(None, "From", "The first date to use.", blank="First date")
    end: date | None = setting(None, "To", "The last date to use, inclusive.", blank="Last date")
    frequency: str | None = setting(
        None,
        "Frequency",
        "Keep one row a period. Weeks end on Friday.",
        choices={name: name.capitalize() for name in FREQUENCIES},
        blank="As in the file",
    )
    aggregate: str = setting(
        "last",
        "Period value",
        "What stands for a period when the frequency is lowered.",
        choices={"last": "Last", "mean": "Mean"},
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.start and self.end and self.start > self.end:
            raise InputError(f"From ({self.start}) is after To ({self.end}).", setting="start")


def select(history: RateHistory, selection: Selection) -> tuple[RateHistory, tuple[Note, ...]]:
    """Returns the selected rows and series, and what the user should know about them."""
    if selection.columns:
        positions = (history.position(name, "columns") for name in selection.columns)
        history = history.take_series(list(dict.fromkeys(positions)))
    history, carrying_notes = _with_rates_in_force(history, selection)
    history = _between_dates(history, selection)
    history, empty_notes = _without_empty_series(history, selection)
    history, frequency_notes = _at_frequency(history, selection)
    return history, (*carrying_notes, *empty_notes, *frequency_notes)


def _with_rates_in_force(history: RateHistory, selection: Selection) -> tuple[RateHistory, list[Note]]:
    """Gives a history that lists only changes the rows that the selection needs: every weekday, or its first date."""
    if not history.changes_only:
        return history, []
    if selection.frequency:
        note = info("The file lists changes only, so each rate was carried forward to the next.")
        return history.carried_forward(), [note]
    if selection.start:
        start = np.datetime64(selection.start)
        if history.dates[0] < start <= history.dates[-1]:
            return history.carried_to(np.union1d(history.dates, start)), []
    return history, []


def _between_dates(history: RateHistory, selection: Selection) -> RateHistory:
    first = history.dates[0]
    last = history.dates[-1]
    start = np.datetime64(selection.start or first)
    end = np.datetime64(selection.end or last)
    rows = (history.dates >= start) & (history.dates <= end)
    if not rows.any():
        raise InputError(
            f"There are no values from {selection.start or 'the first date'} to "
            f"{selection.end or 'the last date'}. The chosen series run from {first} to {last}.",
            setting="start" if selection.start else "end",
        )
    return history if rows.all() else history.take_rows(rows)


def _without_empty_series(history: RateHistory, selection: Selection) -> tuple[RateHistory, list[Note]]:
    """Leaves out the series that have no value, with a warning if the user asked for series by name."""
    is_empty = np.isnan(history.values).all(axis=0)
    if not is_empty.any():
        return history, []
    text = f"Left out, with no value in the chosen dates: {listing(np.array(history.names)[is_empty])}."
    note = warning(text) if selection.columns else info(text)
    return history.take_series(np.flatnonzero(~is_empty).tolist()), [note]


def _at_frequency(history: RateHistory, selection: Selection) -> tuple[RateHistory, list[Note]]:
    if not selection.frequency:
        return history, []
    wanted = FREQUENCIES[selection.frequency]
    if history.frequency and FREQUENCIES[history.frequency].per_year < wanted.per_year:
        raise InputError(
            f"The data are {history.frequency}, so they cannot be made {selection.frequency}. "
            f"Choose {history.frequency} or a lower frequency.",
            setting="frequency",
        )
    notes = []
    if history.frequency != selection.frequency and _ends_early(history, selection.frequency):
        notes.append(info(f"The data end on {history.dates[-1]}, so the last {wanted.period} is incomplete."))
    resampled = history.resampled(selection.frequency, selection.aggregate)
    if history.frequency is None and resampled.gaps().any():
        text = f"Some {wanted.period}s have no row. If the file lists only the dates of changes, say so."
        notes.append(warning(text, setting="rows"))
    return resampled, notes


def _ends_early(history: RateHistory, frequency: str) -> bool:
    """Says whether one more row at the history's own frequency would still fall in its last period."""
    last = history.dates[-1]
    if history.frequency in (None, "daily"):
        following = np.busday_offset(last, 1, roll="backward")
    else:
        _, most_days = FREQUENCIES[history.frequency].usual_days
        following = last + most_days
    last_period, following_period = period_numbers(np.array([last, following]), frequency)
    return bool(following_period == last_period)
