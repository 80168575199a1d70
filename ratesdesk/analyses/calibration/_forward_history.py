"""A history of quotes as quarterly forwards, which is what HJM and BGM are fitted to."""

import datetime
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ratesdesk.analyses.curves import FitSettings, Market, curve_doubts, market_of
from ratesdesk.core import (
    QUARTER,
    Array,
    Calibration,
    Dataset,
    Floats,
    InputError,
    Note,
    Progress,
    RateHistory,
    listing,
    setting,
    warning,
)
from ratesdesk.quant.curves import BENCHMARKS, quarterly, smoothness
from ratesdesk.quant.models import CurveModel

_RAGGED = 5  # last rows, among which the model starts from the fullest
_ROUGH = 20  # times the benchmarks' smoothness statistic


@dataclass(frozen=True)
class ForwardSettings(FitSettings):
    date: datetime.date | None = setting(None, "Up to", "The last date to fit.", blank="Last date")
    without: tuple[str, ...] = setting(
        (), "Left out", "Quotes to leave out of the fit.", blank="None", offers="series", advanced=True
    )
    curve_from: str = setting(
        "auto",
        "Curves from",
        "Closely spaced quotes can put spurious swings into forward rates, which then count as volatility.",
        choices={"auto": "Benchmarks if rough", "all": "All quotes", "benchmarks": "Benchmark tenors"},
        advanced=True,
    )


@dataclass(frozen=True, eq=False)
class ForwardHistory:
    rates: RateHistory  # the quotes, on the dates that have a curve
    used: Array  # which of them the curves were fitted to
    forwards: Floats  # (dates, quarters), continuous; to the end of the last date's curve
    notes: tuple[Note, ...]

    def tenors(self, quarters: int, quotes: Array | slice = slice(None)) -> Floats:
        """Three months, and each quoted tenor within the curve, to the quarter below."""
        ends = np.floor(self.rates.tenors[quotes] / QUARTER + 1e-9)
        return np.union1d(1, np.clip(ends, 1, quarters)) * QUARTER

    def calibration(self, command: str, title: str, model: CurveModel, rows: Array | slice) -> Calibration:
        ends = np.round(model.tenors / QUARTER).astype(int)
        zeros = np.cumsum(self.forwards[rows], axis=1)[:, ends - 1] / ends
        history = RateHistory(self.rates.dates[rows], model.names, zeros, model.tenors, self.rates.frequency)
        parameters: dict[str, Any] = {own.name: np.asarray(getattr(model, own.name)).tolist() for own in fields(model)}
        return Calibration(command, title, history, parameters)


def market_until(dataset: Dataset, settings: ForwardSettings) -> Market:
    market = market_of(dataset, settings)
    rates, notes = market.rates, market.notes
    rows = int(np.sum(rates.dates <= np.datetime64(settings.date or rates.dates[-1])))
    if rows < 2:
        text = f"This model needs a history of curves, and there is {'only one date' if rows else 'no date'}."
        raise InputError(text, setting="date" if settings.date else None)
    quoted = ~np.isnan(rates.values[:rows]) & market.used_by(settings, settings.method)
    for own in np.flatnonzero(np.diff(rates.tenors) < 1e-9).tolist():
        if (quoted[:, own] & quoted[:, own + 1]).any():
            text = f"{listing(rates.names[own : own + 2])} share a tenor, and a curve can have only one. Leave one out."
            raise InputError(text, setting="without", suggestion=(*settings.without, rates.names[own + 1]))
    lately = quoted[::-1][: min(_RAGGED, rows - 1)].sum(axis=1)
    if settings.date is None and (ragged := int(np.argmax(lately))):
        rows -= ragged
        text = f"The model starts from {rates.dates[rows - 1]}: some quotes are missing on every later date."
        notes = (warning(text, "date"), *notes)
    return replace(market, rates=rates.take_rows(slice(rows)), notes=notes)


def _benchmarks(rates: RateHistory, used: Array) -> Array:
    """For each benchmark, the tenor near it with the longest history: the paper takes 9 years for 10 in this way."""
    dates, chosen = np.sum(~np.isnan(rates.values), axis=0), np.zeros(len(used), dtype=bool)
    for years in BENCHMARKS:
        distance = np.abs(rates.tenors / years - 1)
        if (near := np.flatnonzero(used & (distance < 0.12))).size:
            chosen[min(near, key=lambda own: (dates[own] < 0.95 * dates[near].max(), distance[own]))] = True
    return chosen


def forward_history(market: Market, settings: ForwardSettings, progress: Progress) -> ForwardHistory:
    rates, method, used = market.rates, settings.build(settings.method), market.used_by(settings, settings.method)
    subset, notes = _benchmarks(rates, used), []
    if settings.curve_from == "benchmarks":
        if subset.sum() < 2:
            raise InputError("Under two of the tenors are benchmarks.", setting="curve_from", suggestion="all")
        used = subset
    curves = market.fit_all(slice(None), used, method, progress.part(0, 0.5))
    quarters = int(np.nanmax(curves.longest) / QUARTER + 1e-9)
    forwards = quarterly(curves, quarters)[1]
    if settings.curve_from == "auto" and max(3, method._fewest) <= subset.sum() < used.sum():
        others = market.fit_all(slice(None), subset, method, progress.part(0.5, 1))
        thinned = quarterly(others, quarters)[1]
        rough, smooth = (np.nansum(smoothness(a + 0 * b)) for a, b in ((forwards, thinned), (thinned, forwards)))
        if rough > _ROUGH * smooth > 1e-10:
            curves, forwards, used = others, thinned, subset
            text = (
                f"With all the quotes, forward rates are {rough / smooth:,.0f} times as rough as with "
                f"{listing(np.array(rates.names)[subset], 12)} alone, so only these were used. The rest would add "
                "spurious volatility."
            )
            notes.append(warning(text, "curve_from"))
    fitted = ~np.isnan(curves.longest)
    forwards = forwards[fitted]
    reach = int(np.isfinite(forwards[-1]).sum())
    if reach < 2:
        raise InputError(f"The curve must reach six months, and on {rates.dates[fitted][-1]} it does not.")
    if not fitted[-1]:
        text = (
            f"The model starts from {rates.dates[fitted][-1]}, the last date with a curve; the data end "
            f"on {rates.dates[-1]}."
        )
        notes.insert(0, warning(text, "date"))
    if reach < quarters:
        text = (
            f"The last curve, of {rates.dates[fitted][-1]}, ends at {reach * QUARTER:g} years, and so does the model."
        )
        notes.append(warning(text, "date"))
    errors = np.abs(market.quotes(slice(None), used).implied(curves) - rates.values[:, used])[fitted] * 1e4
    rates = rates.take_rows(fitted)
    notes += curve_doubts(rates, 100 * forwards, 100 * rates.values[:, used], errors)
    notes += [*market.failure_notes(curves), *market.notes, *settings.method_notes([settings.method])]
    return ForwardHistory(rates, used, forwards[:, :reach], tuple(notes))
