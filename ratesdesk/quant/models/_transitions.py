"""Exact transitions of dx = (a₁x + a₂)dt + b·x^α dW, for α = 0 (OU) and α = ½ (CIR). A step may be infinite."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats

_FAR = 12  # standard deviations


def _accumulated(rate: float, step: float) -> float:
    """(e^(rate·step) − 1) / rate."""
    return -1 / rate if np.isinf(step) else float(step * scipy.special.exprel(rate * step))


def log_scaled_bessel(order: float, z: Floats) -> Floats:
    """ln I(z) − z. SciPy's own underflows for a large order, where Debye's expansion is exact to rounding."""
    z = np.atleast_1d(z)
    s = np.hypot(order, z)
    t = (order / s) ** 2
    third = (30375 + t * (-369603 + t * (765765 - 425425 * t))) / 414720
    series = ((3 - 5 * t) / 24 + ((81 + t * (385 * t - 462)) / 1152 + third / s) / s) / s
    with np.errstate(all="ignore"):
        result = (
            order**2 / (s + z) - abs(order) * np.arcsinh(abs(order) / z) - np.log(2 * np.pi * s) / 2 + np.log1p(series)
        )
        direct = np.log(scipy.special.ive(order, z[s < 300]))
    result[s < 300] = np.where(np.isfinite(direct), direct, result[s < 300])
    return result


class Gaussian:
    def __init__(self, a1: float, a2: float, b: float, start: ArrayLike, step: float) -> None:
        self.mean = np.exp(a1 * step) * np.asarray(start) + a2 * _accumulated(a1, step)
        self.deviation = b * np.sqrt(_accumulated(2 * a1, step))

    def log_density(self, x: Floats) -> Floats:
        return -(((x - self.mean) / self.deviation) ** 2) / 2 - np.log(self.deviation * np.sqrt(2 * np.pi))

    def below(self, x: ArrayLike) -> Floats:
        return scipy.special.ndtr((x - self.mean) / self.deviation)

    def quantile(self, p: Floats) -> Floats:
        return self.mean + self.deviation * scipy.special.ndtri(p)

    def log_moment(self, power: float) -> float:
        """ln E[x^power; x > 0]. The paper's first ₁F₁ should have ½ as its second argument."""
        mean, special = float(self.mean), scipy.special
        if mean > _FAR * self.deviation:  # zero, and any pole there, is out of reach
            nodes, weights = np.polynomial.hermite_e.hermegauss(40)
            return float(special.logsumexp(power * np.log(mean + self.deviation * nodes), b=weights / weights.sum()))
        if power <= -1:
            return np.inf
        w = mean / (np.sqrt(2) * self.deviation)
        # Kummer's transformation takes in the factor e^(−w²), which would overflow.
        even = special.hyp1f1(-power / 2, 0.5, -w * w)
        odd = 2 * w * special.poch((power + 1) / 2, 0.5) * special.hyp1f1((1 - power) / 2, 1.5, -w * w)
        scale = (
            power * np.log(np.sqrt(2) * self.deviation) + special.gammaln((power + 1) / 2) - np.log(2 * np.sqrt(np.pi))
        )
        return float(scale + np.log(max(even + odd, 1e-300)))


class NoncentralChiSquare:
    """2c·x is noncentral χ² with 2q + 2 degrees of freedom and noncentrality 2u.

    If `absorbed`, as for the CEV model with γ under 1, a path that reaches zero stays there.
    """

    def __init__(self, a1: float, a2: float, b: float, start: ArrayLike, step: float, absorbed: bool = False) -> None:
        self.c = 2 / (b**2 * _accumulated(a1, step))
        self.u = self.c * np.exp(a1 * step) * np.asarray(start)
        self.q, self.absorbed, self._stationary = 2 * a2 / b**2 - 1, absorbed, np.isinf(step)

    def log_density(self, x: Floats) -> Floats:
        u, v, q = self.u, self.c * x, self.q
        if self._stationary:
            return np.log(self.c) + q * np.log(v) - v - scipy.special.gammaln(q + 1)
        bessel = log_scaled_bessel(-q if self.absorbed else q, 2 * np.sqrt(u * v)).reshape(np.shape(u * v))
        return np.log(self.c) - (np.sqrt(u) - np.sqrt(v)) ** 2 + q / 2 * np.log(v / u) + bessel

    def below(self, x: ArrayLike) -> Floats:
        twice = 2 * self.c * np.asarray(x)
        if self.absorbed:
            return scipy.stats.ncx2.sf(2 * self.u, -2 * self.q, twice)
        return scipy.stats.ncx2.cdf(twice, 2 * self.q + 2, 2 * self.u)

    def quantile(self, p: Floats) -> Floats:
        if self.absorbed:
            alive = p > scipy.special.gammaincc(-self.q, self.u)
            return np.where(alive, scipy.special.chndtrinc(2 * self.u, -2 * self.q, 1 - p), 0) / (2 * self.c)
        return scipy.stats.ncx2.ppf(p, 2 * self.q + 2, 2 * self.u) / (2 * self.c)

    def draw(self, rng: np.random.Generator) -> Floats:
        if not self.absorbed:
            return rng.noncentral_chisquare(2 * self.q + 2, 2 * self.u) / (2 * self.c)
        left = self.u - rng.standard_gamma(-self.q, np.shape(self.u))
        return np.where(left > 0, rng.standard_gamma(rng.poisson(np.maximum(left, 0)) + 1), 0) / self.c

    def log_moment(self, power: float) -> float:
        """ln E[x^power]: the series of the paper's ₁F₁, a Poisson mixture of gammas, summed in logs."""
        u, special = float(self.u), scipy.special
        offset, shape = (-self.q, 1.0) if self.absorbed else (0.0, self.q + 1)
        centre, reach = u - offset, _FAR * np.sqrt(u) + 50 + 2 * abs(power)
        j: Array = np.arange(max(int(centre - reach), 0), max(centre, 0) + reach)
        if shape + j[0] + power <= 0:
            return np.inf
        weights = special.xlogy(j + offset, u) - u - special.gammaln(j + offset + 1)
        if j[0] > 0:  # they add up to 1, which rounding in such large logarithms would spoil
            weights -= special.logsumexp(weights)
        ratios = special.gammaln(shape + j + power) - special.gammaln(shape + j)
        return float(special.logsumexp(weights + ratios) - power * np.log(self.c))
