"""The dates on which legs pay. They are counted back from maturity, and are not adjusted for holidays."""

from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats, add_years, year_fraction
from ratesdesk.quant.alm._calendar import Calendar
from ratesdesk.quant.alm._legs import AT_MATURITY, DayCount, Legs

# In months. They are numbered from this many before today's, so that every current period begins within the tables.
_LONGEST_PERIOD = 12


class Schedules(NamedTuple):
    """No leg stores its dates. All share two tables, and each other field says where a leg is in them."""

    days: Array  # (day of the month, month): days from today
    accruals: Floats  # (convention, day of the month, month): the year fraction of the period that ends there
    convention: Array  # the number of its pair of day count and period
    day_of_month: Array  # from 0
    first_month: Array  # of the next payment
    payments: Array  # how many are left
    period_start: Array  # the day on which the current period began
    first_accrual: Floats  # the year fraction of that period
    reset: Array  # the day on which the principal reprices

    def take(self, rows: slice) -> "Schedules":
        return Schedules(
            days=self.days,
            accruals=self.accruals,
            convention=self.convention[rows],
            day_of_month=self.day_of_month[rows],
            first_month=self.first_month[rows],
            payments=self.payments[rows],
            period_start=self.period_start[rows],
            first_accrual=self.first_accrual[rows],
            reset=self.reset[rows],
        )


def schedules_of(legs: Legs, calendar: Calendar) -> Schedules:
    month_zero = calendar.today.astype("datetime64[M]") - _LONGEST_PERIOD
    maturity_month = legs.maturity.astype("datetime64[M]")
    last_month = (maturity_month - month_zero).astype(np.int64)
    day_of_month = (legs.maturity - maturity_month).astype(np.int64)
    dates = _date_table(month_zero, last_month.max() + 1)
    days = calendar.days(dates)

    pays_once = legs.months == AT_MATURITY
    period = np.maximum(legs.months, 1)
    this_month = _LONGEST_PERIOD
    soonest_month = np.where(days[day_of_month, this_month] > 0, this_month, this_month + 1)
    payments = np.where(pays_once, 1, (last_month - soonest_month) // period + 1)
    first_month = last_month - (payments - 1) * period
    next_payment = dates[day_of_month, first_month]

    regular_start = np.where(pays_once, calendar.today, dates[day_of_month, first_month - period])
    uses_start_date = ~np.isnat(legs.start) & (pays_once | (legs.start > regular_start))
    period_start = np.where(uses_start_date, legs.start, regular_start)
    accruals, convention = _accrual_tables(dates, legs.day_count, period)
    first_accrual = accruals[convention, day_of_month, first_month]
    irregular = pays_once | (period_start != regular_start)
    for day_count in DayCount:
        rows = np.flatnonzero(irregular & (legs.day_count == day_count))
        first_accrual[rows] = year_fraction(period_start[rows], next_payment[rows], day_count.key)

    next_reset = np.where(np.isnat(legs.reset), next_payment, legs.reset)
    return Schedules(
        days=days,
        accruals=accruals,
        convention=convention,
        day_of_month=day_of_month,
        first_month=first_month,
        payments=payments,
        period_start=calendar.days(period_start),
        first_accrual=first_accrual,
        reset=calendar.days(np.where(legs.floating, next_reset, legs.maturity)),
    )


def _date_table(month_zero: np.datetime64, months: int) -> Array:
    """Dates by (day of the month, month). A day that a month lacks is that month's last."""
    january = np.datetime64("2001-01")  # it has every day of the month
    days_of_january = january.astype("datetime64[D]") + np.arange(31)[:, None]
    months_later = (month_zero - january).astype(int) + np.arange(months)
    return add_years(days_of_january, months_later / 12)


def _accrual_tables(dates: Array, day_counts: Array, periods: Array) -> tuple[Floats, Array]:
    """A table of year fractions for each pair of day count and period that is in use, and each leg's table."""
    shape = len(DayCount), _LONGEST_PERIOD + 1
    pairs, convention = np.unique(np.ravel_multi_index((day_counts, periods), shape), return_inverse=True)
    tables = [
        year_fraction(np.roll(dates, period, axis=1), dates, DayCount(day_count).key)
        for day_count, period in np.transpose(np.unravel_index(pairs, shape))
    ]
    return np.array(tables), convention
