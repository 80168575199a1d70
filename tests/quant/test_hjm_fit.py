import numpy as np
import pytest
import scipy
import statsmodels.api as sm
from pytest import approx

from ratesdesk import InputError
from ratesdesk.core._progress import Progress
from ratesdesk.quant import fit_hjm
from ratesdesk.quant.models._hjm import floored_cubic
from ratesdesk.quant.models._hjm_evidence import Significance, Volatility, compare_volatilities, significance
from ratesdesk.quant.models._hjm_factors import fit_factor_volatility
from ratesdesk.quant.models._hjm_regression import Levels, Regression
from ratesdesk.quant.models._hjm_sample import default_factors, sample_of
from ratesdesk.quant.numerics._newey_west import sandwich
from tests.plain_models import plain_hjm, some_hjm

FACTORS = (0.5, 3)


def truth(cubic):
    """The first factor alone moves its own forward, as Gram-Schmidt finds it."""
    position = np.linspace(0, 1, 11)[:, None]
    base = 0.003 * np.hstack([1 - 0.6 * position, position - 0.8 * np.sin(np.pi * position) ** 2])
    shape = [1, 10, 300, -2_000] if cubic else [1, 0, 0, 0]
    return some_hjm(12, FACTORS, volatility=base[..., None] * shape, premium=[-0.2, 0.1])


def history(model, pairs=1_500, seed=1):
    """Simulated: pairs of curves 91 days apart, which start from levels all over the range."""
    rng = np.random.default_rng(seed)
    rows = []
    for short, long in rng.uniform(-0.005, 0.08, (pairs, 2)):
        start = np.linspace(short, long, 12)
        from_start = some_hjm(12, FACTORS, volatility=model.volatility, premium=model.premium, forwards=start)
        rows += [start, next(plain_hjm(from_start, 1, 1, rng))[:, 0]]
    days = (120 * np.arange(pairs)[:, None] + [0, 91]).ravel()
    return np.datetime64("1600-01-01") + days, np.array(rows)


@pytest.fixture(scope="module")
def histories():
    return {cubic: history(truth(cubic)) for cubic in (False, True)}


@pytest.mark.parametrize("cubic", [False, True])
def test_known_volatilities_and_premiums_are_recovered(histories, cubic):
    known = truth(cubic)
    fit = fit_hjm(*histories[cubic], FACTORS, cubic=cubic, flat_from=1, trend=True)
    for level in (0.01, 0.04, 0.07):
        assert fit.model.loadings(level) == approx(known.loadings(level), abs=0.08 * known.loadings(level).max())
    assert fit.model.premium == approx(known.premium, abs=0.07)
    assert fit.adjusted_r2.min() > 0.995
    assert fit.settled.all()


@pytest.mark.parametrize("cubic", [False, True])
def test_the_true_kind_of_volatility_is_chosen(histories, cubic):
    sample = sample_of(*histories[cubic], FACTORS)
    comparison = compare_volatilities(sample, Progress(), trend=False)
    assert (comparison.better == Volatility.CUBIC) == cubic
    constant_fit, cubic_fit = (comparison.fitters[kind].fit(2, Progress(), errors=True) for kind in Volatility)
    kinds = significance(comparison.fitters[Volatility.CONSTANT], constant_fit, cubic_fit, Progress())
    assert np.mean(kinds[1:] == (Significance.CUBIC_WITH_FLOOR if cubic else Significance.CONSTANT)) > 0.8


def test_the_stated_errors_of_loadings_are_their_spread_over_histories():
    rng = np.random.default_rng(0)
    dates = np.datetime64("2000-01-07") + 7 * np.arange(1_040)
    walks = np.cumsum(rng.standard_normal((150, 1_040, 2)), axis=1) / np.sqrt(52)
    loadings = [np.full(8, 0.008), 0.0004 * np.arange(8)]
    fits = [fit_hjm(dates, 0.1 + walk @ loadings, [0.5, 2], cubic=False) for walk in walks]
    spread = np.std([fit.model.volatility[1:, :, 0] for fit in fits], axis=0)
    assert np.mean([np.sqrt(fit.covariance[1:, :, 0, 0]) for fit in fits], axis=0) == approx(spread, rel=0.25)


def test_without_the_trend_a_typical_curve_is_expected_to_stay_where_it_is():
    rng = np.random.default_rng(2)
    dates = np.datetime64("1990-01-05") + 7 * np.arange(1_500)
    level = 0.1 + np.cumsum(0.0002 * rng.standard_normal(1_500) - 0.00005)
    forwards = level[:, None] + 0.001 * np.arange(12)
    for trend, expected in ((False, 0), (True, (level[-1] - level[0]) * 13 / 1_499)):
        model = fit_hjm(dates, forwards, [0.5], cubic=False, trend=trend).model
        spot = next(plain_hjm(model, 1, 100_000, rng))[0]
        assert spot.mean() - forwards[-1, 0] == approx(expected, abs=2e-5)


