import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from statsmodels.tools.numdiff import approx_hess

from ratesdesk import InputError
from ratesdesk.core._errors import Cancelled
from ratesdesk.core._progress import Progress
from ratesdesk.quant import LogOU, fit_log_ou, simulate
from ratesdesk.quant.simulation._engine import Sampling, simulate_blocks, walk_of


def model(**changes):
    parameters = {
        "names": ["1Y", "10Y"],
        "start": [0.01, 0.05],
        "speed": [3.0, 0.5],
        "log_level": np.log([0.02, 0.04]),
        "volatility": [0.5, 0.2],
        "correlation": [[1, 0.6], [0.6, 1]],
    }
    return LogOU(**parameters | changes)


def history(weeks, seed=5):
    return simulate(model(), np.arange(1, weeks + 1) / 52, 1, seed=seed)[:, :, 0]


def test_known_parameters_are_recovered():
    true = model()
    fit = fit_log_ou(history(20_000), 1 / 52)
    assert (abs(fit.model.speed - true.speed) < 3 * fit.speed_error).all()
    assert (abs(fit.model.log_level - true.log_level) < 3 * fit.log_level_error).all()
    assert fit.model.volatility == approx(true.volatility, rel=0.02)
    assert fit.model.correlation[0, 1] == approx(0.6, abs=0.02)
    assert fit.level_identified.all()


def test_estimates_agree_with_statsmodels_and_errors_with_the_likelihood_hessian():
    rates = history(400)[:, 0]
    logs = np.log(rates)
    fit = fit_log_ou(rates, 1 / 52)
    intercept, slope = sm.OLS(logs[1:], sm.add_constant(logs[:-1])).fit().params
    assert (fit.slope[0], fit.model.log_level[0]) == approx((slope, intercept / (1 - slope)))
    assert fit.model.half_life[0] == approx(np.log(0.5) / np.log(slope) / 52)

    def misfit(parameters):
        speed, log_level, volatility = parameters
        persistence = np.exp(-speed / 52)
        variance = volatility**2 * (1 - persistence**2) / (2 * speed)
        residuals = logs[1:] - log_level - persistence * (logs[:-1] - log_level)
        return 0.5 * np.sum(np.log(variance) + residuals**2 / variance)

    best = np.concatenate([fit.model.speed, fit.model.log_level, fit.model.volatility])
    errors = np.sqrt(np.diag(np.linalg.inv(approx_hess(best, misfit))))
    assert np.concatenate([fit.speed_error, fit.log_level_error, fit.volatility_error]) == approx(errors, rel=1e-3)


@pytest.mark.parametrize("times", [[2.0], [0.1, 0.5, 0.9, 2.0]])
def test_the_transition_is_exact_at_any_step(times):
    true = model()
    logs = np.log(simulate(true, times, 200_000, seed=1)[-1])
    speeds = np.add.outer(true.speed, true.speed)
    covariance = true.correlation * np.outer(true.volatility, true.volatility) * (1 - np.exp(-2 * speeds)) / speeds
    mean = true.log_level + (np.log(true.start) - true.log_level) * np.exp(-2 * true.speed)
    assert logs.mean(axis=1) == approx(mean, abs=0.002)
    assert np.cov(logs) == approx(covariance, rel=0.02)


def test_one_seed_gives_the_same_paths_on_any_number_of_threads():
    one = simulate(model(), [1, 2], 9_001, seed=7, threads=1)
    two = simulate(model(), [1, 2], 9_001, seed=7, threads=2)
    other = simulate(model(), [1, 2], 9_001, seed=8, threads=2)
    assert np.array_equal(one, two)
    assert not np.isin(one, other).any()
    assert len(np.unique(one[0, 0])) == 9_001  # no two blocks share their draws


def test_cancelling_stops_the_blocks():
    seen = []
    progress = Progress(lambda fraction, _: (seen.append(fraction), progress.cancel()))
    with pytest.raises(Cancelled):
        simulate_blocks(walk_of(model(), np.arange(1.0, 50)), 2, np.array([48]), Sampling(100_000, 1, 2), progress)
    assert len(seen) == 1


def test_perfect_correlation_and_a_shift_simulate():
    twins = model(speed=[1, 1], volatility=[0.3, 0.3], correlation=np.ones((2, 2)), start=[-0.005, 0], shift=0.01)
    rates = simulate(twins, [1], 500, seed=1)[0]
    assert np.corrcoef(np.log(rates + 0.01))[0, 1] == approx(1)
    assert -0.01 < rates.min() < 0


def test_an_explosive_series_becomes_a_random_walk():
    rates = 0.02 * np.exp(0.01 * 1.04 ** np.arange(100) + 0.001 * np.random.default_rng(1).standard_normal(100))
    fit = fit_log_ou(rates, 1 / 12)
    assert fit.slope[0] > 1
    assert (fit.model.speed[0], fit.level_identified[0]) == (0, False)
    assert np.isnan(fit.model.level[0])
    assert np.median(simulate(fit.model, [5], 20_000, seed=1)) == approx(rates[-1], rel=0.005)


def test_steps_across_a_missing_value_are_not_used():
    rates = history(100)
    rates[40, 0] = np.nan
    fit = fit_log_ou(rates, 1 / 52)
    assert (fit.steps.tolist(), fit.common_steps) == ([97, 99], 97)


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ([0.02] * 30, "constant"),
        ([0.02, 0.021, 0.022], "at least 10"),
        ([0.02, 0.03, 0.021, 0.032] * 8, "no memory"),
        (0.02 * 1.01 ** np.arange(30), "formula"),
        ([0.02, -0.004] * 8, "-0.4% in row 2.*shift"),
    ],
)
def test_refusals(rates, message):
    with pytest.raises(InputError, match=message):
        fit_log_ou(rates, 1 / 12)


def test_an_impossible_correlation_is_refused():
    with pytest.raises(InputError, match="semi-definite"):
        model(correlation=[[1, 1.2], [1.2, 1]])
