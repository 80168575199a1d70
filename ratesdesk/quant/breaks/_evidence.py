"""What the tests say of each series: whether it reverts, with or without breaks, and where it last broke."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.core import RateHistory, percent
from ratesdesk.quant.breaks._critical_values import CRITICAL_VALUES, LEVELS_PCT
from ratesdesk.quant.breaks._narayan_popp import BreakTest, narayan_popp
from ratesdesk.quant.breaks._unit_roots import ADF, Terms, UnitRootTest, unit_root_tests
from ratesdesk.quant.numerics import SIGNIFICANCE

DATING_MODEL = "M1"  # the model that dates the breaks, and gives the verdict that allows for them


def strictest_rejection(test: BreakTest) -> int | None:
    """The lowest of 1, 5 and 10 percent at which a unit root is rejected, or None if it stands."""
    levels = zip(LEVELS_PCT, test.critical_values, strict=True)
    return next((level for level, critical in levels if test.statistic < critical), None)


def _rejects_at_5_pct(test: BreakTest) -> bool:
    return test.statistic < test.critical_values[LEVELS_PCT.index(5)]


def beyond_chance(test: BreakTest) -> list[bool]:
    """For each break, whether its jump is larger than the largest of that many normal ones would be, at 5%."""
    limit = -scipy.special.ndtri(SIGNIFICANCE / 2 / test.candidates)
    t_ratios = dict(zip(test.terms, test.t_ratios, strict=True))
    return [bool(abs(t_ratios[f"impulse_{number}"]) > limit) for number in (1, 2)]


class LastBreak(NamedTuple):
    """These sort so that the greatest is the latest clear break, or else the latest of all."""

    clear: bool  # beyond chance
    before: np.datetime64
    after: np.datetime64


@dataclass(frozen=True, eq=False)
class SeriesTests:
    rates: RateHistory  # one series
    breaks: dict[str, BreakTest]  # by model
    classical: list[UnitRootTest]

    @property
    def name(self) -> str:
        return self.rates.names[0]

    @property
    def dating(self) -> BreakTest:
        """The test that dates the breaks."""
        return self.breaks[DATING_MODEL]

    @property
    def last(self) -> LastBreak:
        """The last break that is beyond chance, or else the last."""
        clear, row = max(zip(beyond_chance(self.dating), self.dating.breaks, strict=True))
        return LastBreak(clear=clear, before=self.rates.dates[row], after=self.rates.dates[row + 1])

    def reverts_to(self, terms: Terms) -> bool:
        """Whether ADF, which allows for no break, rejects a unit root at 5%."""
        return any(test.stationary for test in self.classical if test.name == ADF and test.terms == terms)


def examine_series(rates: RateHistory, *, max_lags: int, trim: float, dates_only: bool) -> SeriesTests:
    """Run every test on one series with no gaps, or only the one that dates its breaks. Rates are tested in percent."""
    values = percent(rates.values[:, 0])
    models = [DATING_MODEL] if dates_only else list(CRITICAL_VALUES)
    breaks = {model: narayan_popp(values, model, max_lags=max_lags, trim=trim) for model in models}
    classical = [] if dates_only else unit_root_tests(values, max_lags)
    return SeriesTests(rates, breaks, classical)


@dataclass(frozen=True)
class Reversion:
    """The names of the series that revert in each way, at 5%. Each series is in one of the first four."""

    to_a_level: list[str]  # with no break
    about_a_trend: list[str]  # with no break, but not to a level
    only_with_breaks: list[str]
    never: list[str]
    with_breaks: list[str]  # whether or not they also revert without
    # The (series, model) pairs in which another model rejects a unit root, where the dating model does not.
    dissenting: list[tuple[str, str]]


def reversion_of(tested: Sequence[SeriesTests]) -> Reversion:
    """Sort the series by the simplest account under which each reverts."""
    reversion = Reversion(to_a_level=[], about_a_trend=[], only_with_breaks=[], never=[], with_breaks=[], dissenting=[])
    for series in tested:
        reverts_with_breaks = _rejects_at_5_pct(series.dating)
        if series.reverts_to("level"):
            reversion.to_a_level.append(series.name)
        elif series.reverts_to("trend"):
            reversion.about_a_trend.append(series.name)
        elif reverts_with_breaks:
            reversion.only_with_breaks.append(series.name)
        else:
            reversion.never.append(series.name)

        if reverts_with_breaks:
            reversion.with_breaks.append(series.name)
        else:
            rejecting = [model for model, test in series.breaks.items() if _rejects_at_5_pct(test)]
            reversion.dissenting.extend((series.name, model) for model in rejecting)
    return reversion
