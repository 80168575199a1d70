"""Unit roots and structural breaks; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.breaks._critical_values import MODELS
from ratesdesk.quant.breaks._narayan_popp import BreakTest, narayan_popp
from ratesdesk.quant.breaks._unit_roots import UnitRootTest, unit_root_tests

__all__ = ["MODELS", "BreakTest", "UnitRootTest", "narayan_popp", "unit_root_tests"]
