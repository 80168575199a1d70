"""Caps; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.caps._contracts import AMORTISATIONS, KINDS, outstanding, payoff
from ratesdesk.quant.caps._formulas import bachelier_caplet, black_caplet
from ratesdesk.quant.caps._model_caplets import bgm_volatilities, simulate_caplets
from ratesdesk.quant.caps._phase_lengths import LengthFit, dispersion_p_value, fit_lengths, some_length
from ratesdesk.quant.caps._renewal import Forecast, RenewalModel, exact_forecast, simulated_forecast
from ratesdesk.quant.caps._renewal_backtest import Backtest, Contracts, backtest
from ratesdesk.quant.caps._renewal_fit import RenewalFit, detect_step, fit_renewal, resampled
from ratesdesk.quant.caps._strip import ROLLS, Leg, Strip, curve_years, schedule

__all__ = [
    "AMORTISATIONS",
    "KINDS",
    "ROLLS",
    "Backtest",
    "Contracts",
    "Forecast",
    "Leg",
    "LengthFit",
    "RenewalFit",
    "RenewalModel",
    "Strip",
    "bachelier_caplet",
    "backtest",
    "bgm_volatilities",
    "black_caplet",
    "curve_years",
    "detect_step",
    "dispersion_p_value",
    "exact_forecast",
    "fit_lengths",
    "fit_renewal",
    "outstanding",
    "payoff",
    "resampled",
    "schedule",
    "simulate_caplets",
    "simulated_forecast",
    "some_length",
]
