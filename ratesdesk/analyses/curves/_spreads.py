"""The spreads of a candidate currency's swap curve over the anchor currency's."""

from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.common import data_notes
from ratesdesk.analyses.curves._market import Market
from ratesdesk.core import Array, Floats, InputError, Note, Progress, count, info, listing, tenor_name, warning
from ratesdesk.quant import Bootstrap

_LONGEST_TENOR = 10  # years


@dataclass(frozen=True, eq=False)
class Spreads:
    """The candidate's rates less the anchor's, as decimals, on the dates that both have."""

    dates: Array
    maturities: Floats
    zero: Floats  # of continuous zero rates, as (dates, maturities)
    forward: Floats  # of one-year rates that start in 0, 1, 2, ... years, as (dates, starts)
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class _Currency:
    """One currency's side of `Spreads`."""

    zeros: Floats
    forwards: Floats
    notes: list[Note]


def spreads_between(candidate: Market, anchor: Market, progress: Progress) -> Spreads:
    if candidate.rates.digest == anchor.rates.digest:
        raise InputError("The two curves are the same, so the spread is zero and the hazard is not identified.")
    dates = np.intersect1d(candidate.rates.dates, anchor.rates.dates)
    if not len(dates):
        raise InputError("The two histories have no date in common. Check their dates and frequencies.")
    maturities = _shared_tenors(candidate, anchor)
    of_candidate = _bootstrapped(candidate, dates, maturities, progress)
    of_anchor = _bootstrapped(anchor, dates, maturities, progress)
    return Spreads(
        dates=dates,
        maturities=maturities,
        zero=of_candidate.zeros - of_anchor.zeros,
        forward=of_candidate.forwards - of_anchor.forwards,
        notes=(*of_candidate.notes, *of_anchor.notes),
    )


def _shared_tenors(candidate: Market, anchor: Market) -> Floats:
    """Only tenors that both quote are used, as interpolating one curve would put its own shape into the spread."""
    tenors = np.intersect1d(candidate.rates.tenors, anchor.rates.tenors)
    tenors = tenors[tenors <= _LONGEST_TENOR]
    if len(tenors) < 3:
        shared = listing(map(tenor_name, tenors)) or "none"
        raise InputError(
            f"The two histories need three tenors in common, up to {_LONGEST_TENOR} years. They have {shared}."
        )
    return tenors


def _bootstrapped(market: Market, dates: Array, maturities: Floats, progress: Progress) -> _Currency:
    rates = market.rates
    name = market.dataset.name
    rows = np.searchsorted(rates.dates, dates)
    curves = market.fit_all(slice(None), rates.tenors > 0, Bootstrap(), progress)
    is_quoted = ~np.isnan(rates.values) @ (rates.tenors[:, None] == maturities)
    zeros = np.where(is_quoted, curves.zero(maturities), np.nan)[rows]
    whole_years = np.arange(int(maturities[-1]) + 1.0)
    forwards = np.expm1(-np.diff(curves.log_discount(whole_years)[rows]))  # Vojtek's eq. 2.8 with v = 1

    notes = [*market.failure_notes(curves), *market.notes]
    notes += [replace(note, text=f"{name}: {note.text}") for note in data_notes(market.dataset, rates)]
    if unmatched := len(rates) - len(dates):
        text = f"{count(unmatched, 'date')} of {name} are not in the other history, and not used."
        notes.append(warning(text) if unmatched > len(dates) else info(text))
    return _Currency(zeros=zeros, forwards=forwards, notes=notes)
