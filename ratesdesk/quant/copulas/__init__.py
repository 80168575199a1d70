"""Dependence between two rates; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.copulas._copula import Elliptical, JoeClayton, JointModel
from ratesdesk.quant.copulas._copula_fit import COPULAS, NESTED_COPULAS, CopulaFit, CopulaFitter, fit_copula
from ratesdesk.quant.copulas._evidence import (
    MeanTails,
    TailHistory,
    count_clipped,
    gaussian_correlation,
    move_against_each_other,
    tail_evidence,
)
from ratesdesk.quant.copulas._limits import EDGE

__all__ = [
    "COPULAS",
    "EDGE",
    "NESTED_COPULAS",
    "CopulaFit",
    "CopulaFitter",
    "Elliptical",
    "JoeClayton",
    "JointModel",
    "MeanTails",
    "TailHistory",
    "count_clipped",
    "fit_copula",
    "gaussian_correlation",
    "move_against_each_other",
    "tail_evidence",
]
