"""Dependence between two rates; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.copulas._copula import Elliptical, JoeClayton, JointModel, implied_correlation
from ratesdesk.quant.copulas._copula_fit import COPULAS, EDGE, NESTED, CopulaFit, CopulaFitter, fit_copula

__all__ = [
    "COPULAS",
    "EDGE",
    "NESTED",
    "CopulaFit",
    "CopulaFitter",
    "Elliptical",
    "JoeClayton",
    "JointModel",
    "fit_copula",
    "implied_correlation",
]
