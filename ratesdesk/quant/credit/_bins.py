"""A variable's values, its bins, and what they say about default (Vojtek, eqs. 3.1 and 3.2)."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, listing

UNSEEN = -1  # the bin of a value that development did not have
SMOOTHING = 0.5  # applicants of each class, added to a bin that has none of one


class Variable(NamedTuple):
    """Numbers with NaN for a blank; or positions among `categories`, with their count for a blank."""

    name: str
    values: Array
    categories: tuple[str, ...] | None = None

    @classmethod
    def of(cls, name: str, values: ArrayLike, *, as_text: bool = False) -> "Variable":
        given = np.asarray(values)
        if given.dtype.kind in "fiub" and not as_text:
            return cls(name, np.asarray(given, dtype=float))
        cells = given.tolist()
        texts = {cell: _text(cell) for cell in set(cells)}
        categories = tuple(sorted(set(texts.values()) - {""}))
        places = {text: number for number, text in enumerate((*categories, ""))}
        return cls(name, np.array([places[texts[cell]] for cell in cells], dtype=np.int32), categories)

    def take(self, rows: Array | slice) -> "Variable":
        return self._replace(values=self.values[rows])


def _text(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip(" ")
    # Programs spell truth values and whole codes differently, and must still agree on the category.
    return text.upper() if text.casefold() in ("true", "false") else re.sub(r"^(-?\d+)\.0$", r"\1", text)


def exact(number: float) -> str:
    """The shortest text that reads back as the number."""
    return repr(float(number) + 0.0).removesuffix(".0")


def round_cut(below: float, above: float) -> float:
    """The roundest number over `below` and at most `above`, so that labels are short and exports exact."""
    if below < 0 <= above:
        return 0.0
    first = -math.ceil(math.log10(max(abs(below), abs(above))))
    middle, top = float(below / 2 + above / 2), float(above)
    tries = (round(own, decimals) for decimals in range(first, first + 17) for own in (middle, top))
    return next((own for own in tries if below < own <= above), top)


@dataclass(frozen=True)
class Bins:
    """Values fall into pieces, and `groups` gives each piece's bin.

    The pieces of a number are the ranges between its `cuts`, which hold their lower ends, and then its `special` codes.
    Those of a text are its `categories`. The last piece is the blank.
    """

    name: str
    groups: tuple[int, ...]
    cuts: tuple[float, ...] = ()
    special: tuple[float, ...] = ()
    categories: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        pieces = len(self.cuts) + 1 + len(self.special) if self.categories is None else len(self.categories)
        numbers = np.array([*self.cuts, *self.special], dtype=float)
        if len(self.groups) != pieces + 1 or not np.isfinite(numbers).all() or (np.diff(self.cuts) <= 0).any():
            raise InputError(f"The bins of {self.name} need rising cuts, and a group for each piece.", setting="bins")
        order = {own: number for number, own in enumerate(dict.fromkeys(g for g in self.groups if g != UNSEEN))}
        object.__setattr__(self, "groups", tuple(order.get(own, UNSEEN) for own in self.groups))

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Bins":
        return cls(**{name: tuple(own) if isinstance(own, list) else own for name, own in plain.items()})  # type: ignore[arg-type]

    def __len__(self) -> int:
        return max(self.groups) + 1

    def pieces(self, variable: Variable) -> Array:
        """Each value's piece; −1 for a category that has none."""
        if (variable.categories is None) != (self.categories is None):
            raise InputError(
                f"{self.name} must hold {'numbers' if self.categories is None else 'text'}.", setting="bins"
            )
        if variable.categories is not None:
            known = {text: number for number, text in enumerate((*(self.categories or ()), ""))}
            return np.array([known.get(own, -1) for own in (*variable.categories, "")])[variable.values]
        from ratesdesk.quant.credit._kernels import locate

        return locate(variable.values, np.array(self.cuts, dtype=float), np.array(self.special, dtype=float))

    def place(self, variable: Variable) -> Array:
        return np.array([*self.groups, UNSEEN], dtype=np.int16)[self.pieces(variable)]

    def piece_labels(self) -> list[str]:
        if self.categories is not None:
            return [*self.categories, "Blank"]
        edges = [exact(own) for own in self.cuts]
        inner = [f"{low} to under {high}" for low, high in pairwise(edges)]
        ranges = [f"Under {edges[0]}", *inner, f"{edges[-1]} or more"] if edges else ["Any number"]
        return [*ranges, *(f"Code {exact(own)}" for own in self.special), "Blank"]

    def labels(self) -> list[str]:
        pieces = list(zip(self.piece_labels(), self.groups, strict=True))
        return [listing((text for text, own in pieces if own == number), 12, "or") for number in range(len(self))]

    def tidied(self) -> "Bins":
        """Without cuts inside a bin."""
        kept = [i for i in range(len(self.cuts)) if self.groups[i] != self.groups[i + 1]]
        groups = (*(self.groups[i] for i in kept), *self.groups[len(self.cuts) :])
        return replace(self, cuts=tuple(self.cuts[i] for i in kept), groups=groups)

    def regrouped(self, groups: Iterable[int]) -> "Bins":
        return replace(self, groups=tuple(map(int, groups))).tidied()

    def merged(self, numbers: Sequence[int]) -> "Bins":
        return self.regrouped(numbers[0] if own in numbers else own for own in self.groups)

    def with_piece_in(self, piece: int, number: int) -> "Bins":
        """A `number` past the last makes a new bin."""
        return self.regrouped((*self.groups[:piece], number, *self.groups[piece + 1 :]))

    def with_codes(self, codes: Sequence[float]) -> "Bins":
        """Those that it lacks get bins of their own."""
        if self.categories is not None:
            return self
        first, special = len(self.cuts) + 1, tuple(dict.fromkeys((*codes, *self.special)))
        known = dict(zip(self.special, self.groups[first:], strict=False))
        groups = (known.get(own, len(self) + number) for number, own in enumerate(special))
        return replace(self, special=special, groups=(*self.groups[:first], *groups, self.groups[-1]))

    def with_cut(self, cut: float) -> "Bins":
        if cut in self.cuts:
            return self
        at = int(np.searchsorted(self.cuts, cut))
        groups = (*self.groups[: at + 1], len(self), *self.groups[at + 1 :])
        return replace(self, cuts=(*self.cuts[:at], cut, *self.cuts[at:]), groups=groups)


