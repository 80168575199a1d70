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
    period: str
    per_year: int
    usual_days: tuple[int, int]  # between neighbouring rows
    gap_days: int  # rows further apart than this have a period missing between them


FREQUENCIES = {
    "daily": Frequency("day", 252, (1, 4), 14),
    "weekly": Frequency("week", 52, (5, 9), 10),
    "monthly": Frequency("month", 12, (26, 35), 45),
    "quarterly": Frequency("quarter", 4, (85, 96), 136),
}


def _days_between(dates: Array) -> Array:
    return np.diff(dates).astype(int)


def infer_frequency(dates: Array) -> str | None:
    """The frequency that most neighbouring dates follow, if there is one."""
    days = _days_between(dates)
    for name, frequency in FREQUENCIES.items():
        low, high = frequency.usual_days
        if len(days) and np.mean((days >= low) & (days <= high)) >= 0.7:
            return name
    return None


def period_numbers(dates: Array, frequency: str) -> Array:
    """A running number for the day, Saturday-to-Friday week, month or quarter of each date."""
    if frequency in ("daily", "weekly"):
        days = dates.astype(int)
        return days if frequency == "daily" else (days - 2) // 7  # day 2, 1970-01-03, was a Saturday
    return dates.astype("datetime64[M]").astype(int) // (3 if frequency == "quarterly" else 1)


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
        """SHA-256 of the names, dates and values."""
        digest = hashlib.sha256("\n".join(self.names).encode())
        digest.update(self.dates.astype("<i8").tobytes())
        digest.update(np.nan_to_num(self.values, nan=np.inf).astype("<f8").tobytes())
        return digest.hexdigest()

    @property
    def span(self) -> str:
        """As in '348 monthly rows, 1990-01-31 to 2018-12-31'."""
        rows = count(len(self), f"{self.frequency} row" if self.frequency else "row")
        return f"{rows}, {self.dates[0]} to {self.dates[-1]}" if len(self) > 1 else f"{rows}, {self.dates[0]}"

    def gaps(self) -> Array:
        """For each pair of neighbouring rows, whether a period is missing between them."""
        if self.frequency is None:
            return np.zeros(len(self) - 1, dtype=bool)
        far = _days_between(self.dates) > FREQUENCIES[self.frequency].gap_days
        return far & (np.diff(period_numbers(self.dates, self.frequency)) > 1)

    def position(self, name: str, setting: str) -> int:
        """The column of a series given by name, or by a tenor that only it has."""
        folded = [own.casefold() for own in self.names]
        if name.casefold() in folded:
            return folded.index(name.casefold())
        tenor = parse_tenor(name) if name[:1].isdigit() or name.upper() in ("ON", "O/N") else None
        matches = np.flatnonzero(np.isclose(self.tenors, np.nan if tenor is None else tenor))
        if len(matches) == 1:
            return int(matches[0])
        raise InputError(
            f"There is no one series called '{name}'. The series are {listing(self.names, 20)}.",
            setting=setting,
        )

    def has(self, name: str) -> bool:
        try:
            return self.position(name, "") >= 0
        except InputError:
            return False

    def take_series(self, positions: list[int]) -> "RateHistory":
        """These series, on the dates where at least one has a value."""
        values = self.values[:, positions]
        rows = ~np.isnan(values).all(axis=1)
        names = tuple(self.names[i] for i in positions)
        return replace(self, dates=self.dates[rows], names=names, values=values[rows], tenors=self.tenors[positions])

    def take_rows(self, rows: Array | slice) -> "RateHistory":
        return replace(self, dates=self.dates[rows], values=self.values[rows])

    def carried_forward(self) -> "RateHistory":
        """The value in force on each weekday, and on each date of change."""
        days = np.arange(self.dates[0], self.dates[-1] + 1)
        weekdays = self.carried_to(np.union1d(days[np.is_busday(days)], self.dates))
        return replace(weekdays, frequency="daily", changes_only=False)

    def carried_to(self, days: Array) -> "RateHistory":
        known = np.take_along_axis(self.values, np.maximum(_last_known(self.values), 0), axis=0)
        return replace(self, dates=days, values=known[np.searchsorted(self.dates, days, side="right") - 1])

    def resampled(self, frequency: str, aggregate: str = "last") -> "RateHistory":
        """A row a period, dated at its last observation, with each series' last or mean value."""
        periods = period_numbers(self.dates, frequency)
        first = np.flatnonzero(np.diff(periods, prepend=periods[0] - 1))
        last = np.append(first[1:], len(self)) - 1
        counts = np.add.reduceat(~np.isnan(self.values), first, axis=0, dtype=int)
        if aggregate == "mean":
            values = np.add.reduceat(np.nan_to_num(self.values), first, axis=0) / np.maximum(counts, 1)
        else:
            values = np.take_along_axis(self.values, _last_known(self.values)[last], axis=0)
        values = np.where(counts > 0, values, np.nan)
        return replace(self, dates=self.dates[last], values=values, frequency=frequency)


def _last_known(values: Floats) -> Array:
    """For each cell, the latest row at or above it that has a value, or -1."""
    rows = np.where(np.isnan(values), -1, np.arange(len(values))[:, None])
    return np.maximum.accumulate(rows, axis=0)
