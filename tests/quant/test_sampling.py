import numpy as np
import pytest
import scipy
from pytest import approx

from ratesdesk import InputError
from ratesdesk.core._errors import Cancelled
from ratesdesk.core._progress import Progress
from ratesdesk.quant import Elliptical, JointModel, LogOU, ShortRateModel, simulate
from ratesdesk.quant.backtest._scores import crps, normal_crps
from ratesdesk.quant.simulation._engine import Sampling
from ratesdesk.quant.simulation._statistics import quantiles_with_errors

LOG_OU = LogOU(names=["5Y"], start=[0.02], speed=[0.5], log_level=[-3.5], volatility=[0.3], correlation=[[1]])
OU = ShortRateModel(family="OU", a1=-0.3, a2=1.5, b=1, gamma=0, rate=0.04)
CIR = ShortRateModel(family="CIR", a1=-0.3, a2=1.5, b=0.6, gamma=0.5, rate=0.04)


@pytest.mark.parametrize("model", [LOG_OU, OU, CIR, JointModel((OU, OU), Elliptical(correlation=0.5, freedom=5), 0.25)])
def test_antithetic_pairs_are_opposed_and_keep_the_distribution(model):
    paired = simulate(model, [0.5, 1], 8_002, seed=1, antithetic=True)[1, -1]
    plain = simulate(model, [0.5, 1], 8_002, seed=0)[1, -1]
    assert np.corrcoef(paired[::2], paired[1::2])[0, 1] < -0.8
    assert scipy.stats.ks_2samp(paired[1::2], plain).pvalue > 0.01


def test_antithetic_paths_must_be_even():
    with pytest.raises(InputError, match="even"):
        simulate(LOG_OU, [1], 11, seed=1, antithetic=True)


def test_a_block_s_draws_are_those_of_the_seed_s_child():
    """Saved scenarios are repeated from their seeds."""
    sampling, child = Sampling(5_000, 7), np.random.SeedSequence(7).spawn(3)[2]
    drawn = sampling.generator(sampling.blocks[2], Progress()).standard_normal((2, 5))
    assert np.array_equal(drawn, np.random.default_rng(child).standard_normal((2, 5)))


def test_cancel_acts_between_the_times_that_a_model_reports():
    progress, sampling = Progress(), Sampling(10, 1)
    rng = sampling.generator(sampling.blocks[0], progress)
    progress.cancel()
    with pytest.raises(Cancelled):
        next(JointModel((OU, OU), Elliptical(correlation=0.5), 0.25).simulate(np.array([100.0]), 10, rng))


@pytest.mark.parametrize("antithetic", [False, True])
def test_a_quantile_s_stated_error_is_its_spread_over_seeds(antithetic):
    levels, sampling = np.array([0.05, 0.25, 0.75, 0.95]), Sampling(2_000, 0, antithetic=antithetic)
    samples = [simulate(LOG_OU, [2], 2_000, seed=seed, antithetic=antithetic)[0, 0] for seed in range(400)]
    by_seed = [quantiles_with_errors(sample, levels, sampling) for sample in samples]
    quantiles, errors = np.transpose(by_seed, (1, 0, 2))
    assert quantiles[0] == approx(np.quantile(samples[0], levels))
    assert errors.mean(axis=0) == approx(quantiles.std(axis=0), rel=0.1)


def test_crps_of_draws_and_of_a_normal_equal_its_definition():
    def gap(x):
        return (scipy.stats.norm.cdf(x, 1, 2) - (x > 2.5)) ** 2

    defined, outcome = scipy.integrate.quad(gap, -20, 20, points=[2.5])[0], np.full(20_000, 2.5)
    assert normal_crps(1.0, 2.0, 2.5) == approx(defined)
    few = np.random.default_rng(1).normal(1, 2, (20_000, 5))
    assert crps(few, outcome).mean() == approx(defined, rel=0.015)
