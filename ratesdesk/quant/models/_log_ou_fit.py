"""Exact conditional maximum likelihood for the log-OU model: an AR(1) in the log of each rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, count
from ratesdesk.quant.models._log_ou import LogOU
from ratesdesk.quant.models._positive import require_positive

FEWEST_STEPS = 10


@dataclass(frozen=True, eq=False)
class LogOUFit:
    """The fitted model and, for each series, how well the data determine it.

    Standard errors are asymptotic, by the delta method. Where `slope` is 1 or more the series shows no
    mean reversion: the model holds a random walk, and the errors of speed and level are NaN.
    """

    model: LogOU
    speed_error: Floats
    log_level_error: Floats
    volatility_error: Floats
    slope: Floats  # of the AR(1)
    slope_error: Floats
    steps: Array  # pairs of neighbouring observations used
    common_steps: int  # those that all series share, which give the correlation
    level_identified: Array


class _Estimate(NamedTuple):
    speed: float
    log_level: float
    volatility: float
    speed_error: float
    log_level_error: float
    volatility_error: float
    slope: float
    slope_error: float


def fit_log_ou(
    rates: ArrayLike,
    step: float,
    *,
    names: Sequence[str] | None = None,
    shift: float = 0.0,
    labels: Sequence[object] | None = None,
) -> LogOUFit:
    """Fit to `rates` (observations, series) that are `step` years apart. NaN is a missing value.

    Each series uses every pair of neighbouring values that it has, and starts from its last value.
    `labels` name the rows, usually by date, in messages.
    """
    values = np.asarray(rates, dtype=float)
    values = values[:, None] if values.ndim == 1 else values
    names = names or [f"Series {number + 1}" for number in range(values.shape[1])]
    if not step > 0 or np.isinf(values).any() or len(names) != values.shape[1]:
        raise InputError("The step must be above zero, the rates finite, and the names one a series.")
    require_positive(values, shift, names, labels, "The log-OU model")
    logs = np.log(values + shift)
    usable = ~np.isnan(logs[:-1] + logs[1:])
    residuals = np.full(usable.shape, np.nan)
    estimates = []
    for i, name in enumerate(names):
        pairs = usable[:, i]
        estimate, residuals[pairs, i] = _fit_series(logs[:-1][pairs, i], logs[1:][pairs, i], step, name)
        estimates.append(estimate)
    speed, log_level, volatility, *errors, slope, slope_error = np.array(estimates).T

    common = usable.all(axis=1)
    steps = usable.sum(axis=0)
    if common.sum() < FEWEST_STEPS or (residuals[common].std(axis=0) < 1e-12).any():
        shortest = names[int(np.argmin(steps))]
        raise InputError(
            f"The series move together on too few dates ({count(int(common.sum()), 'shared step')}) to give "
            f"a correlation. Choose series that cover the same dates; {shortest} has the fewest."
        )
    model = LogOU(
        names=names,
        start=[series[~np.isnan(series)][-1] for series in values.T],
        speed=speed,
        log_level=log_level,
        volatility=volatility,
        correlation=np.atleast_2d(np.corrcoef(residuals[common], rowvar=False)),
        shift=shift,
    )
    # A level is known only if the sample outlasts a half-life, and its error is under a factor of e.
    identified = (model.half_life < steps * step) & (errors[1] < 1)
    return LogOUFit(model, errors[0], errors[1], errors[2], slope, slope_error, steps, int(common.sum()), identified)


def _fit_series(before: Floats, after: Floats, step: float, name: str) -> tuple[_Estimate, Floats]:
    n = len(before)
    if n < FEWEST_STEPS:
        raise InputError(
            f"{name} has {count(n, 'step')} between neighbouring values, and the model needs at least "
            f"{FEWEST_STEPS}. Choose more dates or a higher frequency, or leave it out."
        )
    spread = float(np.sum((before - before.mean()) ** 2))
    if np.ptp(before) < 1e-12 or np.ptp(after) < 1e-12:
        raise InputError(f"{name} is constant, so it has no volatility to estimate. Leave it out.")
    slope = float((before - before.mean()) @ after) / spread
    intercept = after.mean() - slope * before.mean()
    residuals = after - intercept - slope * before
    variance = float(np.mean(residuals**2))
    if variance < 1e-24:
        raise InputError(f"{name} follows a formula exactly, so it has no volatility to estimate.")
    if slope <= 0:
        raise InputError(
            f"{name} keeps no memory from one observation to the next (AR slope {slope:.2f}), so its speed "
            "cannot be measured. Check it for outliers, or use a higher frequency."
        )
    slope_error = math.sqrt(variance / spread)
    if slope >= 1:
        changes = after - before
        volatility = math.sqrt(np.mean(changes**2) / step)
        error = volatility / math.sqrt(2 * n)
        return _Estimate(0.0, 0.0, volatility, math.nan, math.nan, error, slope, slope_error), changes

    speed = -math.log(slope) / step
    log_level = intercept / (1 - slope)
    volatility = math.sqrt(variance * 2 * speed / (1 - slope**2))
    level_error = math.sqrt(variance * (1 / n + (log_level - before.mean()) ** 2 / spread)) / (1 - slope)
    sensitivity = 0.5 / (slope * math.log(slope)) + slope / (1 - slope**2)  # d ln σ / d slope
    volatility_error = volatility * math.sqrt(0.5 / n + (sensitivity * slope_error) ** 2)
    errors = slope_error / (slope * step), level_error, volatility_error
    return _Estimate(speed, log_level, volatility, *errors, slope, slope_error), residuals
