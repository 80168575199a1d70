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
    """The selected rows and series, and what the user should know about them."""
    notes = []
    if selection.columns:
        positions = (history.position(name, "columns") for name in selection.columns)
        history = history.take_series(list(dict.fromkeys(positions)))
    if history.changes_only and selection.frequency:
        history = history.carried_forward()
        notes.append(info("The file lists changes only, so each rate was carried forward to the next."))
    elif (
        history.changes_only
        and selection.start
        and history.dates[0] < np.datetime64(selection.start) <= history.dates[-1]
    ):
        history = history.carried_to(np.union1d(history.dates, np.datetime64(selection.start)))  # the rate in force
    history = _between(history, selection)

    empty = np.isnan(history.values).all(axis=0)
    if empty.any():
        names = listing(np.array(history.names)[empty])
        level = warning if selection.columns else info
        notes.append(level(f"Left out, with no value in the chosen dates: {names}."))
        history = history.take_series(np.flatnonzero(~empty).tolist())

    if selection.frequency:
        wanted, own = FREQUENCIES[selection.frequency], history.frequency
        if own and FREQUENCIES[own].per_year < wanted.per_year:
            raise InputError(
                f"The data are {own}, so they cannot be made {selection.frequency}. Choose {own} or a lower frequency.",
                setting="frequency",
            )
        if own != selection.frequency and _ends_early(history, selection.frequency):
            notes.append(info(f"The data end on {history.dates[-1]}, so the last {wanted.period} is incomplete."))
        history = history.resampled(selection.frequency, selection.aggregate)
        if own is None and history.gaps().any():
            text = f"Some {wanted.period}s have no row. If the file lists only the dates of changes, say so."
            notes.append(warning(text, "rows"))
    return history, tuple(notes)


def _between(history: RateHistory, selection: Selection) -> RateHistory:
    first, last = history.dates[0], history.dates[-1]
    start, end = np.datetime64(selection.start or first), np.datetime64(selection.end or last)
    rows = (history.dates >= start) & (history.dates <= end)
    if not rows.any():
        raise InputError(
            f"There are no values from {selection.start or 'the first date'} to "
            f"{selection.end or 'the last date'}. The chosen series run from {first} to {last}.",
            setting="start" if selection.start else "end",
        )
    return history if rows.all() else history.take_rows(rows)


def _ends_early(history: RateHistory, frequency: str) -> bool:
    """Whether one more row at the history's own frequency would still fall in its last period."""
    last = history.dates[-1]
    if history.frequency in (None, "daily"):
        following = np.busday_offset(last, 1, roll="backward")
    else:
        following = last + FREQUENCIES[history.frequency].usual_days[1]
    return bool(np.diff(period_numbers(np.array([last, following]), frequency))[0] == 0)
