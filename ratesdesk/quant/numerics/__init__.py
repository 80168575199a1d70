"""Estimation, statistics and threads, which several subjects share. Private."""

from ratesdesk.quant.numerics._correlation import nearest_correlation
from ratesdesk.quant.numerics._estimation import AT_BOUND, CONVERGED, NOT_CONVERGED, Estimate, hessian, maximise
from ratesdesk.quant.numerics._newey_west import long_run_sum, sandwich, score_test
from ratesdesk.quant.numerics._normality import MOST_FOR_SHAPIRO, Normality, normality
from ratesdesk.quant.numerics._threads import in_threads

__all__ = [
    "AT_BOUND",
    "CONVERGED",
    "MOST_FOR_SHAPIRO",
    "NOT_CONVERGED",
    "Estimate",
    "Normality",
    "hessian",
    "in_threads",
    "long_run_sum",
    "maximise",
    "nearest_correlation",
    "normality",
    "sandwich",
    "score_test",
]
