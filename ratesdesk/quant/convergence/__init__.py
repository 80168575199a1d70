"""Entry into a currency union; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.convergence._hazard import EntryFit, fit_both_stages, fit_entry
from ratesdesk.quant.convergence._spread_model import SpreadModel, entry_probability

__all__ = ["EntryFit", "SpreadModel", "entry_probability", "fit_both_stages", "fit_entry"]
