"""Orthogonal GARCH; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.garch._component import Candidates, Component
from ratesdesk.quant.garch._orthogonal import (
    Design,
    OrthogonalGarch,
    fit_orthogonal_garch,
    has_converged,
    loadings_on,
    orthogonal_garch,
)
from ratesdesk.quant.garch._residual_tests import Outcome, ResidualTest, ljung_box, residual_tests

__all__ = [
    "Candidates",
    "Component",
    "Design",
    "OrthogonalGarch",
    "Outcome",
    "ResidualTest",
    "fit_orthogonal_garch",
    "has_converged",
    "ljung_box",
    "loadings_on",
    "orthogonal_garch",
    "residual_tests",
]
