"""A dataset seen as market quotes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.curves._curve_settings import WILSON, FitSettings, QuoteSettings
from ratesdesk.core import (
    DAY_COUNTS,
    Array,
    Dataset,
    InputError,
    Note,
    Progress,
    RateHistory,
    count,
    info,
    listing,
    shorten,
    warning,
)
from ratesdesk.quant import CurveHistory, Quotes
from ratesdesk.quant.curves import Method, fit_history


@dataclass(frozen=True, eq=False)
class Market:
    """The series of a dataset that have a tenor, and what kind of quote each is."""

    dataset: Dataset
    rates: RateHistory
    kinds: Array
    settings: QuoteSettings
    notes: tuple[Note, ...]

    def named(self, names: Sequence[str], setting: str) -> Array:
        return _named(self.dataset, self.rates, names, setting)

    def used_by(self, settings: FitSettings, method: str) -> Array:
        used = ~self.named(settings.without, "without")
        return (
            used & (self.rates.tenors <= settings.last_liquid + 1e-9)
            if method in WILSON and settings.last_liquid
            else used
        )

    def quotes(self, rows: int | slice, columns: Array) -> Quotes:
        own = self.settings
        return Quotes(
            self.rates.tenors[columns],
            self.rates.values[rows][..., columns],
            kind=self.kinds[columns].tolist(),
            coupons=own.coupons,
            compounding=own.compounding,
            effective=own.effective,
            day_count=own.day_count,
            deposit_day_count=own.deposit_day_count,
            date=self.rates.dates[rows],
        )

    def fit_all(self, rows: slice, used: Array, method: Method, progress: Progress) -> CurveHistory:
        """Refused only if no date at all can be fitted."""
        if not used.any():
            raise InputError("Every quote is left out. Tick at least two.", setting="without")
        curves = fit_history(self.quotes(rows, used), method, progress)
        if len(curves.failures) == len(curves.longest):
            last = len(curves.longest) - 1
            raise self.refusal(f"No date can be fitted. {self.rates.dates[last]}: {curves.failures[last]}")
        return curves

    def failure_notes(self, curves: CurveHistory) -> list[Note]:
        if not curves.failures:
            return []
        first = min(curves.failures)
        text = f"Left out, with no curve: {count(len(curves.failures), 'date')} of {self.dataset.name}."
        return [warning(f"{text} {self.rates.dates[first]}: {curves.failures[first]}")]

    def refusal(self, text: str) -> InputError:
        """A failed fit, with the likeliest remedy."""
        if "Two quotes" in text:
            tenors = self.rates.tenors
            twins = [name for name, own in zip(self.rates.names, tenors, strict=True) if np.sum(tenors == own) > 1]
            return InputError(f"{text} These share a tenor: {listing(twins)}.", setting="without")
        if "No curve" in text and self.settings.quotes is None and _named_as_zero(self.dataset):
            return InputError(f"{text} The file's names suggest zero rates.", setting="quotes", suggestion="zero")
        return InputError(text)


def market_of(dataset: Dataset, settings: QuoteSettings) -> Market:
    rates, with_tenor = dataset.rates, dataset.rates.tenors > 0
    if with_tenor.sum() < 2:
        raise InputError(
            f"A curve needs at least two series with a tenor, and {dataset.name} has "
            f"{with_tenor.sum() or 'none'} among "
            f"{listing(map(shorten, rates.names))}. Choose more series, or set their tenors.",
            setting="tenors",
        )
    notes = []
    if not with_tenor.all():
        names = np.array(rates.names)
        level = warning if np.isnan(rates.tenors).any() else info
        notes.append(level(f"Left out, with no tenor above zero: {listing(names[~with_tenor])}."))
    rates = rates.take_series([i for i in np.argsort(rates.tenors, kind="stable").tolist() if with_tenor[i]])
    kinds = np.full(len(rates.names), settings.kind(rates.tenors), dtype=object)
    deposits, zeros = (_named(dataset, rates, getattr(settings, name), name) for name in ("deposits", "zeros"))
    if (deposits & zeros).any():
        raise InputError(
            f"{listing(np.array(rates.names)[deposits & zeros])} cannot be both deposit and zero.", setting="zeros"
        )
    kinds[deposits], kinds[zeros] = "deposit", "zero"
    return Market(dataset, rates, kinds, settings, (*notes, *_convention_notes(dataset, rates, kinds, settings)))


def _named(dataset: Dataset, rates: RateHistory, names: Sequence[str], setting: str) -> Array:
    """A series of the file that is not selected just now may be named too."""
    whole = dataset.history or rates
    return np.isin(rates.names, [whole.names[whole.position(name, setting)] for name in names])


def _named_as_zero(dataset: Dataset) -> bool:
    return bool(re.search(r"(?i)zero|spot", " ".join([dataset.name, *dataset.inspection.headers])))


def _convention_notes(dataset: Dataset, rates: RateHistory, kinds: Array, settings: QuoteSettings) -> list[Note]:
    counts = DAY_COUNTS.get(settings.day_count or ""), DAY_COUNTS.get(settings.deposit_day_count or "")
    bonds, deposits = (f"on {own}" if own else "accruing the tenor in years" for own in counts)
    stated = ", stated as annual effective rates" if settings.effective else ""
    meanings = {
        "par": f"par yields with {count(settings.coupons, 'coupon')} a year{stated}, {bonds}",
        "zero": f"zero rates with {settings.compounding} compounding, {bonds}",
        "deposit": f"deposits with simple interest, {deposits}",
    }
    present, names = list(dict.fromkeys(kinds)), np.array(rates.names)
    text = "; ".join(
        meanings[kind] + (f" ({listing(names[kinds == kind], 4)})" if len(present) > 1 else "") for kind in present
    )
    if settings.quotes:
        notes = [info(f"The quotes are {text}.")]
    elif _named_as_zero(dataset):
        doubt = "but the file's names suggest zero rates. If they are, choose that under 'Quotes are'"
        notes = [warning(f"The quotes were taken as {text}, {doubt}.", "quotes")]
    else:
        notes = [info(f"The kind of quote was not given, so they were taken as {text}.", "quotes")]
    idle = (
        ("compounding", "The compounding is for zero quotes", settings.compounding != "continuous", {"zero"}),
        ("effective", "Annual effective is for par quotes", settings.effective, {"par"}),
        ("day_count", "The day count is for par and zero quotes", settings.day_count, {"par", "zero"}),
        ("deposit_day_count", "The deposit day count is for deposits", settings.deposit_day_count, {"deposit"}),
    )
    for name, what, given, uses in idle:
        if given and not uses & set(present):
            notes.append(warning(f"{what}. There are none, so it had no effect.", name))
    if (settings.day_count or "").startswith("30") and (brief := (rates.tenors < 1 / 12) & (kinds != "deposit")).any():
        notes.append(
            warning(f"A 30/360 day count distorts {listing(names[brief])}. Name them as deposits.", "deposits")
        )
    return notes
