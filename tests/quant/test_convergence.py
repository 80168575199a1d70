from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import CubicSpline
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from ratesdesk import InputError
from ratesdesk.quant import SpreadModel, fit_entry
from ratesdesk.quant.convergence._spline import spline_integral
from ratesdesk.quant.convergence._stand_alone import kalman

MODEL = SpreadModel(speed=(0.6, 0.25), level=(0.02, 0.005), volatility=(0.008, 0.006), noise=3e-4)
MATURITIES = np.arange(1.0, 11)


def simulated(seed, hazard, model=MODEL, dates=200, step=1 / 26):
    rng, speed, level = np.random.default_rng(seed), np.array(model.speed), np.array(model.level)
    kept, states = np.exp(-speed * step), [level]
    for _ in range(dates):
        shock = np.array(model.volatility) * np.sqrt((1 - kept**2) / (2 * speed)) * rng.standard_normal(2)
        states.append(level + kept * (states[-1] - level) + shock)
    times = np.arange(dates) * step
    spreads = model.spreads(states[1:], MATURITIES, hazard=hazard, wait=6 - times)
    return times, MATURITIES, spreads + model.noise * rng.standard_normal(spreads.shape)


@pytest.mark.parametrize("speed", [(0.6, 0.25), (0.4, 0.4), (12.0, 0.02)])
def test_prices_solve_the_affine_equations_and_eq_2_17(speed):
    model, state, hazard, wait = replace(MODEL, speed=speed), np.array([0.03, -0.01]), 0.3, 1.5
    (k1, k2), (m1, m2), (s1, s2) = speed, model.level, model.volatility

    def slopes(_, coefficients):
        _, b, c = coefficients
        return k1 * m1 * b + k2 * m2 * c + (s1 * b) ** 2 / 2 + (s2 * c) ** 2 / 2, -1 - k1 * b, k1 * b - k2 * c

    solution = solve_ivp(slopes, (0, 10), [0, 0, 0], dense_output=True, rtol=1e-11, atol=1e-13).sol

    def discount(t):
        return np.exp(solution(t) @ [1, *state])

    entered = quad(lambda t: discount(t) * hazard * np.exp(-hazard * (t - wait)), wait, 10)[0]
    expected = -np.log([discount(1), entered + discount(10) * np.exp(-hazard * (10 - wait))]) / [1, 10]
    assert model.spreads(state, [1, 10], hazard=hazard, wait=wait)[0] == approx(expected, abs=1e-9)


def test_the_spline_s_integral_is_scipy_s():
    knots, values = np.linspace(0, 3, 12) ** 2, np.random.default_rng(1).standard_normal(12)
    ends = np.linspace(0, 9, 50)
    assert spline_integral(knots, values, ends) == approx(CubicSpline(knots, values).antiderivative()(ends), rel=1e-12)


def test_the_stand_alone_discount_factor_agrees_with_simulation():
    rng, model, dt = np.random.default_rng(1), replace(MODEL, volatility=(0.03, 0.03)), 0.02
    y, premium, area = np.full(40_000, 0.03), np.full(40_000, -0.01), 0
    for _ in range(400):
        shocks, before = 0.03 * np.sqrt(dt) * rng.standard_normal((2, 20_000)), y
        y = y + 0.6 * (0.02 + premium - y) * dt + np.append(shocks[0], -shocks[0])
        premium = premium + 0.25 * (0.005 - premium) * dt + np.append(shocks[1], -shocks[1])
        area = area + (y + before) / 2 * dt
    assert model.spreads([0.03, -0.01], [8])[0, 0] == approx(-np.log(np.mean(np.exp(-area))) / 8, abs=6e-5)


def test_the_likelihood_and_states_are_those_of_a_kalman_filter():
    times, _, spreads = simulated(1, 0, dates=60)
    spreads[times[:, None] + MATURITIES > 6] = np.nan
    speed, level = np.array(MODEL.speed), np.array(MODEL.level)
    kept, stationary = np.exp(-speed / 26), np.square(MODEL.volatility) / (2 * speed)
    intercept, *unit = MODEL.spreads([[0, 0], [1, 0], [0, 1]], MATURITIES)
    peer = KalmanSmoother(10, 2, tolerance=0)
    peer.bind(np.ascontiguousarray(spreads))
    peer["design"], peer["obs_intercept"], peer["obs_cov"] = (unit - intercept).T, intercept, 9e-8 * np.eye(10)
    peer["transition"], peer["state_intercept"] = np.diag(kept), level * (1 - kept)
    peer["selection"], peer["state_cov"] = np.eye(2), np.diag(stationary * (1 - kept**2))
    peer.initialize_known(level, np.diag(stationary))
    result, (log_likelihood, states) = peer.smooth(), kalman(MODEL, times, MATURITIES, spreads)
    assert log_likelihood == approx(result.llf_obs.sum(), rel=1e-9)
    assert states == approx(result.smoothed_state.T, abs=1e-10)


@pytest.mark.parametrize(("seed", "hazard"), [(1, 0.27), (2, 0.27), (3, 0.05), (4, 0.0), (5, 1.0)])
def test_a_known_hazard_is_recovered(seed, hazard):
    fit = fit_entry(*simulated(seed, hazard), earliest=6)
    assert (fit.doubt, fit.hazard_error < 0.03) == ("", True)
    assert fit.hazard == approx(hazard, abs=3 * fit.hazard_error)
    fitted = np.array([*fit.model.speed, *fit.model.level, *fit.model.volatility, fit.model.noise])
    assert (np.abs(fitted - [*MODEL.speed, *MODEL.level, *MODEL.volatility, MODEL.noise]) < 4 * fit.model_errors).all()


def test_the_hazard_is_not_identified_where_the_spread_is_near_zero():
    quiet = replace(MODEL, level=(0, 0), volatility=(0.0005, 0.0003))
    assert "near zero" in fit_entry(*simulated(1, 0.27, quiet), earliest=6).doubt


@pytest.mark.parametrize(("earliest", "message"), [(0, "needs 30 dates"), (40, "say nothing")])
def test_refusals(earliest, message):
    with pytest.raises(InputError, match=message):
        fit_entry(*simulated(1, 0.27), earliest=earliest)
