"""The terms of one contract on an administered rate, as typed and as priced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.analyses.caps._strikes import doubtful_level, margin_warnings, wrong_unit
from ratesdesk.core import Array, Column, Floats, InputError, Note, Settings, column, info, percent, setting, warning
from ratesdesk.quant.caps import AMORTISATIONS, KINDS, outstanding, payoff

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


@dataclass(frozen=True, eq=False)
class Contract:
    """Strikes are margins, in points over the last rate. A resetting contract is the same contract on the move."""

    terms: Terms
    last: float
    margins: Floats  # of the caps; or for a floor, of the floors
    floor_margin: float  # of a collar
    notes: tuple[Note, ...] = ()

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

    @cached_property
    def decimals(self) -> int:
        """Enough to show an eighth of a point, and to tell every strike from the others."""
        strikes = 100 * self.base + self.margins
        shown = np.append(strikes, [100 * self.base + self.floor_margin] * (self.kind == "collar"))
        least = 2 if np.allclose(shown, shown.round(2), rtol=0, atol=1e-9) else 3
        return next((n for n in range(least, 9) if len({f"{own:z.{n}f}" for own in strikes}) == len(strikes)), 9)

    def name(self, margin: float) -> str:
        own = [self.floor_margin] * (self.kind == "collar") + [margin]
        if self.resetting:
            return f"{KINDS[self.kind]} at {' to '.join(f'{round(m, self.decimals):+z.12g}' for m in own)} points"
        return f"{KINDS[self.kind]} at {' to '.join(f'{100 * self.last + m:z.{self.decimals}f}%' for m in own)}"

    def columns(self, margins: Floats) -> tuple[Column, Column]:
        strike = f"{'Floor' if self.kind == 'floor' else 'Cap'}{' at first' * self.resetting} (%)"
        return (
            column("above_pct", "Above the last rate (% points)", margins, self.decimals),
            column("strike_pct", strike, percent(self.last + margins / 100), self.decimals),
        )


def contract_of(terms: Terms, last: float) -> Contract:
    margins = {"strike": np.array(terms.above, dtype=float), "floor_strike": -np.array(terms.below, dtype=float) + 0.0}
    notes: list[Note] = []
    for name, listed, kinds in (("strike", "above", _CAPPED), ("floor_strike", "below", _FLOORED)):
        level = getattr(terms, name)
        if terms.contract not in kinds and (level is not None or getattr(terms, listed) != getattr(Terms, listed)):
            text = (
                f"A {terms.contract} has no {kinds[0]}. Choose another contract, or give a {terms.contract}'s strike."
            )
            raise InputError(text, setting=listed if level is None else name)
        if level is None:
            given, firsts = margins[name], np.unique(margins[name].round(8), return_index=True)[1]
            margins[name] = given[np.sort(firsts)]
            notes += [info(f"A {kinds[0]} that is listed twice was priced once.", listed)] * (len(firsts) < len(given))
            notes += margin_warnings(getattr(terms, listed), listed)
            if (
                terms.reset == "resetting"
                and terms.contract in kinds
                and (most := max(getattr(terms, listed))) >= max(100 * last, 3)
            ):
                notes.append(
                    warning(
                        f"A resetting {kinds[0]} is a margin on the last rate, and {most:g} looks like a level.", listed
                    )
                )
            continue
        if terms.reset == "resetting":
            raise InputError("A resetting strike is a margin on the last rate. Clear the level.", setting=name)
        if found := wrong_unit(level, 100 * last, floor=name == "floor_strike"):
            raise InputError(f"A {kinds[0]} at {found[0]}. Give it in percent.", setting=name, suggestion=found[1])
        if why := doubtful_level(level, 100 * last):
            notes.append(warning(f"A {kinds[0]} at {why}.", name))
        # The margins always have a value, so only a changed one shows that both were asked for.
        say = info if getattr(terms, listed) == getattr(Terms, listed) else warning
        notes.append(
            say(f"The {kinds[0]} level was used, and the {kinds[0]}s {listed} the last rate were not.", listed)
        )
        margins[name] = np.array([level - 100 * last])
    caps, floors = margins.values()
    if terms.contract == "collar" and (len(floors) > 1 or caps.min() < floors[0]):
        raise InputError("A collar has one floor, at or under its cap.", setting="below")
    if terms.budget and abs(terms.budget) < 1:
        text = f"A budget of {terms.budget:g} bp a year is tiny. If that is percent, give {100 * terms.budget:g}."
        notes.append(warning(text, "budget"))
    return Contract(terms, last, floors if terms.contract == "floor" else caps, float(floors[0]), tuple(notes))
