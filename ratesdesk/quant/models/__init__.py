"""Rate models; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.models._bgm import BGM, normal_volatilities
from ratesdesk.quant.models._bgm_fit import BGMFit, calibrate_bgm, fit_bgm, relative_changes
from ratesdesk.quant.models._bgm_verdict import (
    MOST_COMPONENTS,
    RESIDUAL_TEST_LEVEL,
    BGMVerdict,
    Grade,
    Remedy,
    ResidualCheck,
    SettlingCheck,
    SizeCheck,
    SizeUnknown,
    judge_bgm,
)
from ratesdesk.quant.models._curve_model import CurveModel, rates_and_discounts
from ratesdesk.quant.models._curve_model_benchmarks import benchmark_quotes, excess_roughness
from ratesdesk.quant.models._curve_model_quotes import simulate_quotes
from ratesdesk.quant.models._hjm import CUBIC_TERMS, HJM
from ratesdesk.quant.models._hjm_audit import (
    LaterComponents,
    LaterFactors,
    NegativeRates,
    NormalityRejections,
    OneFactorAudit,
    RateRegimes,
    Twists,
    audit_one_factor_models,
)
from ratesdesk.quant.models._hjm_evidence import (
    HELD_OUT,
    Significance,
    Volatility,
    VolatilityComparison,
    compare_volatilities,
)
from ratesdesk.quant.models._hjm_fit import HJMFit, fit_hjm, has_cubic_volatility
from ratesdesk.quant.models._hjm_sample import FLAT_FROM, MOST_FACTORS, default_factors, sample_of
from ratesdesk.quant.models._hjm_study import POOR_R2, HJMStudy, study_hjm
from ratesdesk.quant.models._log_ou import LogOU
from ratesdesk.quant.models._log_ou_fit import LogOUFit, fit_log_ou
from ratesdesk.quant.models._short_rate import ShortRateModel, Walk, whole_steps
from ratesdesk.quant.models._short_rate_fit import MODELS, NESTED, ShortRateFit, ShortRateFitter, fit_short_rate

__all__ = [
    "BGM",
    "CUBIC_TERMS",
    "FLAT_FROM",
    "HELD_OUT",
    "HJM",
    "MODELS",
    "MOST_COMPONENTS",
    "MOST_FACTORS",
    "NESTED",
    "POOR_R2",
    "RESIDUAL_TEST_LEVEL",
    "BGMFit",
    "BGMVerdict",
    "CurveModel",
    "Grade",
    "HJMFit",
    "HJMStudy",
    "LaterComponents",
    "LaterFactors",
    "LogOU",
    "LogOUFit",
    "NegativeRates",
    "NormalityRejections",
    "OneFactorAudit",
    "RateRegimes",
    "Remedy",
    "ResidualCheck",
    "SettlingCheck",
    "ShortRateFit",
    "ShortRateFitter",
    "ShortRateModel",
    "Significance",
    "SizeCheck",
    "SizeUnknown",
    "Twists",
    "Volatility",
    "VolatilityComparison",
    "Walk",
    "audit_one_factor_models",
    "benchmark_quotes",
    "calibrate_bgm",
    "compare_volatilities",
    "default_factors",
    "excess_roughness",
    "fit_bgm",
    "fit_hjm",
    "fit_log_ou",
    "fit_short_rate",
    "has_cubic_volatility",
    "judge_bgm",
    "normal_volatilities",
    "rates_and_discounts",
    "relative_changes",
    "sample_of",
    "simulate_quotes",
    "study_hjm",
    "whole_steps",
]
