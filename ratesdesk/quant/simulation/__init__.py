"""The scenario engine; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.simulation._engine import RateModel, Sampling, simulate, simulate_blocks, walk_of
from ratesdesk.quant.simulation._fan import ABSURD_RATE, PERCENTILES, Fan, fan_of, runaway_share
from ratesdesk.quant.simulation._martingale import MOST_STANDARD_ERRORS, MartingaleTest, Repricing
from ratesdesk.quant.simulation._statistics import quantiles_with_errors, tail, tail_size

__all__ = [
    "ABSURD_RATE",
    "MOST_STANDARD_ERRORS",
    "PERCENTILES",
    "Fan",
    "MartingaleTest",
    "RateModel",
    "Repricing",
    "Sampling",
    "fan_of",
    "quantiles_with_errors",
    "runaway_share",
    "simulate",
    "simulate_blocks",
    "tail",
    "tail_size",
    "walk_of",
]
