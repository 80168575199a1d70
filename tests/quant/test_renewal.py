from bisect import bisect_left
from itertools import accumulate

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from ratesdesk import InputError
from ratesdesk.quant import RenewalModel, fit_renewal
from ratesdesk.quant.caps._contracts import outstanding
from ratesdesk.quant.caps._phase_lengths import LengthFit, fit_both_laws, hazard
from ratesdesk.quant.caps._renewal_fit import resampled
from ratesdesk.quant.caps._step_grid import detect_step
from ratesdesk.quant.simulation._statistics import tail

STEP, UP, DOWN = 0.0025, [0.6, 0.25, 0.15], [0.5, 0.2, 0.2, 0.1]


def model(**changes):
    given = {"step": STEP, "intensity": 5.0, "up": UP, "down": DOWN, "start": 0.0075, "rising": False, "age": 3}
    return RenewalModel(**given | changes)


def path(renewal, periods, rng):
    """The paper's definition, phase by phase, with lengths and moves drawn by rejection."""

    def length(least):
        def draw():
            spread = rng.gamma(1 / renewal.dispersion, renewal.dispersion) if renewal.dispersion else 1
            return rng.poisson(renewal.intensity * spread)

        return next(w for w in iter(draw, None) if w >= least)

    up, down = (list(accumulate(moves.tolist())) for moves in (renewal.up, renewal.down))
    level = round(renewal.start / STEP)
    floor = round(renewal.floor / STEP)
    rising = renewal.rising
    left = length(renewal.age) - renewal.age
    levels = []
    for _ in range(periods):
        first = left == 0
        if first:
            rising = not rising
            left = length(1)
        move = 0
        while rising or level > floor:
            move = bisect_left(up if rising else down, rng.random())
            if (move or not first) and (rising or move <= level - floor):
                break
        level += move if rising else -move
        left -= 1
        levels.append(level * STEP)
    return levels


@pytest.mark.parametrize(
    "renewal", [model(), model(rising=True, age=7, start=0.0, floor=-0.005), model(dispersion=0.8, age=9)]
)
def test_exact_premiums_agree_with_independent_simulation(renewal):
    rng = np.random.default_rng(2)
    paths = np.array([path(renewal, 10, rng) for _ in range(8_000)])
    forecast = renewal.forecast(10)
    assert forecast.probabilities.sum(axis=1) == approx(1)
    assert forecast.rates.min() == approx(renewal.floor)
    for strike in (0.0, 0.004, 0.01):
        costs = np.maximum(paths - strike, 0).mean(axis=1)
        assert forecast.cap_premium(strike) == approx(costs.mean(), abs=3.5 * stats.sem(costs))
    assert forecast.quantile(0.9) == approx(np.quantile(paths, 0.9, axis=0), abs=1.01 * STEP)
    moves, ours = np.diff(paths, prepend=renewal.start), renewal.paths(10, 100_000, seed=1)
    assert forecast.moves.probabilities.sum(axis=1) == approx(1)
    for costs, exact in (
        (np.maximum(moves - STEP, 0), forecast.moves.cap_premium(STEP)),
        (np.maximum(-moves, 0), forecast.moves.cap_premium(0) - forecast.moves.mean().mean()),
        (np.maximum(ours.T - 0.004, 0), forecast.cap_premium(0.004)),
    ):
        assert exact == approx(costs.mean(), abs=3.5 * stats.sem(costs.mean(axis=1)))
    assert ours.min() == approx(renewal.floor)
    assert np.cumsum(forecast.moves.mean()) == approx(forecast.mean() - renewal.start)


def test_one_period_by_hand():
    ends = stats.poisson.pmf(3, 5) / stats.poisson.sf(2, 5)
    assert model().forecast(1).cap_premium(0.0075) == approx(ends * STEP * (0.25 + 2 * 0.15) / 0.4)


def test_a_phase_far_older_than_a_poisson_allows_still_prices():
    forecast = model(age=2_000).forecast(4)
    assert forecast.probabilities.sum(axis=1) == approx(1)
    assert forecast.exceedance(0.0075)[0] == approx(1 - 5 / 2001, abs=1e-4)


def test_the_likelihood_estimator_recovers_what_the_paper_s_cannot():
    rates = path(model(intensity=2.5, start=20.0), 12_000, np.random.default_rng(3))
    full, paper = (fit_renewal(rates, STEP, estimator=name).model for name in ("likelihood", "paper"))
    assert (full.intensity, *full.up, *full.down) == approx((2.5, *UP, *DOWN), abs=0.05)
    assert paper.intensity == approx(2.5 / (1 - np.exp(-2.5)), abs=0.05)  # the mean of a Poisson of at least 1


