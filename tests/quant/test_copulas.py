from itertools import islice, product

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats
from statsmodels.distributions.copula.api import GaussianCopula, StudentTCopula

from ratesdesk.quant import Elliptical, JoeClayton, JointModel, ShortRateModel, fit_copula, simulate
from ratesdesk.quant.copulas import _kernels
from ratesdesk.quant.copulas._evidence import implied_correlation


def plain_cdf(u, v, upper, lower):
    def half(u, v, upper, lower):
        kappa, g = 1 / np.log2(2 - upper), -1 / np.log2(lower)
        a, b = 1 - (1 - u) ** kappa, 1 - (1 - v) ** kappa
        return 1 - (1 - (a**-g + b**-g - 1) ** (-1 / g)) ** (1 / kappa)

    return (half(u, v, upper, lower) + half(1 - u, 1 - v, lower, upper) + u + v - 1) / 2


def density(u, v, upper, lower):
    return np.exp(_kernels.log_density(u, v, np.full(len(u), upper), np.full(len(u), lower)))


def test_the_reference_point():
    u, v = np.array([0.3]), np.array([0.6])
    assert (_kernels.cdf(u, v, 0.4, 0.2)[0], density(u, v, 0.4, 0.2)[0]) == approx(
        (0.2391208261, 1.035323553), abs=1e-9
    )


@pytest.mark.parametrize("tails", [(0.4, 0.2), (0.001, 0.7), (0.75, 0.001)])
def test_the_kernels_agree_with_the_formula_and_the_tails_are_as_named(tails):
    u, v = np.random.default_rng(1).uniform(0.05, 0.95, (2, 200))
    mixed = sum(i * j * plain_cdf(u + i * 1e-4, v + j * 1e-4, *tails) for i in (1, -1) for j in (1, -1)) / 4e-8
    assert _kernels.cdf(u, v, *tails) == approx(plain_cdf(u, v, *tails), abs=1e-11)
    assert density(u, v, *tails) == approx(mixed, rel=1e-4, abs=1e-5)
    corners = np.array([1e-7, 1 - 1e-7])
    low, high = _kernels.cdf(corners, corners, *tails)
    assert ((high - 1 + 2e-7) / 1e-7, low / 1e-7) == approx(tails, abs=0.02)


def test_the_density_is_finite_in_the_corners():
    probabilities = [1e-10, 1e-4, 0.5, 1 - 1e-4, 1 - 1e-10]
    u, v = (axis.ravel() for axis in np.meshgrid(probabilities, probabilities))
    for upper, lower in product((0.001, 0.999), repeat=2):
        assert np.isfinite(_kernels.log_density(u, v, np.full(25, upper), np.full(25, lower))).all()


@pytest.mark.parametrize("tails", [(0.6, 0.1), (0.02, 0.02), (0.95, 0.9)])
def test_draws_follow_the_copula_and_its_implied_correlation(tails):
    u, v = next(JoeClayton(upper=tails[0], lower=tails[1]).pairs(200_000, np.random.default_rng(1)))
    corners = np.array([[0.05, 0.3, 0.9, 0.999999], [0.05, 0.7, 0.95, 0.4]])
    assert [np.mean((u <= a) & (v <= b)) for a, b in corners.T] == approx(_kernels.cdf(*corners, *tails), abs=0.003)
    assert implied_correlation(*np.array(tails)[:, None]) == approx(
        np.corrcoef(stats.norm.ppf([u, v]))[0, 1], abs=0.006
    )


def test_fitting_and_simulation_move_a_tail_by_the_paper_s_rule():
    omega, alpha, beta = dynamics = np.array([0.3, 1.2, -5.0])
    mean_distances = np.random.default_rng(1).uniform(0, 0.5, 50)
    path = _kernels.tail_path(0.4, dynamics, mean_distances)
    expected = 0.001 + 0.998 * special.expit(omega + alpha * path[:-1] + beta * mean_distances)
    assert path[1:] == approx(expected, rel=1e-14)
    assert _kernels.step_tails(path[:-1], dynamics, 8 * mean_distances, 8) == approx(expected, rel=1e-14)


def test_the_baselines_agree_with_statsmodels():
    points = np.random.default_rng(1).uniform(0.01, 0.99, (50, 2))
    for ours, theirs in (
        (Elliptical(correlation=-0.4), GaussianCopula(-0.4)),
        (Elliptical(correlation=0.5, freedom=4), StudentTCopula(0.5, 4)),
    ):
        assert ours._log_density(*points.T) == approx(theirs.logpdf(points))


@pytest.mark.parametrize(
    ("name", "copula", "true"),
    [
        ("Gaussian", Elliptical(correlation=-0.3), [-0.3]),
        ("Student-t", Elliptical(correlation=0.5, freedom=5), [0.5, 5]),
        ("SJC", JoeClayton(upper=0.5, lower=0.2), [0.5, 0.2]),
        (
            "TV-SJC-restricted",
            JoeClayton(upper=0.4, lower=0.3, dynamics=(1, 0, -7, 0.5, 0, -6), recent=(0.2,) * 8),
            None,
        ),
        ("TV-SJC", JoeClayton(upper=0.4, lower=0.3, dynamics=(0, 1, -5, 1, -1, -6), recent=(0.2,) * 8), None),
    ],
)
def test_each_copula_recovers_its_own_parameters(name, copula, true):
    u, v = np.hstack(list(islice(copula.pairs(1, np.random.default_rng(5)), 4_000)))
    estimate = fit_copula(u, v, name).estimate
    assert estimate.status == "converged"
    for (key, value), expected in zip(estimate.values.items(), true or copula.dynamics, strict=True):
        assert value == approx(expected, abs=np.nan_to_num(3.5 * estimate.errors[key])), key


def test_joint_scenarios_keep_each_margin_and_the_dependence():
    margins = (
        ShortRateModel(family="OU", a1=-0.5, a2=1.3, b=0.17, gamma=1.25, rate=0.05),
        ShortRateModel(family="CIR", a1=-0.5, a2=2.5, b=0.6, gamma=0.5, rate=0.03),
    )
    rates = simulate(JointModel(margins, Elliptical(correlation=0.7), 0.25), [0.25, 1], 4_000, seed=1)
    for margin, in_a_year in zip(margins, rates[1], strict=True):
        assert stats.kstest(in_a_year, lambda r, margin=margin: margin.cdf(r, 1)).pvalue > 0.01
    assert stats.kendalltau(*rates[0]).statistic == approx(2 / np.pi * np.arcsin(0.7), abs=0.025)
