"""The terms of a cap, floor or collar on a market rate, as they are typed."""

import datetime
from dataclasses import dataclass

from ratesdesk.core import DAY_COUNTS, Settings, setting
from ratesdesk.quant.caps import AMORTISATIONS, KINDS, ROLLS

_MONTHS = {"1M": 1, "3M": 3, "6M": 6, "12M": 12}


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
        "3M", "Rate", "The tenor of the capped rate, and of each period.", choices={tenor: tenor for tenor in _MONTHS}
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

    @property
    def months(self) -> int:
        """The length of a period."""
        return _MONTHS[self.index]
