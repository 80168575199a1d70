"""Positions as legs, and the dates on which they pay. A swap has two legs, and anything else one."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ratesdesk.core import DAY_COUNTS, Array, Floats, add_years, year_fraction
from ratesdesk.quant.alm._calendar import Calendar

_BACK = 12  # months: the longest period


@dataclass(frozen=True, eq=False)
class Legs:
    """Leg i belongs to position i. The floating legs of swaps follow them all."""

    position: Array
    currency: Array  # its number
    amount: Floats  # outstanding, and negative if it is owed
    rate: Floats  # until the reset
    spread: Floats  # over the curve, after it
    floating: Array
    maturity: Array
    start: Array  # NaT where it is not known, so that the current period is whole
    reset: Array  # NaT for the next payment
    months: Array  # between payments; 0 pays at maturity alone
    day_count: Array  # its place in DAY_COUNTS
    repayment: Array  # 0 for bullet, 1 for linear, 2 for annuity
    prepayment: Floats  # the share a year
    redemption: Floats  # the share that is withdrawn at once, as shocks scale it
    overnight: Floats  # and the share that they do not scale
    cap: Floats  # on the rate paid; NaN for none
    floor: Floats
    pass_through: Floats  # NaN, except for a non-maturity deposit

    def take(self, rows: Array | slice) -> "Legs":
        return Legs(*(getattr(self, own.name)[rows] for own in fields(self)))


class Schedules(NamedTuple):
    """Dates are counted back from maturity, unadjusted. Legs share tables of them, by month and day of the month."""

    days: Array  # (day of the month, month): days from today
    accruals: Floats  # (convention, day of the month, month): of the period that ends there
    convention: Array
    day: Array
    first: Array  # the month of the next payment
    payments: Array
    begun: Array  # the day on which the current period began
    first_accrual: Floats
    reset: Array  # the day on which the principal reprices


def schedules(legs: Legs, calendar: Calendar) -> Schedules:
    month, last = calendar.today.astype("datetime64[M]") - _BACK, legs.maturity.astype("datetime64[M]")
    end, day = (last - month).astype(np.int64), (legs.maturity - last).astype(np.int64)
    january = np.datetime64("2001-01")  # it has every day of the month
    anchors = january.astype("datetime64[D]") + np.arange(31)[:, None]
    dates = add_years(anchors, ((month - january).astype(int) + np.arange(end.max() + 1)) / 12)
    days, step = calendar.days(dates), np.maximum(legs.months, 1)
    soonest = _BACK + (days[day, _BACK] <= 0)
    payments = np.where(legs.months > 0, (end - soonest) // step + 1, 1)
    first = end - (payments - 1) * step

    names = list(DAY_COUNTS)
    kinds, convention = np.unique(legs.day_count * 100 + step, return_inverse=True)
    accruals = np.array([year_fraction(np.roll(dates, own % 100, axis=1), dates, names[own // 100]) for own in kinds])
    whole = np.where(legs.months > 0, dates[day, first - step], calendar.today)
    begun = np.where(~np.isnat(legs.start) & ((legs.months == 0) | (legs.start > whole)), legs.start, whole)
    first_accrual = accruals[convention, day, first]
    for number, name in enumerate(names):
        own = np.flatnonzero((legs.day_count == number) & ((begun != whole) | (legs.months == 0)))
        first_accrual[own] = year_fraction(begun[own], dates[day[own], first[own]], name)
    reset = np.where(legs.floating, np.where(np.isnat(legs.reset), dates[day, first], legs.reset), legs.maturity)
    return Schedules(
        days, accruals, convention, day, first, payments, calendar.days(begun), first_accrual, calendar.days(reset)
    )
