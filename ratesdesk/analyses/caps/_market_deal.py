"""The caplets that the typed terms of a contract on a market rate come to, and the checks on those terms."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.caps._market_terms import MarketTerms
from ratesdesk.analyses.caps._strikes import doubtful_level, wrong_unit
from ratesdesk.core import DAY_COUNTS, Array, Floats, InputError, Note, add_years, info, warning, year_fraction
from ratesdesk.quant.caps import Leg, Strip, curve_years, outstanding, schedule

_USUAL_TERM = 5  # years
_OVERHANG = 0.02  # the years by which a contract may outlast its curve


class Deal(NamedTuple):
    terms: MarketTerms
    edges: Array  # the dates between the periods that are priced
    strip: Strip
    legs: tuple[Leg, ...]  # without their volatilities
    notes: tuple[Note, ...]

    @property
    def name(self) -> str:
        strikes = " to ".join(f"{leg.strike:.2%}" for leg in reversed(self.legs))
        return f"{self.terms.contract} at {strikes} on the {self.terms.index} rate to {self.edges[-1]}"


class _Periods(NamedTuple):
    """A contract's whole schedule, of which the past is not priced."""

    all_edges: Array
    known: int  # the number of periods whose rates are fixed by today
    first: int  # the first period that is priced

    @property
    def edges(self) -> Array:
        return self.all_edges[self.first :]

    @property
    def first_is_known(self) -> bool:
        return self.first < self.known


def deal_of(terms: MarketTerms, today: np.datetime64, log_discount: Callable[[Floats], Floats], reach: float) -> Deal:
    """Lay the contract out on a curve of `today`, which is `reach` years long."""
    periods = _periods(terms, today, reach)
    edges = periods.edges
    years = curve_years(today, edges)
    zero_rate_pct = 100 * float(-log_discount(years[-1:])[0] / years[-1])  # to maturity

    notes = list(_known_rate_notes(terms, periods, today))
    notes += _check_typed_rates(terms, zero_rate_pct)
    if terms.maturity and terms.term is not None:
        notes.append(warning("The end date was used, and the term was not.", "term"))
    notes.append(
        info(f"Periods accrue on {DAY_COUNTS[terms.accrual]}. Each is fixed on its first day and paid on its last.")
    )
    strip = Strip(
        accruals=_accruals(edges, terms.accrual),
        notionals=_notionals(terms, periods, zero_rate_pct),
        expiries=np.maximum((edges[:-1] - today).astype(int), 0) / 365,
        starts=years[:-1],
        ends=years[1:],
        log_discount=log_discount,
        fixing=terms.fixing / 100 if periods.first_is_known and terms.fixing is not None else None,
    )
    return Deal(terms=terms, edges=edges, strip=strip, legs=_legs(terms, strip), notes=tuple(notes))


def _periods(terms: MarketTerms, today: np.datetime64, reach: float) -> _Periods:
    start = np.datetime64(terms.effective_date or today)
    edges = schedule(start, _maturity(terms, start, today, reach), terms.months, terms.roll, terms.holidays)
    if start == today:  # a month-end curve may be dated on a weekend, and a contract that starts with it starts then
        edges = np.union1d(edges[1:], today)
    known = int(np.sum(edges[:-1] <= today))
    periods = _Periods(all_edges=edges, known=known, first=max(known - 1, 0) if terms.first_caplet else known)
    if edges[-1] <= today or len(periods.edges) < 2:
        raise InputError(
            "No period is left whose rate is not known. Count the first caplet, or end later.",
            setting="first_caplet",
            suggestion=None if terms.first_caplet else True,
        )
    if periods.first_is_known and periods.edges[0] < today and terms.fixing is None:
        raise InputError(f"The running period was fixed on {periods.edges[0]}. Give that rate.", setting="fixing")
    return periods


