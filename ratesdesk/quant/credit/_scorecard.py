"""A points table, which is all that scoring needs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, listing
from ratesdesk.quant.credit._bins import Bins, Variable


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
        return self.doubling / math.log(2)

    @property
    def even(self) -> float:
        """The score at even odds."""
        return self.score - self.slope * math.log(self.odds)

    @property
    def decimals(self) -> int:
        """Of points: whole numbers, unless the scale is too coarse for them."""
        return max(math.ceil(math.log10(15 / self.doubling)), 0)

    def probability(self, scores: ArrayLike) -> Floats:
        return scipy.special.expit((self.even - np.asarray(scores)) / self.slope)


@dataclass(frozen=True)
class Scorecard:
    """A score is `base` plus the points of each variable's bin. A value unseen in development gets 0: the average."""

    bins: tuple[Bins, ...]
    points: tuple[tuple[float, ...], ...]
    base: float
    scale: Scale = Scale()

    def score(self, columns: Mapping[str, ArrayLike]) -> Floats:
        """`columns` may be a dictionary of arrays, or a pandas DataFrame."""
        if missing := [own.name for own in self.bins if own.name not in columns]:
            raise InputError(f"The scorecard needs the column {listing(missing, 20)}.")
        variables = (Variable.of(own.name, columns[own.name], as_text=own.categories is not None) for own in self.bins)
        return self._total([bins.place(own) for bins, own in zip(self.bins, variables, strict=True)])

    def probability(self, columns: Mapping[str, ArrayLike]) -> Floats:
        """Of default. It follows from the score, so that every export can give the same."""
        return self.scale.probability(self.score(columns))

    def _points(self, variable: int, places: Array) -> Floats:
        return np.append(self.points[variable], 0.0)[places]

    def _total(self, places: Sequence[Array]) -> Floats:
        return np.round(
            sum(self._points(*own) for own in enumerate(places)) + np.float64(self.base), self.scale.decimals
        )

    def _plain(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def _from_plain(cls, plain: Mapping[str, Any]) -> "Scorecard":
        bins, points = tuple(map(Bins.from_plain, plain["bins"])), tuple(map(tuple, plain["points"]))
        return cls(bins, points, plain["base"], Scale(**plain["scale"]))
