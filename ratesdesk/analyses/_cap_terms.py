"""The terms of one contract on an administered rate, as typed and as priced."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.analyses._strikes import wrong_unit
from ratesdesk.core._arrays import Array, Floats, percent
from ratesdesk.core._errors import InputError
from ratesdesk.core._report import Column, column
from ratesdesk.core._settings import Settings, setting
from ratesdesk.quant.caps._contracts import AMORTISATIONS, KINDS, outstanding, payoff

RESETS = {"fixed": "Fixed", "resetting": "Resets each period"}
_CAPPED, _FLOORED = ("cap", "collar"), ("floor", "collar")


@dataclass(frozen=True)
class Terms(Settings):
    contract: str = setting(
        "cap", "Contract", "In a collar, the customer gets the cap and gives the floor.", choices=KINDS
    )
    reset: str = setting(
        "fixed", "Strike is", "A resetting strike is set from the rate of the period before.", choices=RESETS
    )
    above: tuple[float, ...] = setting(
        (0.25, 1.0, 2.0),
        "Caps above last",
        "One or more caps, in percentage points over the last rate.",
        unit="% points",
        bounds=(-10, 20),
        when=_CAPPED,
    )
    strike: float | None = setting(None, "Or a cap at", "A fixed cap as a level.", unit="%", blank="", when=_CAPPED)
    below: tuple[float, ...] = setting(
        (0.5,),
        "Floors below last",
        "One or more floors, in percentage points under the last rate. A collar has one.",
        unit="% points",
        bounds=(-10, 20),
        when=_FLOORED,
    )
    floor_strike: float | None = setting(
        None, "Or a floor at", "A fixed floor as a level.", unit="%", blank="", when=_FLOORED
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


@dataclass(frozen=True, eq=False)
class Contract:
    """Strikes are margins, in points over the last rate. A resetting contract is the same contract on the move."""

    terms: Terms
    last: float
    margins: Floats  # of the caps; or for a floor, of the floors
    floor_margin: float  # of a collar

    @property
    def kind(self) -> str:
        return self.terms.contract

    @property
    def resetting(self) -> bool:
        return self.terms.reset == "resetting"

    @property
    def base(self) -> float:
        return 0.0 if self.resetting else self.last

    @property
    def axis(self) -> str:
        return "above_pct" if self.resetting else "strike_pct"

    def payoff(self, values: Floats, margins: ArrayLike) -> Floats:
        strikes = self.base + np.asarray(margins) / 100
        return payoff(
            self.kind, values, strikes, strikes if self.kind == "floor" else self.base + self.floor_margin / 100
        )

    def notionals(self, periods: int, per_year: int) -> Floats:
        return self.terms.notional * outstanding(self.terms.amortisation, periods, self.last / per_year)

    def possible(self, margins: Floats) -> Array:
        return (margins >= self.floor_margin - 1e-12) | (self.kind != "collar")

    def ladder(self) -> Floats:
        away = -1 if self.kind == "floor" else 1
        margins = away * np.linspace(min(0, *away * self.margins), max(1, *away * self.margins) * 1.25, 101)
        return np.sort(margins[self.possible(margins)])

    def name(self, margin: float) -> str:
        own = [self.floor_margin] * (self.kind == "collar") + [margin]
        if self.resetting:
            return f"{KINDS[self.kind]} at {' to '.join(f'{m:+.3g}' for m in own)} points"
        return f"{KINDS[self.kind]} at {' to '.join(f'{100 * self.last + m:z.2f}%' for m in own)}"

    def columns(self, margins: Floats) -> tuple[Column, Column]:
        strike = f"{'Floor' if self.kind == 'floor' else 'Cap'}{' at first' * self.resetting} (%)"
        return (
            column("above_pct", "Above the last rate (% points)", margins, 2),
            column("strike_pct", strike, percent(self.last + margins / 100), 2),
        )


def contract_of(terms: Terms, last: float) -> Contract:
    margins = {"strike": np.array(terms.above, dtype=float), "floor_strike": -np.array(terms.below, dtype=float) + 0.0}
    for name, listed, kinds in (("strike", "above", _CAPPED), ("floor_strike", "below", _FLOORED)):
        level = getattr(terms, name)
        if terms.contract not in kinds and (level is not None or getattr(terms, listed) != getattr(Terms, listed)):
            text = (
                f"A {terms.contract} has no {kinds[0]}. Choose another contract, or give a {terms.contract}'s strike."
            )
            raise InputError(text, setting=listed if level is None else name)
        if level is None:
            continue
        if terms.reset == "resetting":
            raise InputError("A resetting strike is a margin on the last rate. Clear the level.", setting=name)
        if found := wrong_unit(level, 100 * last, floor=name == "floor_strike"):
            raise InputError(f"A {kinds[0]} at {found[0]}. Give it in percent.", setting=name, suggestion=found[1])
        margins[name] = np.array([level - 100 * last])
    caps, floors = margins.values()
    if terms.contract == "collar" and (len(floors) > 1 or caps.min() < floors[0]):
        raise InputError("A collar has one floor, at or under its cap.", setting="below")
    return Contract(terms, last, floors if terms.contract == "floor" else caps, float(floors[0]))
