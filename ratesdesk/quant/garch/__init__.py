"""Orthogonal GARCH; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.garch._component import Candidates, Component
from ratesdesk.quant.garch._orthogonal import (
    Design,
    OrthogonalGarch,
    fit_orthogonal_garch,
    loadings_on,
    orthogonal_garch,
)
from ratesdesk.quant.garch._tests import ljung_box, residual_tests

__all__ = [
    "Candidates",
    "Component",
    "Design",
    "OrthogonalGarch",
    "fit_orthogonal_garch",
    "ljung_box",
    "loadings_on",
    "orthogonal_garch",
    "residual_tests",
]
