"""The symmetrised Joe-Clayton (SJC) copula, compiled (Bu, Giet, Hadri and Lubrano).

With κ = 1/log₂(2 − τU), g = −1/log₂ τL, a(u) = 1 − (1 − u)^κ and S = a(u)^−g + a(v)^−g − 1, the Joe-Clayton copula
is JC = 1 − W^(1/κ), where W = 1 − S^(−1/g).

SJC = ½[JC(u, v; τU, τL) + JC(1−u, 1−v; τL, τU) + u + v − 1]: the tails swap in the second, mirrored, term.
"""

import math

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.copulas._limits import EDGE, LEAST_TAIL, MOST_TAIL
from ratesdesk.quant.jit import unchecked

_TAIL_RANGE = MOST_TAIL - LEAST_TAIL
_NEWTON_STEPS = 60


@unchecked
def _joe_clayton(u: float, v: float, upper: float, lower: float) -> tuple[float, float, float]:
    """JC, ∂JC/∂u and the log density. The work is in logarithms, since κ and g run to several hundred."""
    kappa = 1 / math.log2(2 - upper)
    g = -1 / math.log2(lower)
    log_rest_u = math.log1p(-u)
    log_rest_v = math.log1p(-v)
    log_a_u = math.log(-math.expm1(kappa * log_rest_u))
    log_a_v = math.log(-math.expm1(kappa * log_rest_v))
    if kappa * max(log_rest_u, log_rest_v) < -18:  # both a are 1 to rounding, and W is the sum of what they lack
        log_a_u = log_a_v = log_s = 0.0
        log_w = np.logaddexp(kappa * log_rest_u, kappa * log_rest_v)
    else:
        log_larger = -g * min(log_a_u, log_a_v)  # of the two powers in S
        if log_larger < 1:
            log_s = math.log1p(math.expm1(-g * log_a_u) + math.expm1(-g * log_a_v))
        else:
            scaled_s = math.exp(-g * log_a_u - log_larger) + math.exp(-g * log_a_v - log_larger) - math.exp(-log_larger)
            log_s = log_larger + math.log(scaled_s)
        log_w = math.log(-math.expm1(-log_s / g))
    log_slope = (1 / kappa - 1) * log_w - (1 / g + 1) * log_s - (g + 1) * log_a_u + (kappa - 1) * log_rest_u
    bracket = kappa * (1 + g) * math.exp(log_w) + (kappa - 1) * math.exp(-log_s / g)
    log_pdf = log_slope - log_w - log_s - (g + 1) * log_a_v + (kappa - 1) * log_rest_v + math.log(bracket)
    return -math.expm1(log_w / kappa), math.exp(log_slope), log_pdf


@unchecked
def cdf(u: Floats, v: Floats, upper: float, lower: float) -> Floats:
    """SJC at each pair, for one upper and one lower tail dependence."""
    probabilities = np.empty(len(u))
    for i in range(len(u)):
        direct, _, _ = _joe_clayton(u[i], v[i], upper, lower)
        mirrored, _, _ = _joe_clayton(1 - u[i], 1 - v[i], lower, upper)
        probabilities[i] = (direct + mirrored + u[i] + v[i] - 1) / 2
    return probabilities


@unchecked
def log_density(u: Floats, v: Floats, upper: Floats, lower: Floats) -> Floats:
    """The log density at each pair, under that pair's tail dependence."""
    log_densities = np.empty(len(u))
    for i in range(len(u)):
        _, _, direct = _joe_clayton(u[i], v[i], upper[i], lower[i])
        _, _, mirrored = _joe_clayton(1 - u[i], 1 - v[i], lower[i], upper[i])
        log_densities[i] = np.logaddexp(direct, mirrored) - math.log(2)
    return log_densities


@unchecked
def _next_tail(tail: float, dynamics: Floats, distance_sum: float, distances: int, fitting: bool) -> float:
    """τₜ = 0.001 + 0.998·logistic(ω + α·τₜ₋₁ + β·mean |u − v|), where `dynamics` are ω, α and β.

    The mean is `distance_sum` over the number of `distances`.
    """
    omega, alpha, beta = dynamics[0], dynamics[1], dynamics[2]
    denominator = 1 + math.exp(-(omega + alpha * tail + beta * distance_sum / distances))
    # These two differ in the last bit only. That is enough to move the end of a search, or a seed's paths, so each
    # keeps the rounding with which saved runs were made.
    rise = _TAIL_RANGE / denominator if fitting else _TAIL_RANGE * (1 / denominator)
    return LEAST_TAIL + rise


@unchecked
def tail_path(first: float, dynamics: Floats, mean_distances: Floats) -> Floats:
    """One tail's dependence for each pair of a history, and then for the next pair.

    `mean_distances[t]` is the mean of the last values of |u − v| up to and including t.
    """
    path = np.empty(len(mean_distances) + 1)
    path[0] = first
    for t in range(len(mean_distances)):
        path[t + 1] = _next_tail(path[t], dynamics, mean_distances[t], 1, True)
    return path


@unchecked
def step_tails(tails: Floats, dynamics: Floats, distance_sums: Floats, distances: int) -> Floats:
    """One tail's next dependence on each simulated path, from the sum of that path's last values of |u − v|."""
    stepped = np.empty(len(tails))
    for path in range(len(tails)):
        stepped[path] = _next_tail(tails[path], dynamics, distance_sums[path], distances, False)
    return stepped


@unchecked
def _inside(probability: float) -> float:
    return min(max(probability, EDGE), 1 - EDGE)


@unchecked
def _conditional_quantile(u: float, probability: float, upper: float, lower: float) -> float:
    """The v at which ∂JC/∂u is `probability`: by Newton's method, or by bisection where that leaves the bracket."""
    low = EDGE
    high = 1 - EDGE
    v = _inside((u + probability) / 2)
    for _ in range(_NEWTON_STEPS):
        _, reached, log_pdf = _joe_clayton(u, v, upper, lower)
        if abs(reached - probability) < 1e-9:
            break
        if reached < probability:
            low = v
        else:
            high = v
        v -= (reached - probability) * math.exp(-log_pdf)
        if not low < v < high:
            v = (low + high) / 2
    return v


@unchecked
def draw(uniforms: Floats, upper: Floats, lower: Floats) -> Floats:
    """Pairs (2, paths) from uniforms (3, paths), which give u, then v given u, and which half of SJC is used."""
    pairs = np.empty((2, len(upper)))
    for path in range(len(upper)):
        u = _inside(uniforms[0, path])
        probability = uniforms[1, path]
        mirrored = uniforms[2, path] < 0.5
        if mirrored:
            pairs[0, path] = 1 - u
            pairs[1, path] = 1 - _conditional_quantile(u, probability, lower[path], upper[path])
        else:
            pairs[0, path] = u
            pairs[1, path] = _conditional_quantile(u, probability, upper[path], lower[path])
    return pairs
