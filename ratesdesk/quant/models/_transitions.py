"""Exact transitions of dx = (a₁x + a₂)dt + b·x^α dW, for α = 0 (OU) and α = ½ (CIR).

Each class is the law of x a `step` of years after `start`. An infinite step gives the long-run law.
"""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats

_FAR = 12  # standard deviations, beyond which there is no probability to rounding
_DEBYE_FROM = 300  # in √(order² + z²)


def _accumulated(rate: float, step: float) -> float:
    """The integral of e^(rate·t) over the step: (e^(rate·step) − 1) / rate."""
    return -1 / rate if math.isinf(step) else float(step * scipy.special.exprel(rate * step))


def _log_scaled_bessel(order: float, z: Floats) -> Floats:
    """ln I(z) − z, for the modified Bessel function I.

    SciPy's function underflows for a large order, where Debye's expansion is exact to rounding.
    """
    z = np.atleast_1d(z)
    radius = np.hypot(order, z)
    t = (order / radius) ** 2
    first_term = (3 - 5 * t) / 24
    second_term = (81 + t * (385 * t - 462)) / 1152
    third_term = (30375 + t * (-369603 + t * (765765 - 425425 * t))) / 414720
    correction = (first_term + (second_term + third_term / radius) / radius) / radius
    small = radius < _DEBYE_FROM
    with np.errstate(all="ignore"):
        exponent = order**2 / (radius + z) - abs(order) * np.arcsinh(abs(order) / z)
        log_bessel = exponent - np.log(2 * np.pi * radius) / 2 + np.log1p(correction)
        if small.any():
            from_scipy = np.log(scipy.special.ive(order, z[small]))
            log_bessel[small] = np.where(np.isfinite(from_scipy), from_scipy, log_bessel[small])
    return log_bessel


class Gaussian:
    """The law of an OU process."""

    def __init__(self, a1: float, a2: float, b: float, start: ArrayLike, step: float) -> None:
        self.mean = np.exp(a1 * step) * np.asarray(start) + a2 * _accumulated(a1, step)
        self.deviation = b * np.sqrt(_accumulated(2 * a1, step))

    def log_density(self, x: Floats) -> Floats:
        score = (x - self.mean) / self.deviation
        return -(score**2) / 2 - np.log(self.deviation * np.sqrt(2 * np.pi))

    def cdf(self, x: ArrayLike) -> Floats:
        return scipy.special.ndtr((x - self.mean) / self.deviation)

    def quantile(self, probabilities: Floats) -> Floats:
        return self.mean + self.deviation * scipy.special.ndtri(probabilities)

    def log_moment(self, power: float) -> float:
        """ln E[x^power; x > 0], by the paper's formula, whose first ₁F₁ should have ½ as its second argument."""
        special = scipy.special
        mean = float(self.mean)
        if mean > _FAR * self.deviation:  # zero, and any pole there, is out of reach, so Gauss-Hermite is exact
            nodes, weights = np.polynomial.hermite_e.hermegauss(40)
            return float(special.logsumexp(power * np.log(mean + self.deviation * nodes), b=weights / weights.sum()))
        if power <= -1:
            return np.inf
        width = np.sqrt(2) * self.deviation
        w = mean / width
        # Kummer's transformation takes in the factor e^(−w²), which would overflow.
        even_part = special.hyp1f1(-power / 2, 0.5, -w * w)
        odd_part = 2 * w * special.poch((power + 1) / 2, 0.5) * special.hyp1f1((1 - power) / 2, 1.5, -w * w)
        log_scale = power * np.log(width) + special.gammaln((power + 1) / 2) - np.log(2 * np.sqrt(np.pi))
        return float(log_scale + np.log(max(even_part + odd_part, 1e-300)))


class NoncentralChiSquare:
    """The law of a CIR process, in Cox, Ingersoll and Ross's symbols.

    2c·x is noncentral χ² with 2q + 2 degrees of freedom and noncentrality 2u. If `absorbed`, as for the CEV model
    with γ under 1, a path that reaches zero stays there.
    """

    def __init__(self, a1: float, a2: float, b: float, start: ArrayLike, step: float, absorbed: bool = False) -> None:
        self.c = 2 / (b**2 * _accumulated(a1, step))
        self.u = self.c * np.exp(a1 * step) * np.asarray(start)
        self.q = 2 * a2 / b**2 - 1
        self.absorbed = absorbed
        self._long_run = math.isinf(step)

    def log_density(self, x: Floats) -> Floats:
        u = self.u
        v = self.c * x
        q = self.q
        if self._long_run:  # a gamma distribution
            return np.log(self.c) + q * np.log(v) - v - scipy.special.gammaln(q + 1)
        order = -q if self.absorbed else q
        z = 2 * np.sqrt(u * v)
        log_bessel = _log_scaled_bessel(order, z).reshape(z.shape)
        return np.log(self.c) - (np.sqrt(u) - np.sqrt(v)) ** 2 + q / 2 * np.log(v / u) + log_bessel

    def cdf(self, x: ArrayLike) -> Floats:
        chi_square = 2 * self.c * np.asarray(x)
        if self.absorbed:  # the start and the end swap roles
            return scipy.stats.ncx2.sf(2 * self.u, -2 * self.q, chi_square)
        return scipy.stats.ncx2.cdf(chi_square, 2 * self.q + 2, 2 * self.u)

    def quantile(self, probabilities: Floats) -> Floats:
        if self.absorbed:
            chance_of_zero = scipy.special.gammaincc(-self.q, self.u)
            chi_square = scipy.special.chndtrinc(2 * self.u, -2 * self.q, 1 - probabilities)
            return np.where(probabilities > chance_of_zero, chi_square, 0) / (2 * self.c)
        return scipy.stats.ncx2.ppf(probabilities, 2 * self.q + 2, 2 * self.u) / (2 * self.c)

    def draw(self, rng: np.random.Generator) -> Floats:
        if not self.absorbed:
            return rng.noncentral_chisquare(2 * self.q + 2, 2 * self.u) / (2 * self.c)
        # A path is absorbed if a gamma draw exceeds u. What is left of u gives a Poisson mixture of gammas.
        left_over = self.u - rng.standard_gamma(-self.q, np.shape(self.u))
        shapes = rng.poisson(np.maximum(left_over, 0)) + 1
        return np.where(left_over > 0, rng.standard_gamma(shapes), 0) / self.c

    def log_moment(self, power: float) -> float:
        """ln E[x^power]: the series of the paper's ₁F₁, a Poisson mixture of gammas, summed in logs."""
        special = scipy.special
        u = float(self.u)
        poisson_offset = -self.q if self.absorbed else 0.0
        first_shape = 1.0 if self.absorbed else self.q + 1
        centre = u - poisson_offset
        reach = _FAR * np.sqrt(u) + 50 + 2 * abs(power)
        terms: Array = np.arange(max(int(centre - reach), 0), max(centre, 0) + reach)
        shapes = first_shape + terms
        if shapes[0] + power <= 0:
            return np.inf
        counts = terms + poisson_offset
        log_weights = special.xlogy(counts, u) - u - special.gammaln(counts + 1)
        if terms[0] > 0:  # the weights add up to 1, which rounding in such large logarithms would spoil
            log_weights -= special.logsumexp(log_weights)
        log_gamma_moments = special.gammaln(shapes + power) - special.gammaln(shapes)
        return float(special.logsumexp(log_weights + log_gamma_moments) - power * np.log(self.c))


Law = Gaussian | NoncentralChiSquare
