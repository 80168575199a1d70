"""The mathematics, for notebooks. Rates are decimals and time is in years.

No Qt, no files and no printing. Refused input raises `ratesdesk.InputError`.
"""

from ratesdesk.quant.breaks._narayan_popp import narayan_popp
from ratesdesk.quant.caps._formulas import bachelier_caplet, black_caplet
from ratesdesk.quant.caps._renewal import RenewalModel
from ratesdesk.quant.caps._renewal_fit import fit_renewal
from ratesdesk.quant.convergence._hazard import fit_entry
from ratesdesk.quant.convergence._spread_model import SpreadModel, entry_probability
from ratesdesk.quant.copulas._copula import Elliptical, JoeClayton, JointModel
from ratesdesk.quant.copulas._copula_fit import fit_copula
from ratesdesk.quant.credit._scorecard import Scorecard
from ratesdesk.quant.credit._scorecard_fit import fit_scorecard
from ratesdesk.quant.curves._bootstrap import Bootstrap
from ratesdesk.quant.curves._curve import Curve
from ratesdesk.quant.curves._fit import CurveHistory, fit_curve, fit_curve_history
from ratesdesk.quant.curves._max_smoothness import MaxSmoothness
from ratesdesk.quant.curves._monotone_convex import MonotoneConvex
from ratesdesk.quant.curves._quotes import Quotes
from ratesdesk.quant.curves._smith_wilson import SmithWilson
from ratesdesk.quant.curves._svensson import NelsonSiegel, Svensson
from ratesdesk.quant.garch._orthogonal import fit_orthogonal_garch
from ratesdesk.quant.models._bgm import BGM
from ratesdesk.quant.models._bgm_fit import fit_bgm
from ratesdesk.quant.models._hjm import HJM
from ratesdesk.quant.models._hjm_fit import fit_hjm
from ratesdesk.quant.models._log_ou import LogOU
from ratesdesk.quant.models._log_ou_fit import fit_log_ou
from ratesdesk.quant.models._short_rate import ShortRateModel
from ratesdesk.quant.models._short_rate_fit import fit_short_rate
from ratesdesk.quant.simulation._engine import RateModel, simulate

__all__ = [
    "BGM",
    "HJM",
    "Bootstrap",
    "Curve",
    "CurveHistory",
    "Elliptical",
    "JoeClayton",
    "JointModel",
    "LogOU",
    "MaxSmoothness",
    "MonotoneConvex",
    "NelsonSiegel",
    "Quotes",
    "RateModel",
    "RenewalModel",
    "Scorecard",
    "ShortRateModel",
    "SmithWilson",
    "SpreadModel",
    "Svensson",
    "bachelier_caplet",
    "black_caplet",
    "entry_probability",
    "fit_bgm",
    "fit_copula",
    "fit_curve",
    "fit_curve_history",
    "fit_entry",
    "fit_hjm",
    "fit_log_ou",
    "fit_orthogonal_garch",
    "fit_renewal",
    "fit_scorecard",
    "fit_short_rate",
    "narayan_popp",
    "simulate",
]
