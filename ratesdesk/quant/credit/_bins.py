"""The bins of one variable: which values each holds, its label, and the edits that a user can make."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ratesdesk.core import Array, InputError, listing
from ratesdesk.quant.credit._variable import Variable

UNSEEN = -1  # the bin of a value that development did not have
_MOST_PIECES_IN_A_LABEL = 12
_DIGITS_OF_A_FLOAT = 17


def exact(number: float) -> str:
    """The shortest text that reads back as the number."""
    return repr(float(number) + 0.0).removesuffix(".0")  # adding zero turns -0 into 0


def round_cut(below: float, above: float) -> float:
    """The roundest number over `below` and at most `above`, so that labels are short and exports exact."""
    if below < 0 <= above:
        return 0.0
    fewest_decimals = -math.ceil(math.log10(max(abs(below), abs(above))))
    middle = float(below / 2 + above / 2)
    for decimals in range(fewest_decimals, fewest_decimals + _DIGITS_OF_A_FLOAT):
        for cut in (round(middle, decimals), round(float(above), decimals)):
            if below < cut <= above:
                return cut
    return float(above)


@dataclass(frozen=True)
class Bins:
    """Values fall into pieces, and `groups` gives each piece's bin.

    The pieces of a number are the ranges between its `cuts`, which hold their lower ends, and then its `special` codes.
    Those of a text are its `categories`. The last piece is the blank. Bins are numbered from 0 in the order of their
    first pieces, and a piece that development did not have is in bin −1.

    For example, `Bins("Age", groups=(0, 1, 0), cuts=(30,))` has the bins "Under 30 or Blank" and "30 or more".
    """

    name: str
    groups: tuple[int, ...]
    cuts: tuple[float, ...] = ()
    special: tuple[float, ...] = ()
    categories: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        filled_pieces = len(self.cuts) + 1 + len(self.special) if self.categories is None else len(self.categories)
        numbers = np.array([*self.cuts, *self.special], dtype=float)
        if len(self.groups) != filled_pieces + 1 or not np.isfinite(numbers).all() or (np.diff(self.cuts) <= 0).any():
            raise InputError(f"The bins of {self.name} need rising cuts, and a group for each piece.", setting="bins")
        if self.cuts and self.categories is not None:
            raise InputError(f"The bins of {self.name} can have cuts or categories, but not both.", setting="bins")
        in_order = dict.fromkeys(group for group in self.groups if group != UNSEEN)
        renumbered = {group: number for number, group in enumerate(in_order)}
        object.__setattr__(self, "groups", tuple(renumbered.get(group, UNSEEN) for group in self.groups))

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Bins":
        """The bins whose fields JSON holds, with lists in place of tuples."""
        fields: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value for name, value in plain.items()
        }
        return cls(**fields)

    def __len__(self) -> int:
        return max(self.groups) + 1

    def pieces(self, variable: Variable) -> Array:
        """Each value's piece, or −1 for a category that has none."""
        if (variable.categories is None) != (self.categories is None):
            contents = "numbers" if self.categories is None else "text"
            raise InputError(f"{self.name} must hold {contents}.", setting="bins")
        if variable.categories is not None:
            piece_of = {category: piece for piece, category in enumerate((*(self.categories or ()), ""))}
            return np.array([piece_of.get(category, -1) for category in (*variable.categories, "")])[variable.values]
        from ratesdesk.quant.credit._kernels import locate

        return locate(variable.values, np.array(self.cuts, dtype=float), np.array(self.special, dtype=float))

    def place(self, variable: Variable) -> Array:
        """Each value's bin, or −1 for a value that development did not have."""
        return np.array([*self.groups, UNSEEN], dtype=np.int16)[self.pieces(variable)]

    def piece_labels(self) -> list[str]:
        """Each piece in words, such as "20 to under 30"."""
        if self.categories is not None:
            return [*self.categories, "Blank"]
        edges = [exact(cut) for cut in self.cuts]
        inner = [f"{low} to under {high}" for low, high in pairwise(edges)]
        ranges = [f"Under {edges[0]}", *inner, f"{edges[-1]} or more"] if edges else ["Any number"]
        return [*ranges, *(f"Code {exact(code)}" for code in self.special), "Blank"]

    def labels(self) -> list[str]:
        """Each bin in words, such as "Under 20 or Blank"."""
        members: list[list[str]] = [[] for _ in range(len(self))]
        for label, group in zip(self.piece_labels(), self.groups, strict=True):
            if group != UNSEEN:
                members[group].append(label)
        return [listing(labels, _MOST_PIECES_IN_A_LABEL, "or") for labels in members]

    def tidied(self) -> "Bins":
        """The same bins, without the cuts that have one bin on both sides."""
        kept = [piece for piece in range(len(self.cuts)) if self.groups[piece] != self.groups[piece + 1]]
        groups = (*(self.groups[piece] for piece in kept), *self.groups[len(self.cuts) :])
        return replace(self, cuts=tuple(self.cuts[piece] for piece in kept), groups=groups)

    def regrouped(self, groups: Iterable[int]) -> "Bins":
        """The same pieces in other bins. `groups` has a number for each piece, and equal numbers share a bin."""
        return replace(self, groups=tuple(map(int, groups))).tidied()

    def merged(self, numbers: Sequence[int]) -> "Bins":
        """These bins, with those that `numbers` lists joined into one."""
        return self.regrouped(numbers[0] if group in numbers else group for group in self.groups)

    def with_piece_in(self, piece: int, number: int) -> "Bins":
        """These bins, with a piece moved to the bin `number`. A number past the last makes a new bin."""
        return self.regrouped((*self.groups[:piece], number, *self.groups[piece + 1 :]))

    def with_codes(self, codes: Sequence[float]) -> "Bins":
        """These bins, with a new bin for each special code that they lack."""
        if self.categories is not None:
            return self
        ranges = range_count(self)
        special = tuple(dict.fromkeys((*codes, *self.special)))
        group_of = dict(zip(self.special, self.groups[ranges:-1], strict=True))
        code_groups = (group_of.get(code, len(self) + number) for number, code in enumerate(special))
        return replace(self, special=special, groups=(*self.groups[:ranges], *code_groups, self.groups[-1]))

    def with_cut(self, cut: float) -> "Bins":
        """These bins, with a range split at `cut`. Its upper part is a new bin."""
        if cut in self.cuts:
            return self
        piece = int(np.searchsorted(self.cuts, cut))
        groups = (*self.groups[: piece + 1], len(self), *self.groups[piece + 1 :])
        return replace(self, cuts=(*self.cuts[:piece], cut, *self.cuts[piece:]), groups=groups)


def range_count(bins: Bins) -> int:
    """How many of the pieces are ranges of numbers. They come first, and text has none."""
    return len(bins.cuts) + 1 if bins.categories is None else 0
