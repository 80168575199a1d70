"""The scenario engine; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.simulation._engine import RateModel, Sampling, simulate, simulate_blocks, walk_of
from ratesdesk.quant.simulation._martingale import LIMIT, MartingaleTest, Repricing
from ratesdesk.quant.simulation._statistics import crps, normal_crps, quantiles_with_errors, tail

__all__ = [
    "LIMIT",
    "MartingaleTest",
    "RateModel",
    "Repricing",
    "Sampling",
    "crps",
    "normal_crps",
    "quantiles_with_errors",
    "simulate",
    "simulate_blocks",
    "tail",
    "walk_of",
]
