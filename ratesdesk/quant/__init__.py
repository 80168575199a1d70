"""The mathematics, for notebooks. Rates are decimals and time is in years.

No Qt, no files and no printing. Refused input raises `ratesdesk.InputError`.
"""

from ratesdesk.quant.caps._renewal import RenewalModel
from ratesdesk.quant.caps._renewal_fit import fit_renewal
from ratesdesk.quant.curves._curve import Curve
from ratesdesk.quant.curves._max_smoothness import fit_max_smoothness
from ratesdesk.quant.curves._quotes import Quotes
from ratesdesk.quant.models._log_ou import LogOU
from ratesdesk.quant.models._log_ou_fit import fit_log_ou
from ratesdesk.quant.simulation._engine import RateModel, simulate

__all__ = [
    "Curve",
    "LogOU",
    "Quotes",
    "RateModel",
    "RenewalModel",
    "fit_log_ou",
    "fit_max_smoothness",
    "fit_renewal",
    "simulate",
]
