"""Yield curves; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.curves._bootstrap import Bootstrap
from ratesdesk.quant.curves._curve import Curve, Method, OneCurve
from ratesdesk.quant.curves._diagnostics import (
    BENCHMARKS,
    GROUP,
    HOLDING_DAYS,
    forward_changes,
    principal_components,
    quarterly,
    shifts,
    smoothness,
)
from ratesdesk.quant.curves._fit import CurveHistory, fit_curve, fit_curve_history, fit_history
from ratesdesk.quant.curves._instruments import COMPOUNDINGS
from ratesdesk.quant.curves._max_smoothness import MaxSmoothness
from ratesdesk.quant.curves._monotone_convex import MonotoneConvex
from ratesdesk.quant.curves._quotes import Quotes
from ratesdesk.quant.curves._smith_wilson import SmithWilson, convergence_point
from ratesdesk.quant.curves._svensson import NelsonSiegel, Svensson

__all__ = [
    "BENCHMARKS",
    "COMPOUNDINGS",
    "GROUP",
    "HOLDING_DAYS",
    "Bootstrap",
    "Curve",
    "CurveHistory",
    "MaxSmoothness",
    "Method",
    "MonotoneConvex",
    "NelsonSiegel",
    "OneCurve",
    "Quotes",
    "SmithWilson",
    "Svensson",
    "convergence_point",
    "fit_curve",
    "fit_curve_history",
    "fit_history",
    "forward_changes",
    "principal_components",
    "quarterly",
    "shifts",
    "smoothness",
]
