import numpy as np
import pytest
from pytest import approx
from statsmodels.multivariate.pca import PCA

from ratesdesk.quant.curves import (
    by_sign,
    forward_changes,
    humps,
    principal_components,
    shifts,
    smoothness,
    volatility_by_level,
)
from ratesdesk.quant.numerics._normality import normality

NAN = np.nan


def test_smoothness_shifts_and_humps_by_hand():
    assert smoothness(np.array([[1, 2, 3, 4], [0, 1, 0, 2], [0, 1, 0, NAN]])).tolist() == [0, 13, 4]
    zeros = np.array([[1, 2, 3], [2, 3, NAN], [1, 1, 1], [1, 1, 1], [0, 2, 1], [0, 3, 2]])
    assert shifts(zeros) == {"up": 1, "down": 1, "unchanged": 1, "twist": 2}
    assert humps(np.array([[1, 2, 2, 3, 4], [1, 2, 2, 1, NAN], [2, 1, 3, 1, 2]])).tolist() == [0, 1, 3]


@pytest.mark.parametrize(
    ("dates", "pairs"),
    [
        (np.datetime64("2020-01-03") + 7 * np.arange(30), 17),
        (np.arange("2021-01", "2022-07", dtype="datetime64[M]").astype("datetime64[D]") - 1, 15),
    ],
)
def test_forwards_that_come_true_do_not_change(dates, pairs):
    years = (dates - dates[0]).astype(int) / 364
    changes = forward_changes(dates, years[:, None] + np.arange(5) / 4)
    assert np.isfinite(changes).sum(axis=0).tolist() == [0, *[pairs] * 4]
    assert np.nanmax(np.abs(changes)) < 3 / 364


def test_components_agree_with_statsmodels_on_the_dates_with_every_maturity():
    changes = np.random.default_rng(1).standard_normal((200, 8)).cumsum(axis=1)
    changes[:, 0] = changes[:50, 6:] = changes[:190, 7] = NAN
    ours = principal_components(changes)
    theirs = PCA(changes[50:, 1:7], standardize=True)
    assert (ours.dates, ours.quarters.tolist()) == (150, [1, 2, 3, 4, 5, 6])
    assert ours.shares == approx(theirs.eigenvals / theirs.eigenvals.sum())
    assert np.abs(ours.loadings) == approx(np.abs(theirs.loadings.T))


def test_a_known_cubic_volatility_is_recovered_and_keeps_its_constraints():
    rng = np.random.default_rng(2)
    forwards = rng.uniform(-0.01, 0.1, 40_000)
    x = np.maximum(forwards, 0) / 0.1
    true = 0.001 + 0.009 * (3 * x**2 - 2 * x**3)
    changes = true * rng.standard_normal(len(x))
    by_level = volatility_by_level(forwards, changes)
    cubic = np.polynomial.Polynomial(by_level.coefficients)
    assert len(by_level.levels) == 1_600
    assert cubic(np.array([0, 0.05, 0.1])) == approx([0.001, 0.0055, 0.01], rel=0.03)
    assert cubic.deriv()(by_level.levels[-1]) == approx(0, abs=1e-12)
    when_negative = by_sign(forwards[:, None], changes[:, None])["negative"].volatilities[0]
    assert by_level.fitted.min() >= when_negative * (1 - 1e-9)


def test_normality_tests_hold_their_size_and_find_fat_tails():
    rng = np.random.default_rng(3)
    rejected = np.mean(np.array([normality(rng.standard_normal(150)) for _ in range(1_000)]) < 0.05, axis=0)
    assert rejected == approx([0.05] * 3, abs=0.02)
    assert max(normality(rng.standard_t(3, 12_000))) < 1e-6
    assert np.isnan(normality(np.ones(50))).all()
