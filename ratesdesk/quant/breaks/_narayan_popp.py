"""Narayan and Popp's (2010) unit-root test with two breaks at unknown dates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError
from ratesdesk.quant.breaks._critical_values import CRITICAL_VALUES, critical_values
from ratesdesk.quant.breaks._regression import Regression, next_break, regression
from ratesdesk.quant.breaks._unit_roots import require_testable

_NO_RANDOMNESS = "The breaks and lags explain it exactly, so there is no randomness to test."


@dataclass(frozen=True, eq=False)
class BreakTest:
    """The result of `narayan_popp`.

    `breaks` are the positions, from 0 and in order, of the last observation before each break.

    `statistic` is the t-ratio of the lagged level, whose coefficient is ρ − 1. A unit root is rejected where it
    is below a critical value; those are for 1%, 5% and 10%.
    """

    statistic: float
    critical_values: tuple[float, ...]
    breaks: tuple[int, ...]
    lags: int
    terms: tuple[str, ...]  # the names of the `coefficients` and `t_ratios`
    coefficients: Floats
    t_ratios: Floats
    candidates: int  # dates tried for the first break


def narayan_popp(values: ArrayLike, model: str = "M1", *, max_lags: int = 8, trim: float = 0.1) -> BreakTest:
    """Test a series for a unit root, allowing for two breaks at unknown dates (Chang and Chang, eqs. 6-9).

    Each date in turn maximises the |t| of its impulse, with lags chosen afresh for every candidate.

    Args:
        values: At least 50 evenly spaced values, in any unit, with none missing.
        model: "M0" has breaks in level; "M1" adds a trend; "M2" adds breaks in its slope.
        max_lags: The most lagged changes that the regression may use.
        trim: The share of dates at each end in which no break is looked for.

    Example:
        >>> noise = np.random.default_rng(1).normal(0, 0.001, 150)
        >>> narayan_popp(np.repeat([0.05, 0.07, 0.04], 50) + noise).breaks
        (49, 99)
    """
    series = np.asarray(values, dtype=float)
    require_testable(series)
    if model not in CRITICAL_VALUES or max_lags < 0 or not 0 <= trim < 0.5:
        raise InputError("The model must be M0, M1 or M2, the lags 0 or more, and the trim under a half.")
    candidates = _candidate_dates(len(series), max_lags, trim)

    dates, lags = _find_breaks(series, model, candidates, max_lags)
    final = regression(series, model, dates, lags)
    coefficients, t_ratios = _least_squares(final)
    return BreakTest(
        statistic=float(t_ratios[0]),
        critical_values=critical_values(model, len(series)),
        breaks=tuple(date - 1 for date in dates),
        lags=lags,
        terms=tuple(final.columns),
        coefficients=coefficients,
        t_ratios=t_ratios,
        candidates=len(candidates),
    )


def _candidate_dates(size: int, max_lags: int, trim: float) -> Array:
    """The dates at which a break is looked for. They count from 1, as TB does in the paper."""
    first = max(max_lags + 3, math.ceil(trim * size - 1e-9))
    last = min(size - 3 - max_lags, math.floor((1 - trim) * size + 1e-9))
    dates = np.arange(first, last + 1)
    if len(dates) < 7 or size < 2 * max_lags + 20:
        setting = "max_lags" if max_lags + 3 >= first else "trim"
        raise InputError(f"{size} values are too few for {max_lags} lags and a trim of {trim:g}.", setting=setting)
    return dates


def _find_breaks(series: Floats, model: str, candidates: Array, max_lags: int) -> tuple[list[int], int]:
    """The two dates in order, and the lags chosen for the regression that has both."""
    first = next_break(series, model, [], candidates, max_lags)
    least_apart = 3 if model == "M2" else 2
    far_enough = np.abs(candidates - first.date) >= least_apart
    second = next_break(series, model, [first.date], candidates[far_enough], max_lags)
    return sorted([first.date, second.date]), second.lags


def _least_squares(final: Regression) -> tuple[Floats, Floats]:
    """The coefficients and their t-ratios. The columns are scaled first, so that the unit does not matter."""
    design = final.design
    rows, width = design.shape
    scale = np.linalg.norm(design, axis=0)
    left, singular_values, right = np.linalg.svd(design / scale, full_matrices=False)
    if singular_values[-1] <= singular_values[0] * rows * np.finfo(float).eps:
        raise InputError(_NO_RANDOMNESS)
    inverse = right.T @ (1 / singular_values[:, None] * left.T)
    coefficients = inverse @ final.changes / scale
    variance = ((final.changes - design @ coefficients) ** 2).sum() / (rows - width)
    if variance < 1e-18 * (final.changes @ final.changes) / rows:
        raise InputError(_NO_RANDOMNESS)
    t_ratios = coefficients * scale / np.sqrt(variance * np.sum(inverse**2, axis=1))
    return coefficients, t_ratios


def simulated_critical_values(model: str, size: int, draws: int, seed: int) -> Floats:
    """The critical values at 1%, 5% and 10%, from random walks with no lags and a trim of 0.2."""
    rng = np.random.default_rng(seed)
    candidates = _candidate_dates(size, max_lags=0, trim=0.2)
    statistics = []
    for _ in range(draws):
        walk = np.cumsum(rng.standard_normal(size))
        dates, lags = _find_breaks(walk, model, candidates, max_lags=0)
        _, t_ratios = _least_squares(regression(walk, model, dates, lags))
        statistics.append(t_ratios[0])
    return np.quantile(statistics, [0.01, 0.05, 0.1])
