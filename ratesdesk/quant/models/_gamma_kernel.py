"""The recursion of a time-varying γ. Fitting runs it compiled along a history, and simulation across paths."""

from typing import Any

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.jit import also_in_kernels, compiled


@also_in_kernels
def next_gamma(gamma: Any, mean_rate: Any, omega: float, alpha: float, beta: float, above_one: bool) -> Any:
    """γₜ = Λ(ω + α·γₜ₋₁ + β·the mean of the last rates, in percent), for numbers or for arrays.

    Λ keeps γ on its side of 1: it is 1 + e^(−z) above, and the reciprocal of that below.
    """
    gamma_above = 1 + np.exp(-(omega + alpha * gamma + beta * mean_rate))
    return gamma_above if above_one else 1 / gamma_above


@compiled
def gamma_path(first: float, omega: float, alpha: float, beta: float, mean_rates: Floats) -> Floats:
    """γ for each observation. `mean_rates[t]` is the mean of the last rates up to and including t."""
    path = np.empty(len(mean_rates))
    path[0] = first
    for t in range(1, len(mean_rates)):
        path[t] = next_gamma(path[t - 1], mean_rates[t - 1], omega, alpha, beta, first > 1)
    return path
