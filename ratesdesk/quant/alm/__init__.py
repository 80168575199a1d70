"""Interest rate risk in the banking book. Private."""

from ratesdesk.quant.alm._calendar import BUCKETS, KEY_RATES, LONGEST, MIDPOINTS, Calendar
from ratesdesk.quant.alm._legs import Legs
from ratesdesk.quant.alm._revaluation import Revaluation
from ratesdesk.quant.alm._shocks import Shock, own_shock, supervisory_shocks, total_loss
from ratesdesk.quant.alm._valuation import BP, Setting, Valuation, value_book

__all__ = [
    "BP",
    "BUCKETS",
    "KEY_RATES",
    "LONGEST",
    "MIDPOINTS",
    "Calendar",
    "Legs",
    "Revaluation",
    "Setting",
    "Shock",
    "Valuation",
    "own_shock",
    "supervisory_shocks",
    "total_loss",
    "value_book",
]
