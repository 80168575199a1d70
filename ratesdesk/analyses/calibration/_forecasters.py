"""Each model as a forecaster of the quotes. It is given the history up to one date, and nothing else."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.calibration import _bgm, _hjm
from ratesdesk.analyses.calibration._copula import CopulaSettings, fit_margin
from ratesdesk.analyses.calibration._forward_history import ForwardHistory, ForwardSettings, forward_history
from ratesdesk.analyses.calibration._log_ou import fit_rates
from ratesdesk.analyses.calibration._series_input import unbroken
from ratesdesk.analyses.curves import Market, QuoteSettings
from ratesdesk.core import QUARTER, Floats, InputError, Progress, RateHistory
from ratesdesk.quant.models import CurveModel


class Request(NamedTuple):
    horizons: Floats
    paths: int
    shift: float  # in points
    rng: np.random.Generator
    progress: Progress


@dataclass(frozen=True, eq=False)
class Known:
    """What was known on one date. Every series has a value on it."""

    rates: RateHistory
    market_of: Callable[[], Market]
    progress: Progress

    @cached_property
    def market(self) -> Market:
        whole = self.market_of()
        shared = np.isin(whole.rates.names, self.rates.names)
        positions = [self.rates.names.index(name) for name in np.array(whole.rates.names)[shared]]
        if len(positions) < 2:
            raise InputError("A curve needs at least two quotes.")
        return replace(whole, rates=self.rates.take_series(positions), kinds=whole.kinds[shared])

    @cached_property
    def curves(self) -> ForwardHistory:
        conventions = {name: getattr(self.market.settings, name) for name in QuoteSettings().to_plain()}
        history = forward_history(self.market, ForwardSettings(**conventions), self.progress)
        if history.rates.dates[-1] != self.rates.dates[-1]:
            raise InputError("No curve fits that date's quotes.")
        return history


def _log_ou(known: Known, request: Request) -> Floats:
    model = fit_rates(known.rates, request.shift).model
    return np.array(list(model.simulate(request.horizons, request.paths, request.rng)))


def _cev(known: Known, request: Request) -> Floats:
    draws = np.full((len(request.horizons), len(known.rates.names), request.paths), np.nan)
    refusals = []
    for position in range(len(known.rates.names)):
        try:
            fit = fit_margin(*unbroken(known.rates, position), CopulaSettings(shift=request.shift), request.progress)[1]
            draws[:, position] = np.vstack(list(fit.model.simulate(request.horizons, request.paths, request.rng)))
        except InputError as error:
            refusals.append(error)
    if len(refusals) == len(known.rates.names):
        raise refusals[0]
    return draws


def _hjm_draws(known: Known, request: Request) -> Floats:
    choice = _hjm.choose(known.curves, _hjm.HJMSettings(), request.progress)
    fitter = choice.fitters[choice.better]
    return _as_quotes(fitter.fit(len(fitter.sample.drivers), request.progress).model, known, request)


def _bgm_draws(known: Known, request: Request) -> Floats:
    fit = _bgm.fit_forwards(known.curves, _bgm.BGMSettings(shift=request.shift), request.progress)[0]
    return _as_quotes(fit.model, known, request)


def _as_quotes(model: CurveModel, known: Known, request: Request) -> Floats:
    """Each simulated curve's quotes. What the model's curve misses of a quote today, it is taken to miss then too."""
    market, ends = known.market, np.arange(len(model.forwards) + 1)
    columns = market.rates.tenors <= ends[-1] * QUARTER + 1e-9
    quotes = market.quotes(-1, columns)
    instruments = quotes._instruments(np.array([0]), np.arange(columns.sum()))
    between = np.array([np.interp(instruments.times, ends * QUARTER, own) for own in np.eye(len(ends))])

    def implied(forwards: Floats) -> Floats:
        return instruments.implied(model._integrals(forwards, ends).T @ between).T

    basis = quotes.rates[:, None] - implied(model._today(1))
    positions = [known.rates.names.index(name) for name in np.array(market.rates.names)[columns]]
    draws = np.full((len(request.horizons), len(known.rates.names), request.paths), np.nan)
    for own, (forwards, _) in zip(draws, model.curves(request.horizons, request.paths, request.rng), strict=True):
        own[positions] = basis + implied(forwards)
    return draws


class Forecaster(NamedTuple):
    title: str
    draws: Callable[[Known, Request], Floats]  # (horizons, series, paths); NaN for a series that it cannot forecast


FORECASTERS = {
    "log-ou": Forecaster("Log-OU", _log_ou),
    "cev": Forecaster("OU-CEV", _cev),
    "hjm": Forecaster("HJM", _hjm_draws),
    "bgm": Forecaster("BGM", _bgm_draws),
}
