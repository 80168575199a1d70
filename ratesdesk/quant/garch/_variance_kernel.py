"""The recursion of GARCH(1,1), compiled. The search for a rotation runs it thousands of times."""

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.jit import compiled


@compiled
def variance_path(squares: Floats, first: float, omega: float, alpha: float, beta: float) -> Floats:
    """hₜ = ω + α·ε²ₜ₋₁ + β·hₜ₋₁ for each date, from the `first` variance and the `squares` of the shocks ε."""
    variances = np.empty(len(squares))
    variance = first
    for t in range(len(squares)):
        variances[t] = variance
        variance = omega + alpha * squares[t] + beta * variance
    return variances
