"""HJM's settings, and the sample and factors that they come to for a history of curves."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.calibration._forward_history import ForwardHistory, ForwardSettings
from ratesdesk.core import QUARTER, InputError, Progress, Settings, parse_tenor, setting
from ratesdesk.quant.models import (
    FLAT_FROM,
    MOST_FACTORS,
    Volatility,
    VolatilityComparison,
    compare_volatilities,
    default_factors,
    sample_of,
)

_MOST_NAMED_FACTORS = 2 * MOST_FACTORS


@dataclass(frozen=True)
class _Model(Settings):
    factors: tuple[str, ...] = setting(
        (),
        "Factors",
        "The maturities of the forwards that drive the curve, in the order they are added, such as 6M, 10Y, 2Y.",
        blank="From the quoted tenors",
    )
    factor_count: int | None = setting(
        None, "Factors kept", "How many of them the model for scenarios has.", bounds=(1, 40), blank="All"
    )
    volatility: str | None = setting(
        None,
        "Volatility",
        "The kind kept for scenarios. If not given: the cubic, if it is better both by AIC and on held-out dates.",
        choices={Volatility.CONSTANT.value: "Constant", Volatility.CUBIC.value: "Cubic in the level"},
        blank="The better",
    )
    flat_from: float = setting(
        100 * FLAT_FROM,
        "Cubic flat from",
        "The volatility stops changing above this percentile of the factor's forward. At 100, a few dates set its end.",
        unit="percentile",
        bounds=(50, 100),
        advanced=True,
    )
    premium: str = setting(
        "no-trend",
        "Risk premium",
        "The mean shock in real-world scenarios. With the trend, they carry on the history's rise or fall of rates.",
        choices={"no-trend": "Without the trend", "trend": "With the trend"},
        advanced=True,
    )


@dataclass(frozen=True)
class HJMSettings(ForwardSettings, _Model):
    @property
    def with_trend(self) -> bool:
        return self.premium == "trend"


def compare_on_history(history: ForwardHistory, settings: HJMSettings, progress: Progress) -> VolatilityComparison:
    """Find the factors that the settings ask for in the history, under constant and under cubic volatility."""
    quotes_by_date = np.sum(~np.isnan(history.rates.values[:, history.used]), axis=1)
    sample = sample_of(
        history.rates.dates,
        history.forwards,
        _factor_maturities(history, settings),
        quotes=int(quotes_by_date.max()),
        flat_from=settings.flat_from / 100,
    )
    return compare_volatilities(sample, progress, trend=settings.with_trend)


def _factor_maturities(history: ForwardHistory, settings: HJMSettings) -> list[float]:
    if not settings.factors:
        return default_factors(history.rates.tenors[history.used], history.forwards)
    maturities = []
    for text in settings.factors:
        years = parse_tenor(text)
        if not years or years / QUARTER % 1:
            raise InputError(f"A factor must be whole quarters, such as 6M or 10Y, not '{text}'.", setting="factors")
        maturities.append(years)
    if len(maturities) > _MOST_NAMED_FACTORS:
        raise InputError(f"There can be at most {_MOST_NAMED_FACTORS} factors.", setting="factors")
    return maturities
