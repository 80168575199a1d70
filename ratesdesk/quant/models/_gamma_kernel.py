"""The recursion of a time-varying γ, compiled."""

import math

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.jit import compiled


@compiled
def gamma_path(first: float, omega: float, alpha: float, beta: float, means: Floats) -> Floats:
    """γ for each observation; `means[t]` is the mean of the last rates up to and including t."""
    path = np.empty(len(means))
    path[0] = first
    for t in range(1, len(means)):
        above = 1 + math.exp(-(omega + alpha * path[t - 1] + beta * means[t - 1]))
        path[t] = above if first > 1 else 1 / above
    return path
