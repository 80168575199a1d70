from datetime import date

import numpy as np
import pytest
from pytest import approx

from ratesdesk.core._day_counts import DAY_COUNTS, year_fraction
from ratesdesk.quant import Bootstrap, MonotoneConvex, Quotes, fit_curve
from tests.helpers import quantlib_day_counts


@pytest.mark.parametrize("name", DAY_COUNTS)
def test_day_counts(ql, name):
    counter = quantlib_day_counts(ql)[name]
    month_ends = np.arange("2019-12", "2021-05", dtype="datetime64[M]").astype("datetime64[D]") - 1
    days = np.unique([month_ends, month_ends - 1, month_ends + 15])
    start, end = (days[positions] for positions in np.triu_indices(len(days), 1))
    theirs = [
        counter.yearFraction(*map(ql.Date.from_date, period))
        for period in zip(start.tolist(), end.tolist(), strict=True)
    ]
    assert year_fraction(start, end, name) == approx(theirs, abs=1e-12)


@pytest.mark.parametrize("level", [-0.006, 0.05])
@pytest.mark.parametrize(("name", "coupons"), [("act/360", 4), ("30/360-bond", 2), ("act/act", 1)])
def test_the_bootstrap_of_deposits_and_par_bonds(ql, name, coupons, level):
    months = np.array([1, 3, 6, 12, 24, 36, 60, 120, 240, 360])
    rates, today = level + 0.012 * np.sqrt(months / 360), date(2024, 1, 15)
    kinds = ["deposit" if length < 12 else "par" for length in months]
    quotes = Quotes(
        months / 12, rates, kind=kinds, coupons=coupons, day_count=name, deposit_day_count="act/360", date=today
    )
    ours = fit_curve(quotes, Bootstrap())

    start = ql.Settings.instance().evaluationDate = ql.Date.from_date(today)
    helpers, calendar, counter = [], ql.NullCalendar(), quantlib_day_counts(ql)[name]
    for length, rate in zip(months.tolist(), rates.tolist(), strict=True):
        tenor = ql.Period(length, ql.Months)
        if length < 12:
            helpers.append(ql.DepositRateHelper(rate, tenor, 0, calendar, ql.Unadjusted, False, ql.Actual360()))
        else:
            schedule = ql.MakeSchedule(start, start + tenor, ql.Period(12 // coupons, ql.Months))
            helpers.append(ql.FixedRateBondHelper(ql.makeQuoteHandle(100.0), 0, 100.0, schedule, [rate], counter))
    theirs = ql.PiecewiseLogLinearDiscount(start, helpers, ql.SimpleDayCounter())
    every = np.arange(1, 361)
    expected = [theirs.discount(start + ql.Period(month, ql.Months)) for month in every.tolist()]
    assert ours.discount(every / 12) == approx(expected, abs=1e-10)


@pytest.mark.parametrize("seed", range(20))
def test_monotone_convex_forwards(ql, seed):
    years = np.array([0.5, 1, 2, 3, 5, 7, 10, 20.0])
    means = np.random.default_rng(seed).uniform(0.02, 0.05, len(years))
    ours = fit_curve(Quotes(years, np.cumsum(means * np.diff(years, prepend=0)) / years, kind="zero"), MonotoneConvex())
    theirs = ql.ConvexMonotoneInterpolation([0, *years], [0, *means], 0.0, 1.0, False)
    times = np.linspace(0.01, 19.99, 300)
    assert ours.forward(times) == approx([theirs(time) for time in times], abs=1e-12)