def _maturity(terms: MarketTerms, start: np.datetime64, today: np.datetime64, reach: float) -> np.datetime64:
    if terms.maturity:
        maturity = np.datetime64(terms.maturity)
    else:
        years_left = reach - curve_years(today, np.array([start]))[0]
        term = terms.term or _usual_term(years_left, terms.months)
        maturity = add_years(np.array([start]), np.array([term]))[0]
    at_fault = "maturity" if terms.maturity else "term"
    if maturity <= start:
        raise InputError("The contract ends before it starts.", setting=at_fault)
    if maturity <= today:
        raise InputError(f"The contract matured on {maturity}, and the curve is of {today}.", setting=at_fault)
    if curve_years(today, np.array([maturity]))[0] > reach + _OVERHANG:
        text = f"The contract ends on {maturity}, past the curve's {reach:.4g} years. Use a shorter term."
        raise InputError(text, setting=at_fault)
    return maturity


def _usual_term(years_left: float, months: int) -> float:
    """Return the usual term in years, cut to the whole periods that the curve has left, but at least one."""
    whole_periods = (years_left + 1e-9) * 12 // months
    return max(min(_USUAL_TERM, whole_periods * months / 12), months / 12)


def _known_rate_notes(terms: MarketTerms, periods: _Periods, today: np.datetime64) -> Iterator[Note]:
    if periods.first_is_known:
        return
    if periods.known:
        text = f"The period from {periods.all_edges[periods.known - 1]}, whose rate is already known, is not counted."
        is_running = periods.all_edges[0] < today
        yield warning(text, "first_caplet") if is_running else info(text, "first_caplet")
    if terms.fixing is not None:
        yield warning("The known rate was not used, as no period that is counted has been fixed.", "first_caplet")


def _check_typed_rates(terms: MarketTerms, zero_rate_pct: float) -> list[Note]:
    """Refuse a strike or a known rate that cannot be meant beside the curve's rate, and warn of one that may not."""
    if terms.floor_strike is not None and terms.contract != "collar":
        text = f"Only a collar has two strikes. Give a {terms.contract}'s as the strike."
        raise InputError(text, setting="floor_strike")
    notes = []
    for name, typed in (("strike", terms.strike), ("floor_strike", terms.floor_strike), ("fixing", terms.fixing)):
        if typed is None:
            continue
        is_cap = name == "strike" and terms.contract != "floor"  # a known rate may be as low as a floor
        if wrong := wrong_unit(typed, zero_rate_pct, is_floor=not is_cap):
            raise InputError(f"{wrong.reason}. Give it in percent.", setting=name, suggestion=wrong.meant)
        if doubt := doubtful_level(typed, zero_rate_pct):
            noun = "known rate" if name == "fixing" else "strike"
            notes.append(warning(f"A {noun} of {doubt.reason}.", name))
    return notes


def _accruals(edges: Array, day_count: str) -> Floats:
    accruals = year_fraction(edges[:-1], edges[1:], day_count)
    if not (accruals > 0).all():
        raise InputError("A period accrues no interest under this day count. Change the dates.", setting="accrual")
    return accruals


def _notionals(terms: MarketTerms, periods: _Periods, zero_rate_pct: float) -> Floats:
    """Return the notional of each period that is priced. It has been amortising since the contract's start."""
    annuity_rate_pct = zero_rate_pct if terms.strike is None else terms.strike
    rate_per_period = annuity_rate_pct / 1200 * terms.months
    shares = outstanding(terms.amortisation, len(periods.all_edges) - 1, rate_per_period)
    return terms.notional * shares[periods.first :]


def _legs(terms: MarketTerms, strip: Strip) -> tuple[Leg, ...]:
    strike = strip.swap_rate if terms.strike is None else terms.strike / 100
    bought = Leg(is_floor=terms.contract == "floor", strike=strike, sign=1)
    if terms.contract != "collar":
        return (bought,)
    floor_strike = strip.swap_rate if terms.floor_strike is None else terms.floor_strike / 100
    if floor_strike > strike:
        raise InputError(f"The floor, {floor_strike:.2%}, is above the cap, {strike:.2%}.", setting="floor_strike")
    return bought, Leg(is_floor=True, strike=floor_strike, sign=-1)
