"""Testing each series of a history for unit roots, and dating its breaks."""

from dataclasses import dataclass

import numpy as np
import scipy

from ratesdesk.analyses.calibration._series_input import explained, step_of, unbroken
from ratesdesk.core import (
    InputError,
    Note,
    Progress,
    RateHistory,
    Settings,
    percent,
    setting,
    warning,
)
from ratesdesk.quant import narayan_popp
from ratesdesk.quant.breaks import MODELS, BreakTest, UnitRootTest, unit_root_tests

DATING_MODEL = "M1"


@dataclass(frozen=True)
class BreakSettings(Settings):
    max_lags: int = setting(8, "Most lags", "The most lagged changes that a test may use.", bounds=(0, 60))
    trim: float = setting(
        0.1, "Trim", "The share of dates at each end in which no break is looked for.", bounds=(0, 0.45)
    )


@dataclass(frozen=True, eq=False)
class SeriesTests:
    rates: RateHistory  # one series
    breaks: dict[str, BreakTest]
    classical: list[UnitRootTest]

    @property
    def name(self) -> str:
        return self.rates.names[0]

    @property
    def last(self) -> tuple[bool, np.datetime64, np.datetime64]:
        """Whether a break is beyond chance; and the dates on either side of the last such, or else of the last."""
        test = self.breaks[DATING_MODEL]
        clear, row = max((stands_out(test, number), row) for number, row in enumerate(test.breaks, 1))
        return clear, self.rates.dates[row], self.rates.dates[row + 1]

    def reverts(self, terms: str) -> bool:
        return any(own.stationary for own in self.classical if (own.test, own.terms) == ("ADF", terms))


def find_breaks(
    rates: RateHistory, settings: BreakSettings, progress: Progress, *, whole: bool = True
) -> tuple[list[SeriesTests], list[Note]]:
    """A series that cannot be tested is named, and does not stop the others. Without `whole`, only dates are found."""
    step_of(rates)
    tested, notes, refusals = [], [], []
    for position, name in enumerate(rates.names):
        progress.update(position / len(rates.names), "Testing")
        own, gaps = unbroken(rates, position)
        values = percent(own.values[:, 0])
        try:
            models = MODELS if whole else [DATING_MODEL]
            breaks = {
                model: narayan_popp(values, model, max_lags=settings.max_lags, trim=settings.trim) for model in models
            }
            tested.append(SeriesTests(own, breaks, unit_root_tests(values, settings.max_lags) if whole else []))
            notes += gaps
        except InputError as error:
            refusals.append(explained(InputError(f"{name} cannot be tested. {error}", setting=error.setting), gaps))
    if not tested:
        raise refusals[0]
    return tested, [*(warning(str(own)) for own in refusals), *notes]


def stands_out(test: BreakTest, number: int) -> bool:
    """Whether the jump is larger than the largest of that many normal ones would be, at 5%."""
    return bool(
        abs(test.t_ratios[test.terms.index(f"impulse_{number}")]) > -scipy.special.ndtri(0.025 / test.candidates)
    )
