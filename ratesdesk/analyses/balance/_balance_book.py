"""Positions joined to their curves and exchange rates: a book that is ready to value."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date

import numpy as np

from ratesdesk.analyses.balance._balance_settings import BalanceSettings
from ratesdesk.analyses.balance._positions import Positions, currencies_in, currency_column, read_positions
from ratesdesk.analyses.common import Input, Kind, has_curve
from ratesdesk.analyses.curves import Fit, FitSettings, curve_of, settings_of_curve
from ratesdesk.core import Floats, InputError, Job, Note, Run, add_years, count, info, listing, warning
from ratesdesk.quant.alm import Calendar, Legs, Setting

_STALE_DAYS, _VOLATILITY = 7, 100.0
POSITIONS = Input("positions", "Positions", Kind.TABLE, suits=lambda dataset: currency_column(dataset) is not None)
# One for each currency, in the order of the setting `currencies`. If one is missing, the refusal names its currency.
CURVES = Input(
    "curves", "Curves", Kind.CURVE, optional=True, many=True, runs_of=("curve",), suits=has_curve, fitted_by=FitSettings
)


@dataclass(frozen=True, eq=False)
class Currency:
    code: str
    source: str
    settings: FitSettings
    fit: Fit
    exchange_rate: float


@dataclass(frozen=True, eq=False)
class Book:
    positions: Positions
    legs: Legs  # in the reporting currency
    setting: Setting
    currencies: list[Currency]  # as the legs number them
    unit: str  # the reporting currency
    notes: tuple[Note, ...]


def _fit_settings(settings: BalanceSettings, codes: Sequence[str]) -> list[FitSettings]:
    shared = {own.name: getattr(settings, own.name) for own in fields(FitSettings)}
    try:
        given = {code.upper(): dict(own) for code, own in json.loads(settings.curve_settings or "{}").items()}
    except (ValueError, TypeError, AttributeError):
        text = 'The settings of each curve must be JSON, such as {"EUR": {"quotes": "zero"}}.'
        raise InputError(text, setting="curve_settings") from None
    if stray := given.keys() - set(codes):
        raise InputError(f"There are settings for {listing(sorted(stray))}, but no curve.", setting="curve_settings")
    return [FitSettings.from_plain(shared | given.get(code, {})) for code in codes]


def _currencies(job: Job, settings: BalanceSettings, notes: list[Note]) -> dict[str, Currency]:
    table, histories = job.dataset("positions"), job.given("curves")
    held = currencies_in(table)
    codes = [own.upper() for own in settings.currencies] or (held if len(held) == len(histories) == 1 else [])
    if not held:
        raise InputError(f"{table.name} needs a column called Currency, with codes such as EUR.")
    if not histories:
        raise InputError(f"There is no curve for {listing(held, 20)}. Open its rates in the Data dock.")
    if len(set(codes)) != len(histories) or len(codes) != len(histories):
        text = f"The book is in {listing(held, 20)}. Give each one curve, and name each curve's currency in order."
        raise InputError(text, setting="currencies")
    rates = settings.exchange_rates or (1.0,) * (len(codes) == 1)
    if len(rates) != len(codes):
        text = f"Give what one unit of each of {listing(codes, 20)} is worth in the reporting currency."
        raise InputError(text, setting="exchange_rates")
    found, day = {}, settings.valuation_date
    for code, source, own, rate in zip(codes, histories, _fit_settings(settings, codes), rates, strict=True):
        dataset = source.job.dataset("rates") if isinstance(source, Run) else source
        try:
            if isinstance(source, Run):
                own = settings_of_curve(source)
            elif (
                day and not own.date and len(earlier := dataset.rates.dates[dataset.rates.dates <= np.datetime64(day)])
            ):
                own = replace(own, date=earlier[-1].item())
            fit, said = curve_of(source, own)
        except InputError as error:
            raise InputError(f"The {code} curve: {error}", setting=error.setting, suggestion=error.suggestion) from None
        day = day or date.fromisoformat(str(fit.date))
        if (age := int((np.datetime64(day) - fit.date).astype(int))) < 0:
            text = f"The {code} curve is of {fit.date}, which is after the valuation date, {day}."
            raise InputError(text, setting="valuation_date")
        if age:
            level = warning if age > _STALE_DAYS else info
            notes.append(level(f"The {code} curve is of {fit.date}, and was used unchanged {count(age, 'day')} later."))
        notes += [replace(note, text=f"{code} curve: {note.text}") for note in said]
        found[code] = Currency(code, dataset.name, own, fit, rate)
    return found


def _zeros(fit: Fit) -> Callable[[Floats], Floats]:
    """Past its end, a curve keeps its last forward rate."""

    def zeros(years: Floats) -> Floats:
        t = np.maximum(years, 1e-6)
        within = np.minimum(t, fit.reach)
        return (fit.curve.forward(fit.reach - 1e-9) * (t - within) - fit.curve.log_discount(within)) / t

    return zeros


def book_of(job: Job, settings: BalanceSettings) -> Book:
    notes: list[Note] = []
    known = _currencies(job, settings, notes)
    today = np.datetime64(str(settings.valuation_date or next(iter(known.values())).fit.date))
    positions = read_positions(job.dataset("positions"), today, capped=settings.deposit_caps)
    legs = positions.legs
    if missing := [own for own in positions.currencies if own not in known]:
        firsts = (positions.rows[np.argmax(legs.currency == positions.currencies.index(own))] for own in missing)
        named = listing((f"{own} (from row {row})" for own, row in zip(missing, firsts, strict=True)), 20)
        raise InputError(f"There is no curve for {named}. Every currency needs one.", setting="currencies")
    used = [known[own] for own in positions.currencies]
    curves, rate, blank = [_zeros(own.fit) for own in used], legs.rate.copy(), np.isnan(legs.rate)
    for number, own in enumerate(used):
        rows, end = legs.currency == number, add_years(np.array([today]), np.array([own.fit.reach]))[0]
        years = legs.months[rows & blank] / 12
        rate[rows & blank] = np.expm1(curves[number](years) * years) / years + legs.spread[rows & blank]
        if beyond := len(np.unique(legs.position[rows & (legs.maturity > end + _STALE_DAYS)])):
            text = f"The {own.code} curve ends at {own.fit.reach:g} years. Its last forward rate was kept"
            notes.append(warning(f"{text} for the {count(beyond, 'position')} beyond."))
    if blank.any():
        rate[blank] = np.fmin(np.fmax(rate, legs.floor), legs.cap)[blank]  # a rate that was given stands
        text = f"With no current rate or fixing, today's curve gave it: {count(int(blank.sum()), 'position')}."
        notes.append(warning(text))
    volatility = _VOLATILITY if settings.option_volatility is None else settings.option_volatility
    if (legs.floating & ~(np.isnan(legs.cap) & np.isnan(legs.floor))).any():
        if settings.option_volatility is None:
            text = f"Embedded caps and floors were valued at an assumed volatility of {volatility:g} bp a year."
            notes.append(warning(text, "option_volatility"))
        elif 0 < volatility < 5:
            notes.append(warning(f"A volatility of {volatility:g} bp is tiny. Check its unit.", "option_volatility"))
    ones = [own.code for own in known.values() if own.exchange_rate == 1]
    if not ones:
        notes.append(warning("No exchange rate is 1, so every amount was converted.", "exchange_rates"))
    if len(ones) > 1:
        notes.append(warning(f"{listing(ones)} have the same exchange rate of 1.", "exchange_rates"))
    if len({own.source for own in used}) < len(used):
        notes.append(warning("Two currencies share one curve.", "currencies"))
    amounts = legs.amount * np.array([own.exchange_rate for own in used])[legs.currency]
    return Book(
        positions,
        replace(legs, amount=amounts, rate=rate),
        Setting(Calendar.of(today, legs.maturity.max(), bucketed=settings.bucketed), curves, volatility / 1e4),
        used,
        ones[0] if ones else "the reporting currency",
        (*positions.notes, *notes),
    )