def test_constant_loadings_and_newey_west_errors_equal_statsmodels():
    rng = np.random.default_rng(3)
    shocks, noise = rng.standard_normal((3, 800)), np.convolve(rng.standard_normal(819), np.ones(20), "valid")
    changes = [0.5, -1, 0] @ shocks + noise * (1 + shocks[0] ** 2)
    ours = Regression(shocks, Levels.of(rng.random((3, 800)), 1), cubic=False).fit(changes, 91)
    peer = sm.OLS(changes, sm.add_constant(shocks.T)).fit(cov_type="HAC", cov_kwds={"maxlags": 91})
    assert ours.coefficients[:, 0] == approx(peer.params[1:])
    design = sm.add_constant(shocks.T).T
    assert sandwich(design @ design.T, design * peer.resid, 91) == approx(peer.cov_params())
    assert ours.residual_squares == approx(peer.ssr)


def test_on_overlapping_changes_the_tests_seldom_reject_what_is_true():
    rng = np.random.default_rng(5)
    p_values = []
    for _ in range(100):
        first, second, noise = (np.convolve(days, np.ones(63), "valid") for days in rng.standard_normal((3, 4_062)))
        levels = Levels.of(500 + np.cumsum(rng.standard_normal((2, 4_000)), axis=1), 0.9)
        regression = Regression(np.array([first, second]), levels, cubic=True)
        varying_loading = regression.constancy(first * (1 + 2 * levels.scaled[0]) + 0.3 * noise, 91)[0]
        constant_loadings = regression.constancy(first + 0.3 * noise, 91)
        first_level = Levels(levels.scaled[:1], levels.bounds[:1])
        constant_factor = fit_factor_volatility(first, first_level, 91, cubic=False).constancy
        p_values.append([varying_loading, *constant_loadings, constant_factor])
    real, *false = np.mean(np.array(p_values) < 0.05, axis=0)
    assert real > 0.7
    assert max(false) < 0.1


def test_the_floored_fit_is_as_good_as_scipy_s_from_the_true_values():
    rng = np.random.default_rng(4)
    shocks, forwards = rng.standard_normal((2, 3_000)), rng.uniform(-0.2, 1, (2, 3_000))
    known, levels = np.array([[0.5, -2, 6, -2], [-1, -1, 0, 0.5]]), Levels.of(forwards, 1)

    def predicted(b):
        return np.sum(floored_cubic(b[:8].reshape(2, 1, 4), levels.scaled) * shocks, axis=0) + b[8]

    changes = predicted(np.append(known, 0)) + 0.2 * rng.standard_normal(3_000)
    peer = scipy.optimize.least_squares(lambda b: predicted(b) - changes, np.append(known, 0))
    assert Regression(shocks, levels, cubic=True).fit(changes).residual_squares == approx(2 * peer.cost, rel=1e-3)


def test_each_forward_is_fitted_on_the_dates_and_factors_that_it_has(histories):
    dates, forwards = histories[False][0], histories[False][1].copy()
    forwards[:2_000, 6:] = np.nan
    fit = fit_hjm(dates, forwards, FACTORS, cubic=False)
    assert fit.observations.tolist() == [1_500] * 5 + [500] * 6
    assert not fit.model.volatility[:5, 1].any()
    assert fit.model.loadings()[5:] == approx(truth(False).loadings()[5:], abs=3e-4)


def test_collinear_and_absent_factors_are_dropped_by_name(histories):
    fit = fit_hjm(*histories[False], (*FACTORS, 2, 10), cubic=False)
    assert fit.model.factors.tolist() == list(FACTORS)
    assert ("collinear" in fit.dropped[2], "beyond 3Y" in fit.dropped[10]) == (True, True)


def test_default_factors_follow_the_paper_and_put_long_histories_first():
    forwards = np.zeros((100, 160))
    forwards[:50, 36:] = np.nan
    assert default_factors(np.array([1, 2, 5, 9, 10, 20, 40]), forwards) == [0.5, 9, 2, 5, 10, 20, 40]


@pytest.mark.parametrize(
    ("rows", "factors", "words"),
    [(20, [0.5], "at least 24 dates"), (200, [0.25], "spot rate"), (200, [1, 1], "twice"), (200, [9], "No factor")],
)
def test_refusals(histories, rows, factors, words):
    dates, forwards = histories[False]
    with pytest.raises(InputError, match=words):
        fit_hjm(dates[:rows], forwards[:rows], factors)
