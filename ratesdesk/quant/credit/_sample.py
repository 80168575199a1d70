"""Applicants with known outcomes, and ways to divide them."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Floats, InputError
from ratesdesk.quant.credit._counts import Counts
from ratesdesk.quant.credit._variable import Variable

SEARCH_ROWS = 30_000  # choices are searched and cross-validated on no more
_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Sample:
    """The variables of some applicants, whether each defaulted, and their sampling weights if those differ."""

    variables: list[Variable]
    bad: Array
    weights: Floats | None = None

    def __post_init__(self) -> None:
        columns = [variable.values for variable in self.variables]
        if self.weights is not None:
            columns.append(self.weights)
        if any(column.shape != self.bad.shape for column in columns):
            raise InputError("Every column needs one value for each outcome.")
        if self.weights is not None and not (np.isfinite(self.weights) & (self.weights > 0)).all():
            raise InputError("Weights must be numbers above zero.")
        if self.variables and (self.bad.all() or not self.bad.any()):
            raise InputError("There must be both good and bad applicants.")

    def __len__(self) -> int:
        return len(self.bad)

    @property
    def by_name(self) -> dict[str, Variable]:
        return {variable.name: variable for variable in self.variables}

    @property
    def bad_rate(self) -> float:
        return float(np.average(self.bad, weights=self.weights))

    @property
    def relative_weights(self) -> Floats:
        """The weights, scaled to a mean of 1."""
        return np.ones(len(self)) if self.weights is None else self.weights / self.weights.mean()

    def counts(self, places: Array, size: int) -> Counts:
        """Counts the applicants into `size` bins. `places` has each applicant's bin, or −1 for none."""
        return Counts.of(places, size, self.bad, self.weights)

    def outcomes(self, rows: Array) -> "Sample":
        """Those rows without their variables, which are costly to copy."""
        return Sample([], self.bad[rows], None if self.weights is None else self.weights[rows])

    def take(self, rows: Array) -> "Sample":
        outcomes = self.outcomes(rows)
        return Sample([variable.take(rows) for variable in self.variables], outcomes.bad, outcomes.weights)

    def search_rows(self, seed: int) -> Array:
        """The rows on which choices are made: all of them, or a random `SEARCH_ROWS` with the same bad rate."""
        if len(self) <= SEARCH_ROWS:
            return np.arange(len(self))
        return np.flatnonzero(stratified(self.bad, SEARCH_ROWS / len(self), seed))


def stratified(bad: Array, share: float, seed: int) -> Array:
    """A mask that picks that share of each class at random, and at least one of each."""
    rng = np.random.default_rng(seed)
    chosen = np.zeros(len(bad), dtype=bool)
    for rows in (np.flatnonzero(bad), np.flatnonzero(~bad)):
        chosen[rng.choice(rows, max(round(share * len(rows)), 1), replace=False)] = True
    return chosen


def folds(bad: Array, seed: int) -> list[Array]:
    """For each fold of a cross-validation, a mask of the applicants that it holds out. Classes are spread evenly."""
    fold_count = min(_FOLDS, len(bad))
    shuffled = np.random.default_rng(seed).permutation(len(bad))
    by_class = shuffled[np.argsort(bad[shuffled], kind="stable")]
    fold_of = np.empty(len(bad), dtype=int)
    fold_of[by_class] = np.arange(len(bad)) % fold_count
    return [fold_of == fold for fold in range(fold_count)]
