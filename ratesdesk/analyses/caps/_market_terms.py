"""The terms of a cap, floor or collar on a market rate, and the caplets that they come to."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.caps._strikes import doubtful_level, wrong_unit
from ratesdesk.core import (
    DAY_COUNTS,
    Array,
    Floats,
    InputError,
    Note,
    Settings,
    add_years,
    info,
    setting,
    warning,
    year_fraction,
)
from ratesdesk.quant.caps import AMORTISATIONS, KINDS, ROLLS, Leg, Strip, curve_years, outstanding, schedule

_TENORS = {"1M": 1, "3M": 3, "6M": 6, "12M": 12}


@dataclass(frozen=True)
class MarketTerms(Settings):
    contract: str = setting("cap", "Contract", "A collar's buyer gets the cap and gives the floor.", choices=KINDS)
    strike: float | None = setting(None, "Strike", "For a collar, that of its cap.", unit="%", blank="At the money")
    floor_strike: float | None = setting(
        None, "Floor strike", "A collar's floor.", unit="%", blank="At the money", when=("collar",)
    )
    term: float | None = setting(
        None, "Term", "From the start.", unit="years", bounds=(1 / 12, 100), blank="5, or the curve's"
    )
    index: str = setting(
        "3M", "Rate", "The tenor of the capped rate, and of each period.", choices={own: own for own in _TENORS}
    )
    notional: float = setting(1_000_000.0, "Notional", "In the first period.", bounds=(1, 1e15))
    first_caplet: bool = setting(
        False,
        "First caplet",
        "Count the period whose rate is already known. New caps leave it out; running ones count it.",
    )
    effective_date: datetime.date | None = setting(
        None,
        "Starts on",
        "Periods are counted from this date, which may be past.",
        blank="The curve's date",
        advanced=True,
    )
    maturity: datetime.date | None = setting(
        None, "Ends on", "In place of the term.", blank="By the term", advanced=True
    )
    fixing: float | None = setting(
        None,
        "Known rate",
        "The rate that was fixed for the running period.",
        unit="%",
        blank="From the curve",
        advanced=True,
    )
    accrual: str = setting("act/360", "Accrual", "The day count of the capped rate.", choices=DAY_COUNTS, advanced=True)
    roll: str = setting(
        "modified-following", "Dates rolled", "Off weekends and holidays.", choices=ROLLS, advanced=True
    )
    holidays: tuple[datetime.date, ...] = setting((), "Holidays", "Besides weekends.", blank="None", advanced=True)
    amortisation: str = setting(
        "bullet",
        "Repayment",
        "An annuity has level payments at the strike, or at the curve's rate.",
        choices=AMORTISATIONS,
        advanced=True,
    )


class Deal(NamedTuple):
    terms: MarketTerms
    today: np.datetime64
    edges: Array  # the dates between the periods that are priced
    strip: Strip
    legs: tuple[Leg, ...]  # without their volatilities
    notes: tuple[Note, ...]

    @property
    def name(self) -> str:
        strikes = " to ".join(f"{leg.strike:.2%}" for leg in reversed(self.legs))
        return f"{self.terms.contract} at {strikes} on the {self.terms.index} rate to {self.edges[-1]}"


def _edges(terms: MarketTerms, today: np.datetime64, reach: float) -> Array:
    start, months = np.datetime64(terms.effective_date or today), _TENORS[terms.index]
    if terms.maturity:
        maturity = np.datetime64(terms.maturity)
    else:
        fits = (reach - curve_years(today, np.array([start]))[0] + 1e-9) * 12 // months * months / 12
        maturity = add_years(np.array([start]), np.array([terms.term or max(min(5, fits), months / 12)]))[0]
    name = "maturity" if terms.maturity else "term"
    if maturity <= max(start, today):
        why = f"matured on {maturity}, and the curve is of {today}" if maturity > start else "ends before it starts"
        raise InputError(f"The contract {why}.", setting=name)
    if curve_years(today, np.array([maturity]))[0] > reach + 0.02:
        raise InputError(
            f"The contract ends on {maturity}, past the curve's {reach:.4g} years. Use a shorter term.", setting=name
        )
    edges = schedule(start, maturity, months, terms.roll, terms.holidays)
    # A month-end curve may be dated on a weekend. A contract that starts with it starts then.
    return np.union1d(edges[1:], today) if start == today else edges


def deal_of(
    terms: MarketTerms,
    today: np.datetime64,
    log_discount: Callable[[Floats], Floats],
    reach: float,
) -> Deal:
    """`reach` is the length of the curve, in years."""
    whole, notes = _edges(terms, today, reach), []
    known = int(np.sum(whole[:-1] <= today))
    first = max(known - terms.first_caplet, 0)
    if whole[-1] <= today or first >= len(whole) - 1:
        raise InputError(
            "No period is left whose rate is not known. Count the first caplet, or end later.",
            setting="first_caplet",
            suggestion=None if terms.first_caplet else True,
        )
    edges, running = whole[first:], known > 0 and terms.first_caplet
    if running and edges[0] < today and terms.fixing is None:
        raise InputError(f"The running period was fixed on {edges[0]}. Give that rate.", setting="fixing")
    if known and not running:
        level = warning if whole[0] < today else info
        notes.append(
            level(f"The period from {whole[known - 1]}, whose rate is already known, is not counted.", "first_caplet")
        )
    if terms.fixing is not None and not running:
        notes.append(
            warning("The known rate was not used, as no period that is counted has been fixed.", "first_caplet")
        )
    years = curve_years(today, edges)
    expiries = np.maximum((edges[:-1] - today).astype(int), 0) / 365
    level_rate = 100 * float(-log_discount(years[-1:])[0] / years[-1])
    typed = {name: getattr(terms, name) for name in ("strike", "floor_strike", "fixing")}
    if terms.floor_strike is not None and terms.contract != "collar":
        raise InputError(
            f"Only a collar has two strikes. Give a {terms.contract}'s as the strike.", setting="floor_strike"
        )
    for name, own in typed.items():
        if own is not None and (
            found := wrong_unit(own, level_rate, floor=name != "strike" or terms.contract == "floor")
        ):
            raise InputError(f"{found[0]}. Give it in percent.", setting=name, suggestion=found[1])
        if own is not None and (why := doubtful_level(own, level_rate)):
            notes.append(warning(f"{'A known rate' if name == 'fixing' else 'A strike'} of {why}.", name))
    if terms.maturity and terms.term is not None:
        notes.append(warning("The end date was used, and the term was not.", "term"))
    per_period = (level_rate if typed["strike"] is None else typed["strike"]) / 1200 * _TENORS[terms.index]
    notionals = terms.notional * outstanding(terms.amortisation, len(whole) - 1, per_period)[first:]
    fixing = terms.fixing / 100 if running and terms.fixing is not None else None
    accruals = year_fraction(edges[:-1], edges[1:], terms.accrual)
    if not (accruals > 0).all():
        raise InputError("A period accrues no interest under this day count. Change the dates.", setting="accrual")
    strip = Strip(accruals, notionals, expiries, years[:-1], years[1:], log_discount, fixing)
    cap, floor = (strip.swap_rate if typed[name] is None else typed[name] / 100 for name in ("strike", "floor_strike"))
    if terms.contract == "collar" and floor > cap:
        raise InputError(f"The floor, {floor:.2%}, is above the cap, {cap:.2%}.", setting="floor_strike")
    legs = {
        "cap": (Leg(False, cap, 1),),
        "floor": (Leg(True, cap, 1),),
        "collar": (Leg(False, cap, 1), Leg(True, floor, -1)),
    }
    text = f"Periods accrue on {DAY_COUNTS[terms.accrual]}. Each is fixed on its first day and paid on its last."
    return Deal(terms, today, edges, strip, legs[terms.contract], (*notes, info(text)))