def test_phases_and_the_censored_likelihood():
    levels = np.array([8, 8, 8, 9, 9, 10, 10, 9, 9, 8, 10, 10, 11, 11, 11, 11, 10, 10])
    fit = fit_renewal(levels * STEP, STEP, estimator="likelihood")
    assert (fit.phase_starts.tolist(), fit.phase_lengths.tolist()) == ([3, 7, 10, 16], [4, 3, 6, 2])
    assert (fit.model.rising, fit.model.age) == (False, 2)

    def misfit(eta):
        poisson = stats.poisson(eta)
        return -(poisson.logpmf([3, 6]).sum() + poisson.logsf([3, 1]).sum() - 4 * poisson.logsf(0))

    assert fit.model.intensity == approx(optimize.minimize_scalar(misfit, bounds=(1, 20)).x, abs=1e-4)


def test_levels_are_snapped_so_that_small_moves_add_up():
    rates = np.array([5, 5.1, 5.2, 5.3, 5.4, 5.5, 5.4, 5.3, 5.2, 5.1, 5.2, 5.3]) / 100
    assert fit_renewal(rates, STEP).snapped * 100 == approx(
        [5, 5, 5.25, 5.25, 5.5, 5.5, 5.5, 5.25, 5.25, 5, 5.25, 5.25]
    )


@pytest.mark.parametrize(
    ("levels", "message"),
    [([4] * 20, "never moved"), ([4, 5, 6, 5, 4], "none is complete"), ([1, 2, 1, 2, -1], "below the floor")],
)
def test_refusals(levels, message):
    with pytest.raises(InputError, match=message):
        fit_renewal(np.array(levels) * STEP, STEP)


def test_the_negative_binomial_s_hazard_is_scipy_s_and_holds_far_out():
    ages, law = np.arange(1, 200), stats.nbinom(2.5, 2.5 / (2.5 + 8))
    assert hazard(ages, 8, 0.4) == approx(law.pmf(ages) / law.sf(ages - 1))
    assert hazard(np.array([50_000]), 8, 0.4) == approx(2.5 / (2.5 + 8), rel=1e-3)


def test_dispersed_lengths_are_recovered_and_preferred_only_where_true():
    rates = path(model(dispersion=0.6, start=20.0), 20_000, np.random.default_rng(4))
    fitted = fit_renewal(rates, STEP, estimator="likelihood", negative_binomial=True).model
    assert (fitted.intensity, fitted.dispersion) == approx((5, 0.6), rel=0.07)

    def rejections(histories):
        return np.mean([fit_both_laws(lengths, censored=False).p_value < 0.05 for lengths in histories])

    rng = np.random.default_rng(5)
    assert rejections(rng.poisson(12, (200, 22))) < 0.07
    assert rejections(rng.negative_binomial(2, 2 / 14, (200, 22))) > 0.9


@pytest.mark.parametrize("estimator", ["paper", "likelihood"])
def test_the_bootstrap_s_spread_is_that_of_premiums_over_histories(estimator):
    true, rng = model(intensity=9.0, start=0.5, rising=True), np.random.default_rng(6)

    def premium(estimated):
        from_today = model(intensity=estimated.intensity, up=estimated.up, down=estimated.down, start=0.5, rising=True)
        return from_today.forecast(12).cap_premium(0.505)

    def bootstrap_spread(fit):
        law = LengthFit(intensity=fit.model.intensity, dispersion=0, log_likelihood=0)
        return np.std([premium(resampled(fit, law, rng)) for _ in range(40)])

    fits = [fit_renewal(rates, STEP, estimator=estimator) for rates in true.paths(150, 150, seed=1).T]
    true_spread = np.std([premium(fit.model) for fit in fits])
    assert np.mean([bootstrap_spread(fit) for fit in fits[:20]]) == approx(true_spread, rel=0.2)


@pytest.mark.parametrize(
    ("moves", "step"),
    [
        ([0.25, -0.5, 0.15, 0.25, -0.4], 0.25),
        ([0.5, -1, 1.5], 0.5),
        ([0.1, -0.3, 0.2], 0.1),
        ([0.125, 0.375, -0.25], 0.125),
    ],
)
def test_the_step_is_detected(moves, step):
    assert detect_step(np.cumsum([3.07, *moves]) / 100) == approx(step / 100)
    assert detect_step(np.random.default_rng(1).random(50)) is None


def test_an_annuity_has_level_payments_and_ties_do_not_swell_the_tail():
    left = np.append(outstanding("annuity", 8, 0.02), 0)
    assert left[:-1] * 1.02 - left[1:] == approx(0.02 / (1 - 1.02**-8))
    assert outstanding("linear", 4, 0.02) == approx([1, 0.75, 0.5, 0.25])
    assert tail(np.array([0.0] * 98 + [10, 30]), 0.95) == (0, 8)
