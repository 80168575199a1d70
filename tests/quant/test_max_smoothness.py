import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from ratesdesk import InputError
from ratesdesk.quant import Quotes, fit_max_smoothness

TENORS = [1 / 365, 7 / 365, 1 / 12, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50]


@given(st.sets(st.sampled_from(TENORS), min_size=1), st.floats(-0.01, 0.15), st.floats(-0.01, 0.01), st.integers(1, 4))
def test_par_bonds_are_worth_one(tenors, level, slope, coupons):
    years = np.array(sorted(tenors))
    rates = level + slope * (1 - np.exp(-years / 3))
    curve = fit_max_smoothness(Quotes(years, rates, coupons=coupons))
    for maturity, rate in zip(years, rates, strict=True):
        times = np.arange(maturity, 1e-9, -1 / coupons)[::-1]
        price = rate * np.diff(times, prepend=0) @ curve.discount(times) + curve.discount(maturity)
        assert price == approx(1, abs=1e-10)


def test_it_solves_the_stated_minimisation():
    """Against the quadratic programme over piecewise quartics, with no condition at 0 and only f'(T) = 0."""
    knots, zero = np.array([0, 1, 2, 5, 10.0]), np.array([0.01, 0.018, 0.016, 0.03])
    n, powers = len(zero), np.arange(5)

    def basis(segment, t, order):
        row = np.zeros((n, 5))
        row[segment] = [np.polynomial.Polynomial.basis(p).deriv(order)(t - knots[segment]) for p in powers]
        return row.ravel()

    rows = [basis(i, knots[i + 1], d) - basis(i + 1, knots[i + 1], d) for i in range(n - 1) for d in (0, 1)]
    rows.append(basis(n - 1, knots[-1], 1))
    targets = [0.0] * len(rows) + list(np.diff(knots * np.append(0, zero)))
    roughness = np.zeros((5 * n, 5 * n))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    for i, width in enumerate(np.diff(knots)):
        times = knots[i] + width * (nodes + 1) / 2
        rows.append(sum(w * width / 2 * basis(i, t, 0) for t, w in zip(times, weights, strict=True)))
        roughness += sum(w * width / 2 * np.outer(*[basis(i, t, 2)] * 2) for t, w in zip(times, weights, strict=True))
    a = np.array(rows)
    system = np.block([[roughness, a.T], [a, np.zeros((len(a), len(a)))]])
    best = np.linalg.solve(system, np.append(np.zeros(5 * n), targets))[: 5 * n]

    curve = fit_max_smoothness(Quotes(knots[1:], zero, kind="zero"))
    for segment, t in ((0, 0.0), (0, 0.4), (1, 1.7), (2, 3.3), (3, 9.9)):
        assert curve.forward(t) == approx(basis(segment, t, 0) @ best, abs=1e-10)


def test_discount_is_the_integral_of_the_forward_even_beyond_the_last_quote():
    curve = fit_max_smoothness(Quotes([1, 3, 10], [0.02, 0.035, 0.03]))
    assert curve.discount(14) == approx(np.exp(-quad(curve.forward, 0, 14, points=[1, 3, 10])[0]), rel=1e-10)
    assert curve.forward(30) == curve.forward(10)
    assert curve.zero(0) == curve.forward(0)


@pytest.mark.parametrize(
    ("conventions", "discount"),
    [
        ({"kind": "zero"}, np.exp(-0.08)),
        ({"kind": "zero", "compounding": "annual"}, 1.04**-2),
        ({"kind": "zero", "compounding": "semiannual"}, 1.02**-4),
        ({"kind": "zero", "compounding": "simple"}, 1 / 1.08),
        ({"kind": "deposit"}, 1 / 1.08),
    ],
)
def test_conventions(conventions, discount):
    quotes = Quotes([2, 1], [0.04, 0.03], **conventions)
    curve = fit_max_smoothness(quotes)
    assert curve.discount(2) == approx(discount, abs=1e-13)
    assert quotes.implied(curve) == approx([0.03, 0.04])


def test_a_negative_rate_is_not_clipped():
    assert fit_max_smoothness(Quotes([1, 2], [-0.005, 0], kind="zero")).discount(1) == approx(1.00501252, abs=5e-9)


def test_bad_quotes_are_named():
    with pytest.raises(InputError, match="maturity 1Y"):
        Quotes([1, 12 / 12, 2], [0.01, 0.01, 0.02])
    with pytest.raises(InputError, match=r"No curve reprices.*30Y"):
        fit_max_smoothness(Quotes([1, 2, 5, 30], [0.01, 0.01, 0.01, 3.0]))
    with pytest.raises(InputError, match=r"No curve reprices.*2Y"):
        fit_max_smoothness(Quotes([1, 2], [0.01, -2.0], kind="zero", compounding="annual"))
