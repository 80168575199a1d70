"""Entry into a currency union; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.convergence._entry_fit import EntryFit, fit_both_stages, fit_entry, hazard_interval
from ratesdesk.quant.convergence._spread_model import SpreadModel, entry_probability, median_years_to_entry

__all__ = [
    "EntryFit",
    "SpreadModel",
    "entry_probability",
    "fit_both_stages",
    "fit_entry",
    "hazard_interval",
    "median_years_to_entry",
]
