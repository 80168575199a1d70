from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from ratesdesk import InputError
from ratesdesk.core._progress import Progress
from ratesdesk.quant import simulate
from ratesdesk.quant.simulation._engine import Sampling, simulate_blocks
from ratesdesk.quant.simulation._martingale import MartingaleTest
from tests.plain_models import H, plain_bgm, plain_hjm, some_bgm, some_hjm

BOTH = pytest.mark.parametrize("some", [some_hjm, some_bgm])


def repriced(model, quarters, sampling):
    test = MartingaleTest(model, quarters, sampling)
    simulate_blocks(test.walk, len(model.names), np.array([0]), sampling, Progress())
    return test.result()


@pytest.mark.parametrize("risk_neutral", [False, True])
@pytest.mark.parametrize(("some", "plain"), [(some_hjm, plain_hjm), (some_bgm, plain_bgm)])
def test_each_kernel_matches_plain_numpy(some, plain, risk_neutral):
    model = some(risk_neutral=risk_neutral)
    steps, paths = 30, 301  # past the end of the curve, and of a tile
    ours = model.curves(H * np.arange(1, steps + 1), paths, np.random.default_rng(1))
    for (forwards, _), expected in zip(ours, plain(model, steps, paths, np.random.default_rng(1)), strict=True):
        assert np.abs(forwards - expected).max() < 1e-13


@pytest.mark.parametrize("risk_neutral", [False, True])
def test_the_kernel_s_exponential_holds_at_the_highest_volatility_allowed(risk_neutral):
    wild = {"loadings": np.full((24, 1), 3.9), "variances": [[H]], "forwards": np.full(24, 1e-5)}
    model = some_bgm(**wild, shift=0.0, risk_neutral=risk_neutral)
    ours, _ = next(model.curves(np.array([H]), 2_000, np.random.default_rng(1)))
    assert ours == approx(next(plain_bgm(model, 1, 2_000, np.random.default_rng(1))), rel=1e-11, abs=0)


@pytest.mark.parametrize("antithetic", [False, True])
@BOTH
def test_risk_neutral_paths_reprice_every_bond(some, antithetic):
    model = some(60, risk_neutral=True)
    result = repriced(model, 40, Sampling(20_000, 3, antithetic=antithetic))
    growth = np.exp(H * model.forwards) if some is some_hjm else 1 + H * model.forwards
    assert result.market == approx(1 / np.cumprod(growth), rel=1e-13)
    assert result.within.all()
    assert (result.standard_error / result.years / result.market).max() < 2e-4


@BOTH
def test_the_martingale_test_fails_paths_with_the_wrong_drift(some):
    assert not repriced(some(60), 40, Sampling(20_000, 3)).within[8:].any()


@pytest.mark.parametrize("antithetic", [False, True])
def test_the_martingale_test_s_errors_are_the_spread_over_seeds(antithetic):
    runs = [repriced(some_hjm(risk_neutral=True), 12, Sampling(200, seed, 1, antithetic)) for seed in range(300)]
    spread = np.std([run.simulated for run in runs], axis=0)
    stated = np.mean([run.standard_error for run in runs], axis=0)
    assert spread[1:] == approx(stated[1:], rel=0.15)
    assert np.mean([run.within.all() for run in runs]) > 0.96


def test_constant_volatility_gives_ho_and_lee_s_short_rate():
    flat = {"forwards": np.full(60, 0.03), "volatility": np.tile([0.005, 0, 0, 0], (59, 1, 1)), "premium": [-0.1]}
    model = some_hjm(60, (0.5,), **flat)
    for risk_neutral, premium in ((True, 0), (False, -0.1 * 0.005 * 40)):
        rates = simulate(replace(model, risk_neutral=risk_neutral), [10], 20_000, seed=1, antithetic=True)[0, 0]
        assert rates.mean() == approx(0.03 + 0.01**2 * 10**2 / 2 + premium, abs=1e-12)
        assert rates.std() == approx(0.01 * np.sqrt(10), rel=0.02)
        assert rates.min() < 0


def test_volatility_is_floored_in_magnitude_and_flat_outside_its_bounds():
    model = some_hjm(3, (0.5,), tenors=[0.25], volatility=[[[0.001, -0.1, 5, 0]], [[-0.001, -0.1, 0, 0]]])
    seen = np.array([model.loadings(level)[:, 0] for level in (-0.01, 0.01, 0.04, 0.08, 0.5)])
    assert seen[:, 0] == approx([0.001, 0.001, 0.005, 0.025, 0.025])
    assert seen[:, 1] == approx([-0.001, -0.002, -0.005, -0.009, -0.009])


@pytest.mark.parametrize("fixing", [1, 4, 20])
def test_simulated_bgm_caplets_match_black(fixing):
    model = some_bgm(risk_neutral=True, forwards=np.linspace(-0.004, 0.04, 24))
    paths = 200_000
    forwards, discount = next(model.curves(np.array([fixing * H]), paths, np.random.default_rng(5)))
    bond = 1 / np.prod(1 + H * model.forwards[: fixing + 1])
    deviation = model.black_volatilities()[fixing - 1] * np.sqrt(fixing * H)
    forward = model.forwards[fixing] + model.shift
    for strike in forward * np.exp([-deviation, 0, deviation]):
        payoffs = discount * np.maximum(forwards[0] + model.shift - strike, 0) / (1 + H * forwards[0])
        d = np.log(forward / strike) / deviation + deviation / 2
        black = bond * (forward * norm.cdf(d) - strike * norm.cdf(d - deviation))
        assert payoffs.mean() == approx(black, abs=3.5 * payoffs.std() / np.sqrt(paths))


@BOTH
def test_zero_and_forward_rates_are_read_from_the_same_curves(some):
    model = some(4, tenors=[0.25, 0.5, 0.75, 1], **({"factors": (0.5, 1)} if some is some_hjm else {}))
    zeros, forwards = (simulate(replace(model, rates=rates), [2], 10, seed=1)[0] for rates in ("zero", "forward"))
    assert zeros == approx(np.cumsum(forwards, axis=0) / np.arange(1, 5)[:, None])


def test_runaway_bgm_paths_stay_finite():
    model = some_bgm(160, risk_neutral=True, loadings=np.full((160, 1), 0.8), variances=[[H]])
    assert np.isfinite(simulate(model, [30], 500, seed=1)).all()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: simulate(some_hjm(), [0.1], 10, seed=1), "whole quarters"),
        (lambda: some_hjm(tenors=[7]), "within the curve"),
        (lambda: some_hjm(factors=(0.5, 7)), "within the curve"),
        (lambda: some_hjm(premium=[0]), "premium"),
        (lambda: some_bgm(forwards=np.full(24, -0.02)), "shift"),
        (lambda: some_bgm(variances=[[900, 1, 1]]), "larger shift"),
        (lambda: some_bgm(variances=[[np.nan, 1, 1]]), "finite"),
    ],
)
def test_bad_models_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
