"""Statistics of a short rate's history, and of a model's forecasts, to set beside each other."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import Floats, percent
from ratesdesk.quant.models._short_rate import ShortRateModel

_AUTOCORRELATIONS = 6
_MOST_GROUPS = 12
_FEWEST_IN_A_GROUP = 10


@dataclass(frozen=True, eq=False)
class Description:
    """The statistics of the paper's Table 2."""

    observations: int
    mean_pct: float
    deviation_pct: float
    skewness: float
    kurtosis: float  # 3 for a normal distribution
    jarque_bera: float
    jarque_bera_p: float
    autocorrelations: Floats  # from lag 1


def describe_rates(rates: Floats) -> Description:
    """Describe one series of decimal rates."""
    rates_pct = percent(rates)
    jarque_bera = scipy.stats.jarque_bera(rates_pct)
    centred = rates_pct - rates_pct.mean()
    autocovariances = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, _AUTOCORRELATIONS + 1)])
    return Description(
        observations=len(rates_pct),
        mean_pct=rates_pct.mean(),
        deviation_pct=rates_pct.std(ddof=1),
        skewness=scipy.stats.skew(rates_pct),
        kurtosis=scipy.stats.kurtosis(rates_pct, fisher=False),
        jarque_bera=jarque_bera.statistic,
        jarque_bera_p=jarque_bera.pvalue,
        autocorrelations=autocovariances / (centred @ centred),
    )


class MovesByLevel(NamedTuple):
    """For each group of moves: the mean rate that they start from, and their drift and diffusion a year."""

    rate_pct: Floats
    drift_pct: Floats
    diffusion_pct: Floats


def moves_by_level(rates: Floats, step: float) -> MovesByLevel:
    """Sort the moves of decimal rates that are `step` years apart into equal groups, by the rate before each."""
    group_count = min(_MOST_GROUPS, len(rates) // _FEWEST_IN_A_GROUP)
    groups = np.array_split(np.argsort(rates[:-1], kind="stable"), group_count)
    moves_pct = 100 * np.diff(rates)
    return MovesByLevel(
        rate_pct=np.array([100 * rates[group].mean() for group in groups]),
        drift_pct=np.array([moves_pct[group].mean() / step for group in groups]),
        diffusion_pct=np.array([moves_pct[group].std(ddof=1) / np.sqrt(step) for group in groups]),
    )


def has_long_run(model: ShortRateModel) -> bool:
    """Whether the rate settles into a distribution that has a closed form."""
    if model.dynamics:
        return False
    stationary, _ = model.stationarity()
    return stationary


class Moments(NamedTuple):
    """Decimal rates. They are NaN where there is no closed form, and infinite where the tail is too heavy."""

    mean: float = np.nan
    deviation: float = np.nan
    median: float = np.nan


def moments_after(model: ShortRateModel, years: float) -> Moments:
    """The moments of the rate in `years` from now. Infinite years give the long run."""
    if model.dynamics and years != model.step:
        return Moments()
    if np.isinf(years) and not has_long_run(model):
        return Moments()
    mean, deviation = model.mean_and_deviation(years)
    return Moments(mean, deviation, median=float(model.quantile(0.5, years)))
