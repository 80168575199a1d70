import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from statsmodels.tsa.stattools import adfuller

from ratesdesk import InputError
from ratesdesk.quant import narayan_popp
from ratesdesk.quant.breaks._unit_roots import unit_root_tests
from ratesdesk.quant.numerics._correlation import nearest_correlation


def plainly(y, model, most=4):
    """One regression for each candidate and lag, with t counted from 1."""

    def regress(breaks, lags, first):
        t = np.arange(first, len(y) + 1)
        columns = [y[t - 2], np.ones(len(t))]
        if model != "M0":
            columns.append(t)
        for date in breaks:
            if model == "M2":
                columns.append(np.maximum(t - 1 - date, 0))
            columns += [t > date + 1, t == date + 1]
        columns += [y[t - 1 - k] - y[t - 2 - k] for k in range(1, lags + 1)]
        return sm.OLS(y[t - 1] - y[t - 2], np.column_stack(columns).astype(float)).fit().tvalues

    def candidate(breaks):
        lags = next((k for k in range(most, 0, -1) if abs(regress(breaks, k, most + 2)[-1]) > 1.645), 0)
        ratios = regress(breaks, lags, lags + 2)
        return abs(ratios[-1 - lags]), breaks, lags, ratios[0]

    dates = range(max(most + 3, len(y) // 10), min(len(y) - 3 - most, len(y) * 9 // 10) + 1)
    (first,) = max(candidate([date]) for date in dates)[1]
    least_apart = 3 if model == "M2" else 2
    return max(candidate([first, date]) for date in dates if abs(date - first) >= least_apart)[1:]


@pytest.mark.parametrize("model", ["M0", "M1", "M2"])
@pytest.mark.parametrize("seed", range(3))
def test_the_fast_search_is_the_plain_one(model, seed):
    shocks = np.random.default_rng(seed).standard_normal(82)
    y = np.cumsum(shocks[2:] + 0.4 * shocks[1:-1] - 0.3 * shocks[:-2])
    fast = narayan_popp(y, model, max_lags=4)
    breaks, lags, statistic = plainly(y, model)
    assert fast.breaks == tuple(sorted(date - 1 for date in breaks))
    assert fast.lags == lags
    assert fast.statistic == approx(statistic)


def test_known_breaks_are_found_whatever_the_unit():
    y = 0.1 * np.random.default_rng(1).standard_normal(150) + 2 * (np.arange(150) >= 50) - 1.5 * (np.arange(150) >= 100)
    for scale in (1, 1e-4):
        test = narayan_popp((y + 5) * scale)
        assert test.breaks == (49, 99)
        assert test.statistic < test.critical_values[0]
    assert not unit_root_tests(y, 8)[0].stationary  # the breaks hide it from ADF


def test_classical_tests_tell_a_walk_from_noise():
    noises = np.random.default_rng(4).standard_normal((30, 400))
    for series, expected in ((noises, 1), (noises.cumsum(axis=1), 0)):
        verdicts = [[test.stationary for test in unit_root_tests(values, 8)] for values in series]
        assert np.mean(verdicts, axis=0) == approx(expected, abs=0.21)  # each test errs one time in twenty
    walk = noises[0].cumsum()
    adf = unit_root_tests(walk, 8)[0]
    assert adf.statistic == approx(adfuller(walk, adf.lags, autolag=None, result_object=True).statistic)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.ones(100), "constant"),
        (np.arange(1, 200, 2), "straight line"),
        (np.arange(20) ** 2, "need 50"),
        (np.arange(100) % 2, "exactly"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        narayan_popp(values)


def test_higham_s_example_is_repaired():
    repaired = nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert repaired[0] == approx([1, 0.760690, 0.157298], abs=1e-6)
    assert np.linalg.eigvalsh(repaired)[0] > -1e-12
