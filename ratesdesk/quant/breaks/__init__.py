"""Unit roots and structural breaks; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.breaks._critical_values import LEVELS_PCT
from ratesdesk.quant.breaks._evidence import (
    DATING_MODEL,
    Reversion,
    SeriesTests,
    beyond_chance,
    examine_series,
    reversion_of,
    strictest_rejection,
)
from ratesdesk.quant.breaks._narayan_popp import BreakTest, narayan_popp

__all__ = [
    "DATING_MODEL",
    "LEVELS_PCT",
    "BreakTest",
    "Reversion",
    "SeriesTests",
    "beyond_chance",
    "examine_series",
    "narayan_popp",
    "reversion_of",
    "strictest_rejection",
]
