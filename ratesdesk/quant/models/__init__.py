"""Rate models; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.models._bgm import BGM
from ratesdesk.quant.models._bgm_fit import BGMFit, calibrate, fit_bgm, relative_changes
from ratesdesk.quant.models._curve_model import CurveModel
from ratesdesk.quant.models._hjm import HJM
from ratesdesk.quant.models._hjm_evidence import HELD_OUT, KINDS, Evidence, evidence, favours_cubic, significance
from ratesdesk.quant.models._hjm_fit import HJMFit, HJMFitter, fit_hjm
from ratesdesk.quant.models._hjm_sample import FLAT_FROM, MOST_FACTORS, Sample, default_factors, sample_of
from ratesdesk.quant.models._log_ou import LogOU
from ratesdesk.quant.models._log_ou_fit import LogOUFit, fit_log_ou
from ratesdesk.quant.models._short_rate import ShortRateModel, Walk, whole_steps
from ratesdesk.quant.models._short_rate_fit import MODELS, NESTED, ShortRateFit, ShortRateFitter, fit_short_rate

__all__ = [
    "BGM",
    "FLAT_FROM",
    "HELD_OUT",
    "HJM",
    "KINDS",
    "MODELS",
    "MOST_FACTORS",
    "NESTED",
    "BGMFit",
    "CurveModel",
    "Evidence",
    "HJMFit",
    "HJMFitter",
    "LogOU",
    "LogOUFit",
    "Sample",
    "ShortRateFit",
    "ShortRateFitter",
    "ShortRateModel",
    "Walk",
    "calibrate",
    "default_factors",
    "evidence",
    "favours_cubic",
    "fit_bgm",
    "fit_hjm",
    "fit_log_ou",
    "fit_short_rate",
    "relative_changes",
    "sample_of",
    "significance",
    "whole_steps",
]
