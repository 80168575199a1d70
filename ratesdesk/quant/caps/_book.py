"""A book of contracts on one administered rate: the exact cost of each, and their losses on shared paths."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.quant.caps._contracts import outstanding, payoff
from ratesdesk.quant.caps._forecast import Forecast, moves_of, underlying
from ratesdesk.quant.caps._losses import SHORTFALL_LEVEL, LossDistribution
from ratesdesk.quant.caps._renewal import StepPaths, frequencies
from ratesdesk.quant.simulation import tail_size

_CONTRACTS_IN_A_BATCH = 500


@dataclass(frozen=True, eq=False)
class CapBook:
    """Each array has a value for each contract. Rates are decimals, and times are in periods from the last rate."""

    kinds: Array  # keys of KINDS
    resetting: Array  # whether the strikes are on the move, in place of the level
    notionals: Floats  # outstanding today; negative where the bank bought the contract
    caps: Floats
    floors: Floats
    starts: Floats
    ends: Floats
    repayments: Array  # keys of AMORTISATIONS
    charged: Floats  # the premium, as a rate a year; NaN where it is not given

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def periods(self) -> int:
        """The number of periods until the last contract has ended."""
        return math.ceil(self.ends.max())

    @property
    def has_charge(self) -> Array:
        return np.isfinite(self.charged)

    @property
    def fixed_floors(self) -> Floats:
        """The strikes of its floors, where they are levels."""
        return self.floors[~self.resetting & (self.kinds != "cap")]


class BookValuation(NamedTuple):
    """Amounts are in money. The tail is the worst 2.5% of the paths."""

    annuities: Floats  # for each contract, what a rate of 1 a year pays
    costs: Floats  # for each contract, the exact expected cost
    incomes: Floats  # for each contract, the premiums still to be charged, or its cost if none is given
    tail_costs: Floats  # for each contract, the mean cost in the book's tail; they add up to its shortfall
    expected_payments: Floats  # for each period
    tail_payments: Floats  # for each period
    losses: LossDistribution


class _Batch(NamedTuple):
    """Contracts of one kind, all on the level or all on the move."""

    contracts: Array  # their positions in the book
    resetting: bool
    weights: Floats  # (contracts, periods): what a rate of 1 a year pays
    payoffs: Floats  # (contracts, outcomes): the rate that is paid at each level, or each move

    def costs_by_outcome(self, chances: Floats) -> Floats:
        """Return the expected costs (contracts, outcomes), given the chances (periods, outcomes)."""
        return self.weights @ chances * self.payoffs


class _Exposure:
    """What the book pays on one underlying: the level for its fixed contracts, or the move for its resetting ones.

    A period's payment depends only on that outcome, so the paths need not see each contract.
    """

    def __init__(self, law: Forecast, positions: Array) -> None:
        self.chances = law.probabilities  # (periods, outcomes)
        self.payments = np.zeros_like(self.chances)
        self._positions = positions  # (periods, paths): each path's outcome

    def path_costs(self) -> Floats:
        return np.take_along_axis(self.payments, self._positions, axis=1).sum(axis=0)

    def chances_on(self, paths: Array) -> Floats:
        """Return the frequencies (periods, outcomes) on those paths alone."""
        return frequencies(self._positions[:, paths], self.chances.shape[1])

    def mean_payments(self, chances: Floats) -> Floats:
        return np.sum(self.payments * chances, axis=1)


@dataclass(frozen=True, eq=False)
class BookPricer:
    book: CapBook
    discounts: Floats  # for each of the book's periods
    per_year: int  # periods
    last_rate: float  # at which annuities have level payments

    def expected_cost(self, forecast: Forecast, progress: Progress) -> float:
        """Return the exact expected cost of the whole book."""
        total = 0.0
        for batch in self._batches(forecast, progress):
            total += np.sum(batch.costs_by_outcome(underlying(forecast, batch.resetting).probabilities))
        return total

    def value(self, forecast: Forecast, paths: StepPaths, progress: Progress) -> BookValuation:
        """Value each contract by the forecast, and find the book's losses on paths of the same model."""
        on_level = _Exposure(forecast, paths.level_positions())
        on_move = _Exposure(moves_of(forecast), paths.move_positions())
        annuities = np.zeros(len(self.book))
        costs = np.zeros(len(self.book))
        for batch in self._batches(forecast, progress.part(0, 0.5)):
            exposure = on_move if batch.resetting else on_level
            exposure.payments += batch.weights.T @ batch.payoffs
            annuities[batch.contracts] = batch.weights.sum(axis=1)
            costs[batch.contracts] = batch.costs_by_outcome(exposure.chances).sum(axis=1)

        path_costs = on_level.path_costs() + on_move.path_costs()
        worst_paths = _worst_paths(path_costs)
        tail_levels = on_level.chances_on(worst_paths)
        tail_moves = on_move.chances_on(worst_paths)
        tail_costs = np.zeros(len(self.book))
        for batch in self._batches(forecast, progress.part(0.5, 1)):
            tail_chances = tail_moves if batch.resetting else tail_levels
            tail_costs[batch.contracts] = batch.costs_by_outcome(tail_chances).sum(axis=1)

        incomes = np.where(np.isnan(self.book.charged), costs, self.book.charged * annuities)
        return BookValuation(
            annuities=annuities,
            costs=costs,
            incomes=incomes,
            tail_costs=tail_costs,
            expected_payments=on_level.mean_payments(on_level.chances) + on_move.mean_payments(on_move.chances),
            tail_payments=on_level.mean_payments(tail_levels) + on_move.mean_payments(tail_moves),
            losses=LossDistribution.of(path_costs, expected=costs.sum(), income=incomes.sum()),
        )

    def _batches(self, forecast: Forecast, progress: Progress) -> Iterator[_Batch]:
        """Go through the book a few hundred contracts at a time, which bounds the memory."""
        book = self.book
        done = 0
        for resetting in (False, True):
            outcomes = underlying(forecast, resetting).rates
            for kind in np.unique(book.kinds):
                alike = np.flatnonzero((book.resetting == resetting) & (book.kinds == kind))
                for first in range(0, len(alike), _CONTRACTS_IN_A_BATCH):
                    contracts = alike[first : first + _CONTRACTS_IN_A_BATCH]
                    done += len(contracts)
                    progress.update(done / len(book), "Pricing the book")
                    yield _Batch(
                        contracts=contracts,
                        resetting=resetting,
                        weights=self._weights(contracts),
                        payoffs=payoff(kind, outcomes, book.caps[contracts, None], book.floors[contracts, None]),
                    )

    def _weights(self, contracts: Array) -> Floats:
        """Return notional × accrual × discount (contracts, periods). A period that is partly covered counts in part."""
        book = self.book
        edges = np.arange(len(self.discounts) + 1)
        shares: Floats = np.diff(np.clip(edges, book.starts[contracts, None], book.ends[contracts, None]))
        for contract, contract_shares in zip(contracts.tolist(), shares, strict=True):
            if book.repayments[contract] != "bullet":
                covered = np.flatnonzero(contract_shares)
                contract_shares[covered] = self._amortised(contract, edges[covered[0] : covered[-1] + 2])
        return shares * book.notionals[contracts, None] * (self.discounts / self.per_year)

    def _amortised(self, contract: int, edges: Array) -> Floats:
        """Return the share of the notional that is owed between those edges, summed over time."""
        start = self.book.starts[contract]
        term = self.book.ends[contract] - start
        instalments = math.ceil(term - 0.1) or 1  # a few days over a whole number of periods add none
        owed = outstanding(self.book.repayments[contract], instalments, self.last_rate / self.per_year)
        owed_so_far = np.cumsum([0, *owed, owed[-1]])
        # Its own periods run from its own start, so one of the rate's can straddle two of them.
        since_start = np.clip(edges - start, 0, term)
        return np.diff(np.interp(since_start, np.arange(len(owed_so_far)), owed_so_far))


def _worst_paths(path_costs: Floats) -> Array:
    """Return the paths that the expected shortfall averages."""
    size = tail_size(len(path_costs), SHORTFALL_LEVEL)
    return np.argsort(path_costs, kind="stable")[-size:]
