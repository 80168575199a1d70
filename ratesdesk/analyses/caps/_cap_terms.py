"""The terms of one contract on an administered rate, as they are typed, and the checks on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ratesdesk.analyses.caps._strikes import doubtful_level, margin_warnings, wrong_unit
from ratesdesk.core import Floats, InputError, Note, Settings, info, setting, warning
from ratesdesk.quant.caps import AMORTISATIONS, KINDS, AdministeredContract

_RESETS = {"fixed": "Fixed", "resetting": "Resets each period"}
_CAPPED = ("cap", "collar")
_FLOORED = ("floor", "collar")


@dataclass(frozen=True)
class Terms(Settings):
    contract: str = setting(
        "cap", "Contract", "In a collar, the customer gets the cap and gives the floor.", choices=KINDS
    )
    reset: str = setting(
        "fixed", "Strike is", "A resetting strike is set from the rate of the period before.", choices=_RESETS
    )
    above: tuple[float, ...] = setting(
        (0.25, 1.0, 2.0),
        "Caps above last",
        "One or more caps, in percentage points over the last rate.",
        unit="% points",
        bounds=(-10, 20),
        when=_CAPPED,
    )
    strike: float | None = setting(
        None,
        "Cap level",
        "A fixed cap as a level, in place of those above the last rate.",
        unit="%",
        blank="Not used",
        when=_CAPPED,
    )
    below: tuple[float, ...] = setting(
        (0.5,),
        "Floors below last",
        "One or more floors, in percentage points under the last rate. A collar has one.",
        unit="% points",
        bounds=(-10, 20),
        when=_FLOORED,
    )
    floor_strike: float | None = setting(
        None,
        "Floor level",
        "A fixed floor as a level, in place of those below the last rate.",
        unit="%",
        blank="Not used",
        when=_FLOORED,
    )
    budget: float | None = setting(
        None,
        "Budget",
        "Also find the strike that this premium buys.",
        unit="bp a year",
        bounds=(-2_000, 2_000),
        blank="None",
    )
    periods: int = setting(12, "Term", "The number of periods that it covers.", unit="periods", bounds=(1, 480))
    notional: float = setting(1_000_000.0, "Notional", "The loan at the start.", bounds=(1, 1e15))
    amortisation: str = setting(
        "bullet", "Repayment", "An annuity has level payments at the last rate.", choices=AMORTISATIONS
    )


class _TypedStrikes(NamedTuple):
    """The caps, or the floors, which can be typed as a list of margins or as one level."""

    noun: str
    in_contract: bool  # whether this kind of contract has them
    margins: tuple[float, ...]  # in points above the last rate for caps, and below it for floors
    margins_setting: str
    margins_changed: bool  # they always have a value, so only a changed one shows that they were asked for
    level: float | None  # in percent
    level_setting: str

    @property
    def are_floors(self) -> bool:
        return self.noun == "floor"


def contract_of(terms: Terms, last_rate: float) -> tuple[AdministeredContract, list[Note]]:
    """Return the contract that the terms describe, with the doubts about them."""
    typed_caps = _TypedStrikes(
        noun="cap",
        in_contract=terms.contract in _CAPPED,
        margins=terms.above,
        margins_setting="above",
        margins_changed=terms.above != Terms.above,
        level=terms.strike,
        level_setting="strike",
    )
    typed_floors = _TypedStrikes(
        noun="floor",
        in_contract=terms.contract in _FLOORED,
        margins=terms.below,
        margins_setting="below",
        margins_changed=terms.below != Terms.below,
        level=terms.floor_strike,
        level_setting="floor_strike",
    )
    caps, cap_notes = _margins_of(typed_caps, terms, 100 * last_rate)
    floors, floor_notes = _margins_of(typed_floors, terms, 100 * last_rate)
    if terms.contract == "collar" and (len(floors) > 1 or caps.min() < floors[0]):
        raise InputError("A collar has one floor, at or under its cap.", setting="below")

    notes = cap_notes + floor_notes
    if terms.budget and abs(terms.budget) < 1:
        text = f"A budget of {terms.budget:g} bp a year is tiny. If that is percent, give {100 * terms.budget:g}."
        notes.append(warning(text, "budget"))
    contract = AdministeredContract(
        kind=terms.contract,
        resetting=terms.reset == "resetting",
        last_rate=last_rate,
        margins=floors if terms.contract == "floor" else caps,
        floor_margin=float(floors[0]),
        notional=terms.notional,
        amortisation=terms.amortisation,
    )
    return contract, notes


def _margins_of(typed: _TypedStrikes, terms: Terms, last_pct: float) -> tuple[Floats, list[Note]]:
    """Return the strikes in points over the last rate, however they were typed."""
    if not typed.in_contract and (typed.level is not None or typed.margins_changed):
        raise InputError(
            f"A {terms.contract} has no {typed.noun}. Choose another contract, or give a {terms.contract}'s strike.",
            setting=typed.margins_setting if typed.level is None else typed.level_setting,
        )
    resetting = terms.reset == "resetting"
    if typed.level is None:
        return _listed_margins(typed, resetting, last_pct)
    if resetting:
        text = "A resetting strike is a margin on the last rate. Clear the level."
        raise InputError(text, setting=typed.level_setting)
    return _margin_of_level(typed, typed.level, last_pct)


def _listed_margins(typed: _TypedStrikes, resetting: bool, last_pct: float) -> tuple[Floats, list[Note]]:
    margins = np.array(typed.margins, dtype=float)
    if typed.are_floors:
        margins = -margins + 0.0  # adding zero turns −0 into 0
    _, first_mentions = np.unique(margins.round(8), return_index=True)
    notes = []
    if len(first_mentions) < len(margins):
        notes.append(info(f"A {typed.noun} that is listed twice was priced once.", typed.margins_setting))
    notes += margin_warnings(typed.margins, typed.margins_setting)
    widest = max(typed.margins)
    if resetting and typed.in_contract and widest >= max(last_pct, 3):
        text = f"A resetting {typed.noun} is a margin on the last rate, and {widest:g} looks like a level."
        notes.append(warning(text, typed.margins_setting))
    return margins[np.sort(first_mentions)], notes


def _margin_of_level(typed: _TypedStrikes, level: float, last_pct: float) -> tuple[Floats, list[Note]]:
    if wrong := wrong_unit(level, last_pct, is_floor=typed.are_floors):
        raise InputError(
            f"A {typed.noun} at {wrong.reason}. Give it in percent.",
            setting=typed.level_setting,
            suggestion=wrong.meant,
        )
    notes = []
    if doubt := doubtful_level(level, last_pct):
        notes.append(warning(f"A {typed.noun} at {doubt.reason}.", typed.level_setting))
    side = "below" if typed.are_floors else "above"
    text = f"The {typed.noun} level was used, and the {typed.noun}s {side} the last rate were not."
    make_note = warning if typed.margins_changed else info
    notes.append(make_note(text, typed.margins_setting))
    return np.array([level - last_pct]), notes
