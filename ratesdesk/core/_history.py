"""A history of rates: dates down, a column a series."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ratesdesk.core._arrays import Array, Floats, frozen
from ratesdesk.core._errors import InputError
from ratesdesk.core._tenors import parse_tenor
from ratesdesk.core._words import count, listing


class Frequency(NamedTuple):
    """How often a history has a row."""

    period: str  # in words
    per_year: int
    usual_days: tuple[int, int]  # the fewest and the most between neighbouring rows
    gap_days: int  # rows further apart than this have a period missing between them


FREQUENCIES = {
    "daily": Frequency(period="day", per_year=252, usual_days=(1, 4), gap_days=14),
    "weekly": Frequency(period="week", per_year=52, usual_days=(5, 9), gap_days=10),
    "monthly": Frequency(period="month", per_year=12, usual_days=(26, 35), gap_days=45),
    "quarterly": Frequency(period="quarter", per_year=4, usual_days=(85, 96), gap_days=136),
}
_LEAST_SHARE_OF_USUAL_STEPS = 0.7


def _days_between(dates: Array) -> Array:
    return np.diff(dates).astype(int)


def infer_frequency(dates: Array) -> str | None:
    """Names the frequency that most neighbouring dates follow, if there is one."""
    days = _days_between(dates)
    if not len(days):
        return None
    for name, frequency in FREQUENCIES.items():
        fewest, most = frequency.usual_days
        if np.mean((days >= fewest) & (days <= most)) >= _LEAST_SHARE_OF_USUAL_STEPS:
            return name
    return None


def period_numbers(dates: Array, frequency: str) -> Array:
    """Returns a running number for the day, Saturday-to-Friday week, month or quarter of each date."""
    if frequency == "daily":
        return dates.astype(int)
    if frequency == "weekly":
        return (dates.astype(int) - 2) // 7  # day 2, 1970-01-03, was a Saturday
    months = dates.astype("datetime64[M]").astype(int)
    return months // 3 if frequency == "quarterly" else months


@dataclass(frozen=True, eq=False)
class RateHistory:
    """Rates as decimals, NaN where missing, on strictly rising dates."""

    dates: Array
    names: tuple[str, ...]
    values: Floats  # (dates, series)
    tenors: Floats  # years; NaN where a series has none
    frequency: str | None = None  # None where the dates are irregular
    changes_only: bool = False  # each value holds until the next row

    def __post_init__(self) -> None:
        for name, dtype in (("dates", "datetime64[D]"), ("values", float), ("tenors", float)):
            object.__setattr__(self, name, frozen(getattr(self, name), dtype))
        if self.values.shape != (len(self.dates), len(self.names)) or len(self.tenors) != len(self.names):
            raise ValueError("A history needs one value for each date and series.")
        if (_days_between(self.dates) <= 0).any():
            raise ValueError("A history's dates must rise.")

    def __len__(self) -> int:
        return len(self.dates)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 hash of the names, dates and values."""
        digest = hashlib.sha256("\n".join(self.names).encode())
        digest.update(self.dates.astype("<i8").tobytes())
        digest.update(np.nan_to_num(self.values, nan=np.inf).astype("<f8").tobytes())
        return digest.hexdigest()

    @property
    def span(self) -> str:
        """Its extent in words, as in '348 monthly rows, 1990-01-31 to 2018-12-31'."""
        rows = count(len(self), f"{self.frequency} row" if self.frequency else "row")
        return f"{rows}, {self.dates[0]} to {self.dates[-1]}" if len(self) > 1 else f"{rows}, {self.dates[0]}"

    def gaps(self) -> Array:
        """Says for each pair of neighbouring rows whether a period is missing between them."""
        if self.frequency is None:
            return np.zeros(len(self) - 1, dtype=bool)
        far_apart = _days_between(self.dates) > FREQUENCIES[self.frequency].gap_days
        skips_a_period = np.diff(period_numbers(self.dates, self.frequency)) > 1
        return far_apart & skips_a_period

    def position(self, name: str, setting: str) -> int:
        """Finds the column of a series by its name, or by a tenor that only it has. A refusal points to `setting`."""
        folded_names = [series.casefold() for series in self.names]
        if name.casefold() in folded_names:
            return folded_names.index(name.casefold())
        looks_like_tenor = name[:1].isdigit() or name.upper() in ("ON", "O/N")
        tenor = parse_tenor(name) if looks_like_tenor else None
        if tenor is not None:
            matches = np.flatnonzero(np.isclose(self.tenors, tenor))
            if len(matches) == 1:
                return int(matches[0])
        raise InputError(
            f"There is no one series called '{name}'. The series are {listing(self.names, 20)}.",
            setting=setting,
        )

    def has(self, name: str) -> bool:
        """Says whether `position` would find a series by that name or tenor."""
        try:
            self.position(name, setting="")
        except InputError:
            return False
        return True

    def take_series(self, positions: list[int]) -> "RateHistory":
        """Keeps these series, on the dates where at least one of them has a value."""
        values = self.values[:, positions]
        rows = ~np.isnan(values).all(axis=1)
        names = tuple(self.names[position] for position in positions)
        return replace(self, dates=self.dates[rows], names=names, values=values[rows], tenors=self.tenors[positions])

    def take_rows(self, rows: Array | slice) -> "RateHistory":
        return replace(self, dates=self.dates[rows], values=self.values[rows])

    def carried_forward(self) -> "RateHistory":
        """Returns the values in force on each weekday, and on each date of change."""
        days = np.arange(self.dates[0], self.dates[-1] + 1)
        weekdays = days[np.is_busday(days)]
        daily = self.carried_to(np.union1d(weekdays, self.dates))
        return replace(daily, frequency="daily", changes_only=False)

    def carried_to(self, days: Array) -> "RateHistory":
        """Returns the values in force on those days, none of which may be before the first date."""
        source_rows = np.maximum(_last_rows_with_value(self.values), 0)
        filled = np.take_along_axis(self.values, source_rows, axis=0)
        rows_in_force = np.searchsorted(self.dates, days, side="right") - 1
        return replace(self, dates=days, values=filled[rows_in_force])

    def resampled(self, frequency: str, aggregate: str = "last") -> "RateHistory":
        """Returns one row a period, dated at its last observation, with the "last" or "mean" value of each series."""
        periods = period_numbers(self.dates, frequency)
        first_rows = np.flatnonzero(np.diff(periods, prepend=periods[0] - 1))
        last_rows = np.append(first_rows[1:], len(self)) - 1
        counts = np.add.reduceat(~np.isnan(self.values), first_rows, axis=0, dtype=int)
        if aggregate == "mean":
            sums = np.add.reduceat(np.nan_to_num(self.values), first_rows, axis=0)
            values = sums / np.maximum(counts, 1)
        else:
            values = np.take_along_axis(self.values, _last_rows_with_value(self.values)[last_rows], axis=0)
        values = np.where(counts > 0, values, np.nan)
        return replace(self, dates=self.dates[last_rows], values=values, frequency=frequency)


def _last_rows_with_value(values: Floats) -> Array:
    """Finds for each cell the latest row at or above it that has a value, or -1 if none has."""
    rows = np.where(np.isnan(values), -1, np.arange(len(values))[:, None])
    return np.maximum.accumulate(rows, axis=0)
