"""Growing a classification tree, and the order in which its branches are pruned (Breiman and others).

scikit-learn's cannot split on a set of categories, so this one is ours.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.quant.credit._bins import Bins
from ratesdesk.quant.credit._counts import NEARLY
from ratesdesk.quant.credit._sample import Sample

UNPRUNED = -1.0  # a cost of a leaf at which every branch stays
_MOST_LEVELS = 8
_LEAST_SHARE_IN_A_LEAF = 0.005
_FEWEST_IN_A_LEAF = 20


class Split(NamedTuple):
    variable: int  # its position in the sample
    goes_left: Array  # for each piece of the variable, and then for an unseen one
    seen: Array  # for each piece, whether any of the node's applicants had it

    def divide(self, rows: Array, pieces: Sequence[Array]) -> tuple[Array, Array]:
        """The rows that go left, and those that go right."""
        left = self.goes_left[pieces[self.variable][rows]]
        return rows[left], rows[~left]


@dataclass(eq=False)
class Node:
    good: float  # in typical applicants
    bad: float
    split: Split | None = None
    children: tuple["Node", ...] = ()  # left and right, if it has a split
    pruned_at: float = 0.0  # the cost of a leaf at which this node becomes one

    @property
    def size(self) -> float:
        return self.good + self.bad

    @property
    def bad_rate(self) -> float:
        return self.bad / self.size

    def branches(self, cost: float) -> tuple["Node", ...]:
        """The children that it keeps at that cost of a leaf."""
        return self.children if cost < self.pruned_at else ()


class Turn(NamedTuple):
    """The way taken at a node."""

    node: Node
    left: bool


def walk(node: Node, cost: float, turns: tuple[Turn, ...] = ()) -> Iterator[tuple[Node, tuple[Turn, ...]]]:
    """Each node of the tree as it is pruned at that cost of a leaf, with the turns that lead to it."""
    yield node, turns
    for child, left in zip(node.branches(cost), (True, False), strict=False):
        yield from walk(child, cost, (*turns, Turn(node, left)))


def grow(fine: Sequence[Bins], pieces: Sequence[Array], sample: Sample, rows: Array, progress: Progress) -> Node:
    """Grows a tree on those rows by Gini impurity. `pieces` has every applicant's piece of each of the `fine` bins.

    Blanks go to the better side, and what a node never saw goes with its majority.
    """
    weights = sample.relative_weights
    bad_weights = weights * sample.bad
    total = weights[rows].sum()
    least_size = max(_LEAST_SHARE_IN_A_LEAF * total, _FEWEST_IN_A_LEAF) * NEARLY

    def best_split(rows: Array, node_weights: Floats, node_bad_weights: Floats) -> Split | None:
        best = None
        best_gain = 1e-9
        for number, bins in enumerate(fine):
            node_pieces = pieces[number][rows]
            sizes = np.bincount(node_pieces, node_weights, len(bins.groups))
            bad = np.bincount(node_pieces, node_bad_weights, len(bins.groups))
            gain, goes_left = _best_division(bins, sizes, bad, least_size)
            if gain > best_gain * (1 + 1e-9):
                best = Split(variable=number, goes_left=goes_left, seen=sizes > 0)
                best_gain = gain
        return best

    def branch(rows: Array, level: int) -> Node:
        progress.check()
        node_weights, node_bad_weights = weights[rows], bad_weights[rows]
        size, bad = node_weights.sum(), node_bad_weights.sum()
        node = Node(good=float(size - bad), bad=float(bad))
        if level < _MOST_LEVELS and size >= 2 * least_size:
            node.split = best_split(rows, node_weights, node_bad_weights)
        if node.split is not None:
            node.children = tuple(branch(side, level + 1) for side in node.split.divide(rows, pieces))
        return node

    root = branch(rows, 0)
    _mark_pruning(root, total)
    return root


def _orders_to_cut(bins: Bins, sizes: Array, bad: Array) -> list[Array]:
    """The orders of a node's pieces in which the best division is a single cut."""
    seen = np.flatnonzero(sizes)
    blank = len(sizes) - 1
    if len(seen) <= 1:
        return []
    if bins.categories is not None:  # with two classes, the best set of categories is a run in the order of bad rates
        return [seen[np.argsort(bad[seen] / sizes[seen], kind="stable")]]
    if sizes[blank]:
        return [seen, np.append(blank, seen[:-1])]  # with the blank last, and with it first
    return [seen]


def _best_division(bins: Bins, sizes: Array, bad: Array, least_size: float) -> tuple[float, Array]:
    """The most that one variable can lower a node's squared error, and the pieces that then go left."""
    total = sizes.sum()
    bad_rate = bad.sum() / total
    best_gain = 0.0
    goes_left = np.zeros(len(sizes) + 1, dtype=bool)
    for order in _orders_to_cut(bins, sizes, bad):
        left_sizes = np.cumsum(sizes[order])[:-1]
        left_bad = np.cumsum(bad[order])[:-1]
        right_sizes = np.maximum(total - left_sizes, 1e-300)
        large_enough = np.minimum(left_sizes, right_sizes) >= least_size
        gains = (left_bad - bad_rate * left_sizes) ** 2 * total / (left_sizes * right_sizes) * large_enough
        cut = int(np.argmax(gains))
        if gains[cut] > best_gain:
            best_gain = gains[cut]
            goes_left = _sides(bins, sizes, order[: cut + 1], left_is_larger=left_sizes[cut] > right_sizes[cut])
    return best_gain, goes_left


def _sides(bins: Bins, sizes: Array, left_pieces: Array, *, left_is_larger: bool) -> Array:
    """Whether each piece goes left, including those that the node never saw."""
    seen = np.flatnonzero(sizes)
    blank = len(sizes) - 1
    goes_left = np.full(len(sizes) + 1, left_is_larger)
    goes_left[seen] = np.isin(seen, left_pieces)
    if bins.categories is None:  # a range that the node never saw goes by its value
        last_left = max(left_pieces[left_pieces < blank], default=-1)
        goes_left[:blank] = np.arange(blank) <= last_left
        if goes_left[seen[seen < blank]].all():  # the split is of numbers from blanks
            goes_left[:blank] = True
    return goes_left


class _Branch(NamedTuple):
    """What is left of a branch, part of the way through pruning."""

    error: float
    leaves: int
    weakest: Node  # the split in it that is worth least
    worth: float  # the error which that split saves for each leaf that it adds; infinite if no split is left


def _mark_pruning(root: Node, total: float) -> None:
    """Sets each node's `pruned_at` by weakest-link pruning, on the squared error of the bad rates."""
    for node, _ in walk(root, UNPRUNED):
        node.pruned_at = np.inf
    tree = _remaining_branch(root, total)
    while tree.worth < np.inf:
        for node, _ in walk(tree.weakest, UNPRUNED):
            node.pruned_at = min(node.pruned_at, tree.worth)
        tree = _remaining_branch(root, total)


def _remaining_branch(node: Node, total: float) -> _Branch:
    error_as_leaf = node.bad * (1 - node.bad_rate) / total
    if not node.children or node.pruned_at < np.inf:
        return _Branch(error=error_as_leaf, leaves=1, weakest=node, worth=np.inf)
    left, right = (_remaining_branch(child, total) for child in node.children)
    error = left.error + right.error
    leaves = left.leaves + right.leaves
    weakest = node
    worth = (error_as_leaf - error) / (leaves - 1)
    for side in (left, right):
        if side.worth < worth:
            weakest = side.weakest
            worth = side.worth
    return _Branch(error=error, leaves=leaves, weakest=weakest, worth=worth)
