"""Applicants with known outcomes, ways to divide them, and the columns that no model may use."""

import re
from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Floats, InputError
from ratesdesk.quant.credit._bins import Counts, Variable

MOST_CATEGORIES = 1_000
_FOLDS = 5
_ID = re.compile(r"(?i)(^|[ _])(id|index|row|rownames|key)$|[a-z](?-i:ID|Id)$")


@dataclass(frozen=True, eq=False)
class Sample:
    variables: list[Variable]
    bad: Array
    weights: Floats | None = None

    def __post_init__(self) -> None:
        others = [own.values for own in self.variables] + ([] if self.weights is None else [self.weights])
        if any(own.shape != self.bad.shape for own in others):
            raise InputError("Every column needs one value for each outcome.")
        if self.weights is not None and not (np.isfinite(self.weights) & (self.weights > 0)).all():
            raise InputError("Weights must be numbers above zero.")
        if self.variables and (self.bad.all() or not self.bad.any()):
            raise InputError("There must be both good and bad applicants.")

    @property
    def bad_rate(self) -> float:
        return float(np.average(self.bad, weights=self.weights))

    def outcomes(self, rows: Array) -> "Sample":
        return Sample([], self.bad[rows], None if self.weights is None else self.weights[rows])

    def take(self, rows: Array) -> "Sample":
        own = self.outcomes(rows)
        return Sample([variable.take(rows) for variable in self.variables], own.bad, own.weights)

    def some_rows(self, most: int, seed: int) -> Array:
        """All of them, or a random `most` with the same bad rate."""
        if len(self.bad) <= most:
            return np.arange(len(self.bad))
        return np.flatnonzero(stratified(self.bad, most / len(self.bad), seed))


def stratified(bad: Array, share: float, seed: int) -> Array:
    """True for that share of each class."""
    rng, chosen = np.random.default_rng(seed), np.zeros(len(bad), dtype=bool)
    for rows in (np.flatnonzero(bad), np.flatnonzero(~bad)):
        chosen[rng.choice(rows, max(round(share * len(rows)), 1), replace=False)] = True
    return chosen


def folds(bad: Array, seed: int) -> Array:
    """Each applicant's fold, with the classes spread evenly."""
    order, parts = np.random.default_rng(seed).permutation(len(bad)), np.empty(len(bad), dtype=int)
    parts[order[np.argsort(bad[order], kind="stable")]] = np.arange(len(bad)) % min(_FOLDS, len(bad))
    return parts


def screen(variable: Variable, bad: Array) -> str:
    """Why no model may use it, or nothing."""
    values, rows = variable.values, len(bad)
    if variable.categories is not None:
        counts = Counts.of(values, len(variable.categories) + 1, bad, None)
        if (kinds := np.count_nonzero(counts.total)) > max(rows / 2, 20):
            return f"has {kinds:,} different values in {rows:,} rows, like a row id"
        if kinds > MOST_CATEGORIES:
            return f"has {kinds:,} categories, and {MOST_CATEGORIES:,} is the most. Group them first"
        mixed = np.minimum(counts.good, counts.bad).sum()
        separates = mixed <= 0.01 * min(counts.good.sum(), counts.bad.sum())
    else:
        if np.isinf(values).any():
            return "has an infinite value"
        few = values[:5_000]
        counted = len(few) > 20 and len(np.unique(few)) == len(few) and (few == np.round(few)).all()
        if counted and (_ID.search(variable.name) or np.ptp(values) == rows - 1 or (np.diff(values) > 0).all()):
            return "has a different whole number in every row, like a row id"
        # A glance at some rows clears nearly every column.
        separates = all(_separates(values[::stride], bad[::stride]) for stride in (1 + rows // 5_000, 1))
    return "separates bad from good perfectly, so it is the target or follows from it" * bool(separates)


def _separates(values: Floats, bad: Array) -> bool:
    blank = np.isnan(values)
    good, defaulted = values[~blank & ~bad], values[~blank & bad]
    if not len(good) or not len(defaulted):  # only one class has values: does being blank tell the rest?
        return len(np.unique(bad[blank])) <= 1
    apart = good.max() < defaulted.min() or defaulted.max() < good.min()
    return bool(apart and blank.mean() < 0.5)  # a copy of the target with some blanks is still a copy
