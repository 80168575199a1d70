"""Caplets under a model of the whole curve. Each keeps its own dates' forward, and moves as the nearest quarters do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ratesdesk.core import QUARTER, Floats, InputError, Progress
from ratesdesk.quant.caps._strip import Leg, Strip
from ratesdesk.quant.models import BGM, CurveModel
from ratesdesk.quant.numerics import in_threads
from ratesdesk.quant.simulation import Sampling

_OFF_GRID = 10 / 365  # how far a rolled date may be from the model's own


def _quarters(strip: Strip) -> list[tuple[int, int]]:
    years = np.array([strip.starts, strip.ends])
    quarters = np.round(years / QUARTER).astype(int)
    if np.abs(quarters * QUARTER - years).max() > _OFF_GRID or (quarters[0] == quarters[1]).any():
        raise InputError(
            "The model has rates only at whole quarters from its last date, so every period must start and end within "
            "ten days of one. For other dates, price with a typed volatility: the implied one of a contract that fits.",
            setting="effective_date",
        )
    return [(first, last) for first, last in quarters.T.tolist()]


def _scales(strip: Strip) -> Floats:
    """How far each caplet's rate moves with the growth of 1 over its nearest quarters."""
    return (strip.ends - strip.starts) / (np.diff(_quarters(strip)).ravel() * QUARTER) / strip.accruals


def bgm_volatilities(model: BGM, strip: Strip) -> tuple[Floats, Floats]:
    """Each caplet's volatility and shift. They are exact for a period of one quarter; for a longer one, the weights
    of its quarters are frozen at today's, as in Rebonato's formula."""
    volatilities, shifts, during = np.zeros(len(strip.ends)), np.zeros(len(strip.ends)), model._during
    for number, (first, last) in enumerate(_quarters(strip)):
        growths, displaced = 1 + QUARTER * model.forwards[first:last], (last - first) * QUARTER * model.shift
        weights = (growths - 1 + QUARTER * model.shift) / growths * growths.prod() / (growths.prod() - 1 + displaced)
        variance = sum(
            (weights @ during[first - 1 - step : last - 1 - step]) ** 2
            @ model.variances[min(step, len(model.variances) - 1)]
            for step in range(first)
        )
        volatilities[number] = np.sqrt(variance / strip.expiries[number]) if first else 0
        shifts[number] = growths.prod() - 1 + displaced
    return volatilities, _scales(strip) * shifts - strip.forwards


class Simulated(NamedTuple):
    values: Floats  # (legs, caplets)
    errors: Floats  # of each caplet, over all the legs
    error: float  # of the whole


def simulate_caplets(
    model: CurveModel, strip: Strip, legs: Sequence[Leg], sampling: Sampling, progress: Progress
) -> Simulated:
    """Risk-neutral payments are discounted along each path, and real-world ones on today's curve."""
    periods, known, amounts = _quarters(strip), strip.forwards, strip.notionals * strip.accruals
    fixings, signs = np.array([first for first, _ in periods if first]), np.array([leg.sign for leg in legs])
    discounts, scales, today = strip.discounts, _scales(strip), np.append(1, model._discounts())

    def block(paths: slice) -> tuple[Floats, Floats]:
        size = paths.stop - paths.start
        curves = (
            model.curves(fixings * QUARTER, size, sampling.generator(paths, progress)) if len(fixings) else iter(())
        )
        values = np.empty((len(legs), len(periods), size))
        for number, (first, last) in enumerate(periods):
            rate, discount = known[number], discounts[number]
            if first:
                forwards, along = next(curves)
                growth = np.exp(model._integrals(forwards, np.array([last - first]))[0])
                rate = rate + scales[number] * (growth - today[first] / today[last])
                discount = discount * along / growth / today[last] if model.risk_neutral else discount
            for own, leg in zip(values, legs, strict=True):
                own[number] = amounts[number] * discount * np.maximum((rate - leg.strike) * (-1 if leg.floor else 1), 0)
        net = sampling.independent(np.tensordot(signs, values, 1))
        return values.sum(axis=2), np.sum(np.vstack([net, net.sum(axis=0)]) ** 2, axis=1)

    sums, squares = zip(*in_threads(block, sampling.blocks, sampling.threads, progress, "Simulating"), strict=True)
    values, draws = np.sum(sums, axis=0) / sampling.paths, sampling.paths // (1 + sampling.antithetic)
    means = np.append(signs @ values, np.sum(signs @ values))
    variances = np.sum(squares, axis=0) / draws - means**2
    errors = np.sqrt(np.where(variances > 1e-12 * means**2, variances, 0) / (draws - 1))
    return Simulated(values, errors[:-1], float(errors[-1]))
