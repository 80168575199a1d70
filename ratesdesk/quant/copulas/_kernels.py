"""The symmetrised Joe-Clayton copula, compiled.

SJC = ½[JC(u, v; τU, τL) + JC(1−u, 1−v; τL, τU) + u + v − 1]: the tails swap in the second term.
"""

import math

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.jit import unchecked

_EDGE = 1e-10


@unchecked
def _joe_clayton(u: float, v: float, upper: float, lower: float) -> tuple[float, float, float]:
    """C, ∂C/∂u and the log density. In logarithms, since κ and g run to several hundred."""
    kappa, g = 1 / math.log2(2 - upper), -1 / math.log2(lower)
    rest_u, rest_v = math.log1p(-u), math.log1p(-v)
    a, b = math.log(-math.expm1(kappa * rest_u)), math.log(-math.expm1(kappa * rest_v))
    if kappa * max(rest_u, rest_v) < -18:  # a and b are 0 to rounding, and 1 − S^(−1/g) is their sum
        a = b = s = 0.0
        w = np.logaddexp(kappa * rest_u, kappa * rest_v)
    else:
        top = -g * min(a, b)
        if top < 1:
            s = math.log1p(math.expm1(-g * a) + math.expm1(-g * b))
        else:
            s = top + math.log(math.exp(-g * a - top) + math.exp(-g * b - top) - math.exp(-top))
        w = math.log(-math.expm1(-s / g))
    slope = (1 / kappa - 1) * w - (1 / g + 1) * s - (g + 1) * a + (kappa - 1) * rest_u
    bracket = kappa * (1 + g) * math.exp(w) + (kappa - 1) * math.exp(-s / g)
    return (
        -math.expm1(w / kappa),
        math.exp(slope),
        slope - w - s - (g + 1) * b + (kappa - 1) * rest_v + math.log(bracket),
    )


@unchecked
def cdf(u: Floats, v: Floats, upper: float, lower: float) -> Floats:
    result = np.empty(len(u))
    for i in range(len(u)):
        both = _joe_clayton(u[i], v[i], upper, lower)[0] + _joe_clayton(1 - u[i], 1 - v[i], lower, upper)[0]
        result[i] = (both + u[i] + v[i] - 1) / 2
    return result


@unchecked
def log_density(u: Floats, v: Floats, upper: Floats, lower: Floats) -> Floats:
    result = np.empty(len(u))
    for i in range(len(u)):
        first, second = (
            _joe_clayton(u[i], v[i], upper[i], lower[i]),
            _joe_clayton(1 - u[i], 1 - v[i], lower[i], upper[i]),
        )
        result[i] = np.logaddexp(first[2], second[2]) - math.log(2)
    return result


@unchecked
def tail_path(first: float, omega: float, alpha: float, beta: float, distances: Floats) -> Floats:
    """A tail dependence for each pair, and one for the next; `distances[t]` is the recent mean |u − v| up to t."""
    path = np.empty(len(distances) + 1)
    path[0] = first
    for t in range(len(distances)):
        path[t + 1] = 0.001 + 0.998 / (1 + math.exp(-(omega + alpha * path[t] + beta * distances[t])))
    return path


@unchecked
def draw(uniforms: Floats, upper: Floats, lower: Floats) -> Floats:
    """Pairs (2, n) from uniforms (3, n): pick one of the two halves, then invert ∂C/∂u by safeguarded Newton."""
    pairs = np.empty((2, len(upper)))
    for i in range(len(upper)):
        flip = uniforms[2, i] < 0.5
        u, target = min(max(uniforms[0, i], _EDGE), 1 - _EDGE), uniforms[1, i]
        tails = (lower[i], upper[i]) if flip else (upper[i], lower[i])
        low, high, v = _EDGE, 1 - _EDGE, min(max((u + target) / 2, _EDGE), 1 - _EDGE)
        for _ in range(60):
            _, reached, density = _joe_clayton(u, v, tails[0], tails[1])
            if abs(reached - target) < 1e-9:
                break
            low, high = (v, high) if reached < target else (low, v)
            v -= (reached - target) * math.exp(-density)
            if not low < v < high:
                v = (low + high) / 2
        pairs[0, i], pairs[1, i] = (1 - u, 1 - v) if flip else (u, v)
    return pairs
