"""Narayan and Popp's (2010) unit-root test with two breaks at unknown dates.

A break adds two or three columns to a regression that is otherwise the same for every candidate date. So that
part is factorised once, and each candidate's columns are brought in through running sums.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError
from ratesdesk.quant.breaks._critical_values import MODELS, critical_values
from ratesdesk.quant.breaks._unit_roots import require_testable

_KEEP_LAG = 1.645


@dataclass(frozen=True, eq=False)
class BreakTest:
    """`breaks` are the positions, from 0 and in order, of the last observation before each break.

    `statistic` is the t-ratio of the lagged level, whose coefficient is ρ − 1. A unit root is rejected where it
    is below a critical value; those are for 1%, 5% and 10%.
    """

    statistic: float
    critical_values: tuple[float, ...]
    breaks: tuple[int, ...]
    lags: int
    terms: tuple[str, ...]
    coefficients: Floats
    t_ratios: Floats
    candidates: int  # dates tried for the first break


def narayan_popp(values: ArrayLike, model: str = "M1", *, max_lags: int = 8, trim: float = 0.1) -> BreakTest:
    """M0 has breaks in level; M1 adds a trend; M2 adds breaks in its slope (Chang and Chang, eqs. 6-9).

    Each date in turn maximises the |t| of its impulse, with lags chosen afresh for every candidate.
    """
    y = np.asarray(values, dtype=float)
    require_testable(y)
    if model not in MODELS or max_lags < 0 or not 0 <= trim < 0.5:
        raise InputError("The model must be M0, M1 or M2, the lags 0 or more, and the trim under a half.")
    size = len(y)
    # Candidates count from 1, as TB does in the paper.
    first = max(max_lags + 3, math.ceil(trim * size - 1e-9))
    dates = np.arange(first, min(size - 3 - max_lags, math.floor((1 - trim) * size + 1e-9)) + 1)
    if len(dates) < 7 or size < 2 * max_lags + 20:
        setting = "max_lags" if max_lags + 3 >= first else "trim"
        raise InputError(f"{size} values are too few for {max_lags} lags and a trim of {trim:g}.", setting=setting)

    found: list[int] = []
    for _ in range(2):
        allowed = dates[np.abs(dates - found[0]) >= (3 if model == "M2" else 2)] if found else dates
        impulses, lags = _search(y, model, found, allowed, max_lags)
        best = int(np.argmax(impulses))
        found.append(int(allowed[best]))
    found.sort()
    columns, target = _regression(y, model, found, int(lags[best]))
    design = np.column_stack(list(columns.values()))
    scale = np.linalg.norm(design, axis=0)
    inverse = np.linalg.pinv(design / scale)
    coefficients = inverse @ target / scale
    variance = np.sum((target - design @ coefficients) ** 2) / (len(target) - len(columns))
    if variance < 1e-18 * np.mean(target**2) or np.linalg.matrix_rank(design / scale) < len(columns):
        raise InputError("The breaks and lags explain it exactly, so there is no randomness to test.")
    ratios = coefficients * scale / np.sqrt(variance * np.sum(inverse**2, axis=1))
    breaks = tuple(own - 1 for own in found)
    return BreakTest(
        float(ratios[0]),
        critical_values(model, size),
        breaks,
        int(lags[best]),
        tuple(columns),
        coefficients,
        ratios,
        len(dates),
    )


def _regression(y: Floats, model: str, breaks: list[int], lags: int) -> tuple[dict[str, Floats], Floats]:
    """The columns, with the lags last, and Δy, for t from lags + 2."""
    t, changes = np.arange(lags + 2.0, len(y) + 1), np.diff(y)
    columns = {"level": y[lags:-1], "constant": np.ones(len(t))} | ({} if model == "M0" else {"trend": t})
    for number, date in enumerate(breaks, start=1):
        columns |= {f"impulse_{number}": 1.0 * (t == date + 1), f"step_{number}": 1.0 * (t > date + 1)}
        if model == "M2":
            columns[f"slope_{number}"] = np.maximum(t - 1 - date, 0)
    columns |= {f"lag_{k}": changes[lags - k : -k] for k in range(1, lags + 1)}
    return columns, changes[lags:]


def _search(y: Floats, model: str, breaks: list[int], dates: Array, max_lags: int) -> tuple[Floats, Array]:
    """For each candidate, the impulse's squared t-ratio and the lags chosen."""
    misfits, impulses, freedom = _candidates(y, model, breaks, dates, max_lags, nested=True)
    with np.errstate(all="ignore"):
        kept = (misfits[:-1] - misfits[1:]) * freedom[1:, None] / misfits[1:] > _KEEP_LAG**2
    lags = np.max(kept * np.arange(1, max_lags + 1)[:, None], axis=0, initial=0)
    result = impulses[-1]
    for k in np.unique(lags[lags < max_lags]).tolist():  # fewer lags free more observations
        result[lags == k] = _candidates(y, model, breaks, dates[lags == k], k, nested=False)[1][-1]
    return result, lags


def _candidates(
    y: Floats, model: str, breaks: list[int], dates: Array, lags: int, nested: bool
) -> tuple[Floats, Floats, Array]:
    """Residual sums of squares and the impulse's t², (lags from 0, candidates); and the degrees of freedom."""
    columns, target = _regression(y, model, breaks, lags)
    basis = np.linalg.qr(np.column_stack(list(columns.values())))[0]
    series, row = np.column_stack([basis, target]), dates - lags - 1  # the row of the impulse
    steps = np.cumsum(series[::-1], axis=0)[::-1]
    after = (len(target) - row - 1).astype(float)
    # Each new column's products with the basis and the target, then with each other.
    products, own = [steps[row + 1], series[row]], [[after, 0], [0, 1]]
    if model == "M2":
        total = after * (after + 1) / 2
        products.insert(0, np.cumsum(steps[::-1], axis=0)[::-1][row + 1])
        own = [[total * (2 * after + 1) / 3, total, 0], [total, after, 0], [0, 0, 1]]
    new = len(products)
    products.append((target @ series)[None])
    used = np.arange(len(columns) - lags if nested else len(columns), len(columns) + 1)
    chosen = (np.arange(len(columns)) < used[:, None]).astype(float)

    left = {}
    for i in range(new + 1):
        for j in range(i, new + 1):
            whole = products[i][:, -1] if j == new else own[i][j]
            left[i, j] = whole - chosen @ (products[i][:, :-1] * products[j][:, :-1]).T
    for pivot in range(new):  # the impulse comes last, so its gain is its t² times the variance
        size = np.where(left[pivot, pivot] > 1e-9, left[pivot, pivot], np.inf)
        gain = left[pivot, new] ** 2 / size
        for i in range(pivot + 1, new + 1):
            for j in range(i, new + 1):
                left[i, j] = left[i, j] - left[pivot, i] * left[pivot, j] / size
    misfits, freedom = np.maximum(left[new, new], 1e-30 * (target @ target)), len(target) - used - new
    return misfits, gain * freedom[:, None] / misfits, freedom


def simulated_critical_values(model: str, size: int, draws: int, seed: int) -> Floats:
    """At 1%, 5% and 10%, from random walks with no lags and a trim of 0.2."""
    rng = np.random.default_rng(seed)
    walks = (np.cumsum(rng.standard_normal(size)) for _ in range(draws))
    return np.quantile([narayan_popp(own, model, max_lags=0, trim=0.2).statistic for own in walks], [0.01, 0.05, 0.1])
