from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from ratesdesk import InputError
from ratesdesk.core import RateHistory, Selection, select


def daily():
    rng = np.random.default_rng(1)
    dates = np.arange("2019-12-20", "2021-03-10", dtype="datetime64[D]")
    dates = dates[rng.random(len(dates)) < 0.8]
    values = np.where(rng.random((len(dates), 2)) < 0.4, np.nan, rng.random((len(dates), 2)))
    history = RateHistory(dates=dates, names=("1Y", "5Y"), values=values, tenors=np.array([1.0, 5]), frequency="daily")
    return history.take_series([0, 1])  # drops the dates on which both are missing


@pytest.mark.parametrize("aggregate", ["last", "mean"])
@pytest.mark.parametrize(("frequency", "rule"), [("weekly", "W-FRI"), ("monthly", "ME"), ("quarterly", "QE")])
def test_resampling_agrees_with_pandas(frequency, rule, aggregate):
    history = daily()
    frame = pd.DataFrame(history.values, pd.DatetimeIndex(history.dates))
    ours, _ = select(history, Selection(frequency=frequency, aggregate=aggregate))
    np.testing.assert_allclose(ours.values, frame.resample(rule).agg(aggregate).dropna(how="all"))
    assert (ours.dates == frame.index.to_series().resample(rule).last().dropna().values).all()


def test_dates_are_inclusive_and_series_are_found_by_tenor():
    history = daily().take_series([0])
    ours, _ = select(daily(), Selection(columns=("12m",), start=history.dates[3].item(), end=history.dates[9].item()))
    assert (ours.names, ours.dates.tolist()) == (("1Y",), history.dates[3:10].tolist())


def test_change_dates_are_carried_forward():
    dates = np.array(["2020-01-15", "2020-03-17", "2020-06-30"], dtype="datetime64[D]")
    rates = np.array([[0.04], [0.03], [0.02]])
    history = RateHistory(dates=dates, names=("Rate",), values=rates, tenors=np.array([np.nan]), changes_only=True)
    last, _ = select(history, Selection(start=date(2020, 2, 1), frequency="monthly"))
    assert last.values[:, 0].tolist() == [0.04, 0.03, 0.03, 0.03, 0.02]
    since, _ = select(history, Selection(start=date(2020, 2, 1)))
    assert (str(since.dates[0]), since.values[:, 0].tolist()) == ("2020-02-01", [0.04, 0.03, 0.02])
    mean, _ = select(history, Selection(frequency="monthly", aggregate="mean"))
    assert mean.values[2, 0] == approx(0.035)  # 11 weekdays at each rate


def test_refusals():
    with pytest.raises(InputError, match=r"no one series called '7Y'.*1Y and 5Y"):
        select(daily(), Selection(columns=("7Y",)))
    with pytest.raises(InputError, match="no values from 2030-01-01"):
        select(daily(), Selection(start=date(2030, 1, 1)))
    with pytest.raises(InputError, match="monthly, so they cannot be made weekly"):
        select(daily().resampled("monthly"), Selection(frequency="weekly"))
