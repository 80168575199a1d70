"""The premium of one cap, floor or collar on an administered rate (Beran and Ocker, eq. 5).

Rates and premiums are decimals a year. A margin is a strike as the desk quotes it, in percentage points over the last
rate. A period's weight is the money that a rate of 1 pays in it: its notional, accrual and discount factor multiplied.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.quant.caps._contracts import outstanding, payoff
from ratesdesk.quant.caps._forecast import Forecast, underlying
from ratesdesk.quant.caps._phase_lengths import LengthFit
from ratesdesk.quant.caps._renewal import StepPaths, exact_forecast
from ratesdesk.quant.caps._renewal_fit import RenewalFit, resampled

_INTERVAL_PERCENTILES = (5, 95)
_DEEP_IN_THE_MONEY = 20  # percentage points past every outcome, where the search for a strike stops


@dataclass(frozen=True, eq=False)
class AdministeredContract:
    """A contract at one or more strikes. A resetting one is the same contract on the move, in place of the level."""

    kind: str  # a key of KINDS
    resetting: bool
    last_rate: float
    margins: Floats  # of the caps or, for a floor, of the floors
    floor_margin: float  # of a collar's floor
    notional: float
    amortisation: str

    @property
    def base(self) -> float:
        """What a margin is added to, to give a strike on the level or on the move."""
        return 0.0 if self.resetting else self.last_rate

    @property
    def cheaper_direction(self) -> int:
        """The sign of a change of margin that lowers the premium."""
        return -1 if self.kind == "floor" else 1

    @property
    def fixed_floors(self) -> Floats:
        """The strikes of its floors, where they are levels."""
        if self.resetting or self.kind == "cap":
            return np.array([])
        margins = self.margins if self.kind == "floor" else np.array([self.floor_margin])
        return self.last_rate + margins / 100

    def allows(self, margins: Floats) -> Array:
        """Say which margins make a contract: a collar's cap cannot be under its floor."""
        return (margins >= self.floor_margin - 1e-12) | (self.kind != "collar")

    def payoff(self, outcomes: Floats, margins: ArrayLike) -> Floats:
        """Return what the bank pays at those levels or moves, which broadcast against the margins."""
        strikes = self.base + np.asarray(margins) / 100
        floor = strikes if self.kind == "floor" else self.base + self.floor_margin / 100
        return payoff(self.kind, outcomes, cap=strikes, floor=floor)

    def weights(self, discounts: Floats, per_year: int) -> Floats:
        """Return the weight of each period, for a term of as many periods as there are discount factors."""
        notionals = self.notional * outstanding(self.amortisation, len(discounts), self.last_rate / per_year)
        return notionals * discounts / per_year

    def path_costs(self, paths: StepPaths, weights: Floats) -> list[Floats]:
        """Return, for each of its margins, the money that the contract costs on each path."""
        outcomes = paths.moves if self.resetting else paths.rates
        return [weights @ self.payoff(outcomes, margin) for margin in self.margins]


class TermLaw(NamedTuple):
    """The distribution of the level, or of the move, averaged over a contract's periods with their weights."""

    outcomes: Floats
    chances: Floats  # (outcomes), or (resamples, outcomes) from a bootstrap

    @classmethod
    def of(cls, forecast: Forecast, resetting: bool, weights: Floats) -> "TermLaw":
        """Average the first periods of a forecast, as many as there are weights."""
        law = underlying(forecast, resetting)
        return cls(law.rates, weights @ law.probabilities[: len(weights)] / weights.sum())

    def premiums(self, contract: AdministeredContract, margins: Floats) -> Floats:
        return self.chances @ contract.payoff(self.outcomes[:, None], margins)

    def chance_of_paying(self, contract: AdministeredContract, margins: Floats) -> Floats:
        return self.chances @ (contract.payoff(self.outcomes[:, None], margins) > 1e-12)


def bootstrap_term_law(
    fit: RenewalFit,
    *,
    length_law: LengthFit,
    resetting: bool,
    weights: Floats,
    resamples: int,
    seed: int,
    progress: Progress,
) -> TermLaw:
    """Return the laws of models that are estimated again on simulated histories, for pricing any strike."""
    rng = np.random.default_rng([seed, 1])  # apart from the stream that the same seed gives for paths
    laws = []
    for resample in range(resamples):
        progress.update(resample / resamples, "Resampling")
        forecast = exact_forecast(resampled(fit, length_law, rng), len(weights), progress.quiet())
        laws.append(TermLaw.of(forecast, resetting, weights))
    return TermLaw(laws[0].outcomes, np.array([law.chances for law in laws]))


class Premiums(NamedTuple):
    """Each array has a value for each margin."""

    margins: Floats
    rates: Floats
    amounts: Floats  # the same in money, paid at once
    low: Floats  # the 90% bootstrap interval of the rates; NaN where there was no bootstrap
    high: Floats
    paying_share: Floats  # the expected share of the periods in which the bank pays


def price_margins(
    contract: AdministeredContract, margins: Floats, forecast: Forecast, weights: Floats, bootstrap: TermLaw | None
) -> Premiums:
    """Price the contract exactly at each of those margins."""
    rates = TermLaw.of(forecast, contract.resetting, weights).premiums(contract, margins)
    unweighted = TermLaw.of(forecast, contract.resetting, np.ones(len(weights)))
    if bootstrap is None:
        low = high = np.full(len(margins), np.nan)
    else:
        low, high = np.percentile(bootstrap.premiums(contract, margins), _INTERVAL_PERCENTILES, axis=0)
    return Premiums(
        margins=margins,
        rates=rates,
        amounts=rates * weights.sum(),
        low=low,
        high=high,
        paying_share=unweighted.chance_of_paying(contract, margins),
    )


class BudgetSearch(NamedTuple):
    margin: float | None  # None if no strike costs the budget
    cheapest_bp: float  # the range of the premiums over all strikes, in basis points a year
    dearest_bp: float


def search_for_budget(contract: AdministeredContract, law: TermLaw, budget_bp: float) -> BudgetSearch:
    """Find the margin whose premium is the budget. A premium falls steadily as its strike moves away."""
    reachable = (100 * (law.outcomes[law.chances > 1e-12] - contract.base)).tolist()
    lowest, highest = reachable[0], reachable[-1]
    if contract.kind == "cap":
        dearest, cheapest = lowest - _DEEP_IN_THE_MONEY, highest
    elif contract.kind == "floor":
        dearest, cheapest = highest + _DEEP_IN_THE_MONEY, lowest
    else:
        dearest, cheapest = contract.floor_margin, max(highest, contract.floor_margin)

    def excess_bp(margin: float) -> float:
        return float(1e4 * law.premiums(contract, np.array([margin]))[0]) - budget_bp

    margin = None
    if excess_bp(dearest) >= 0 > excess_bp(cheapest):
        margin = scipy.optimize.brentq(excess_bp, dearest, cheapest, xtol=1e-12)
    return BudgetSearch(margin, cheapest_bp=excess_bp(cheapest) + budget_bp, dearest_bp=excess_bp(dearest) + budget_bp)
