import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from ratesdesk import InputError
from ratesdesk.quant import RenewalModel, fit_renewal

STEP, UP, DOWN = 0.0025, [0.6, 0.25, 0.15], [0.5, 0.2, 0.2, 0.1]


def model(**changes):
    given = {"step": STEP, "intensity": 5.0, "up": UP, "down": DOWN, "start": 0.0075, "rising": False, "age": 3}
    return RenewalModel(**given | changes)


def path(own, periods, rng):
    """The paper's definition, phase by phase, with lengths and moves drawn by rejection."""

    def length(least):
        return next(w for w in iter(lambda: rng.poisson(own.intensity), None) if w >= least)

    level, rising, left, first = round(own.start / STEP), own.rising, length(own.age) - own.age, False
    floor, levels = round(own.floor / STEP), []
    for _ in range(periods):
        if left == 0:
            rising, left, first = not rising, length(1), True
        cumulative, move = np.cumsum(own.up if rising else own.down), 0
        while rising or level > floor:
            move = int(np.searchsorted(cumulative, rng.random()))
            if (move or not first) and (rising or move <= level - floor):
                break
        level, left, first = level + (move if rising else -move), left - 1, False
        levels.append(level * STEP)
    return levels


@pytest.mark.parametrize("own", [model(), model(rising=True, age=7, start=0.0, floor=-0.005)])
def test_exact_premiums_agree_with_independent_simulation(own):
    rng = np.random.default_rng(2)
    paths = np.array([path(own, 10, rng) for _ in range(8_000)])
    forecast = own.forecast(10)
    assert forecast.probabilities.sum(axis=1) == approx(1)
    assert forecast.rates.min() == approx(own.floor)
    for strike in (0.0, 0.004, 0.01):
        costs = np.maximum(paths - strike, 0).mean(axis=1)
        assert forecast.cap_premium(strike) == approx(costs.mean(), abs=3.5 * stats.sem(costs))
    assert forecast.quantile(0.9) == approx(np.quantile(paths, 0.9, axis=0), abs=1.01 * STEP)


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
