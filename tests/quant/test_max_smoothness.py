import numpy as np
from pytest import approx

from ratesdesk.quant import MaxSmoothness, Quotes, fit_curve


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

    curve = fit_curve(Quotes(knots[1:], zero, kind="zero"))
    for segment, t in ((0, 0.0), (0, 0.4), (1, 1.7), (2, 3.3), (3, 9.9)):
        assert curve.forward(t) == approx(basis(segment, t, 0) @ best, abs=1e-10)


def test_the_other_end_conditions():
    quotes, h = Quotes([1, 2, 5, 10], [0.01, 0.018, 0.016, 0.03]), 0.01
    flat, free = (fit_curve(quotes, MaxSmoothness(long_end=end, short_rate=0.004)) for end in ("flat", "free"))
    near_end, near_start = 10 - h * np.arange(3), h * np.arange(3)
    assert (flat.forward(0), free.forward(0)) == approx((0.004, 0.004))
    assert np.diff(flat.forward(near_end))[0] / h == approx(0, abs=1e-4)
    assert abs(np.diff(free.forward(near_end))[0] / h) > 1e-3
    assert np.diff(free.forward(near_end), 2)[0] / h**2 == approx(0, abs=1e-6)
    assert np.diff(free.forward(near_start), 2)[0] / h**2 == approx(0, abs=1e-3)
