"""A points table, which is all that scoring needs.

`Scorecard` is public. What only the application needs of it is in the functions below, to keep it out of the API.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, listing
from ratesdesk.quant.credit._bins import Bins
from ratesdesk.quant.credit._variable import Variable

_FEWEST_STEPS_TO_DOUBLE = 15  # rounded points must have this many steps in a doubling of the odds


@dataclass(frozen=True)
class Scale:
    """`score` stands for good odds of `odds` to 1, and `doubling` more points double the odds."""

    score: float = 600.0
    odds: float = 50.0
    doubling: float = 20.0

    def __post_init__(self) -> None:
        if not (self.odds > 0 and self.doubling > 0):
            raise InputError("The odds and the points that double them must be above zero.")

    @property
    def slope(self) -> float:
        """The points for one unit of log odds."""
        return self.doubling / math.log(2)

    @property
    def even(self) -> float:
        """The score at even odds."""
        return self.score - self.slope * math.log(self.odds)

    @property
    def decimals(self) -> int:
        """The decimals of points. They are whole numbers, unless the scale is too coarse for that."""
        return max(math.ceil(math.log10(_FEWEST_STEPS_TO_DOUBLE / self.doubling)), 0)

    def probability(self, scores: ArrayLike) -> Floats:
        """The probability of default at each score, as a decimal."""
        return scipy.special.expit((self.even - np.asarray(scores)) / self.slope)


@dataclass(frozen=True)
class Scorecard:
    """A points table, as `fit_scorecard` returns it. A higher score is safer.

    A score is `base` plus the points of each variable's bin. A value unseen in development gets 0: the average.

    Attributes:
        bins: The bins of each variable that is used. Each has the variable's `name`, and `labels()`.
        points: For each of those variables, the points of each bin.
        base: The points that every applicant starts with.
        scale: The odds that a score stands for. By default 600 is 50 good to 1 bad, and 20 more points double that.

    Example:
        >>> card = fit_scorecard({"Job": ["office"] * 50 + ["none"] * 50}, [0] * 45 + [1] * 5 + [0, 1] * 25)
        >>> card.probability({"Job": ["office", "none"]}).round(1)
        array([0.1, 0.5])
    """

    bins: tuple[Bins, ...]
    points: tuple[tuple[float, ...], ...]
    base: float
    scale: Scale = Scale()

    def score(self, columns: Mapping[str, ArrayLike]) -> Floats:
        """Each applicant's score, in points.

        Args:
            columns: A dictionary of arrays, or a pandas DataFrame, with every variable that the scorecard uses.
        """
        missing = [bins.name for bins in self.bins if bins.name not in columns]
        if missing:
            raise InputError(f"The scorecard needs the column {listing(missing, 20)}.")
        places = []
        for bins in self.bins:
            variable = Variable.of(bins.name, columns[bins.name], as_text=bins.categories is not None)
            places.append(bins.place(variable))
        return total_scores(self, places)

    def probability(self, columns: Mapping[str, ArrayLike]) -> Floats:
        """Each applicant's probability of default, as a decimal. `columns` are as for `score`.

        It follows from the rounded score, so that every export can give the same.
        """
        return self.scale.probability(self.score(columns))


def points_at(bin_points: Sequence[float], places: Array) -> Floats:
    """One variable's points for applicants in those bins. An unseen value, in bin −1, gets 0."""
    return np.append(bin_points, 0.0)[places]


def total_scores(card: Scorecard, places: Sequence[Array]) -> Floats:
    """The scores of applicants whose bins are known. `places` has an array for each of the scorecard's variables."""
    points = sum(points_at(bin_points, bins) for bin_points, bins in zip(card.points, places, strict=True))
    return np.round(points + np.float64(card.base), card.scale.decimals)