class Counts(NamedTuple):
    """The weights of good and bad applicants in each bin. `unit` is the weight of a typical applicant."""

    good: Floats
    bad: Floats
    unit: float = 1.0

    @classmethod
    def of(cls, places: Array, size: int, bad: Array, weights: Floats | None) -> "Counts":
        """`places` of −1 count in no bin."""
        from ratesdesk.quant.credit._kernels import tally

        good, defaulted = tally(places, size, bad, weights)
        return cls(good, defaulted, 1.0 if weights is None else float(weights.mean()))

    def grouped(self, groups: Sequence[int] | Array) -> "Counts":
        good, bad = (np.bincount(np.add(groups, 1), own)[1:].astype(float) for own in self[:2])
        return Counts(good, bad, self.unit)

    @property
    def total(self) -> Floats:
        return self.good + self.bad

    @property
    def bad_rates(self) -> Floats:
        return self.bad / np.where(self.total > 0, self.total, np.nan)

    @property
    def pure(self) -> Array:
        return (self.good == 0) != (self.bad == 0)

    def _shares(self) -> tuple[Floats, Floats]:
        good, bad = ((own + SMOOTHING * self.unit * self.pure) / (own.sum() or 1) for own in self[:2])
        return good, bad

    @property
    def log_odds(self) -> Floats:
        """Of bad over good, against the whole sample's: minus the usual weight of evidence. 0 for an empty bin."""
        good, bad = (np.where(self.total > 0, own, 1) for own in self._shares())
        return np.log(bad / good)

    @property
    def information(self) -> Floats:
        good, bad = self._shares()
        return self.log_odds * (bad - good)
