"""A classification tree, pruned by cross-validation (Vojtek, 3.3.2; Breiman and others).

scikit-learn's cannot split on a set of categories, so this one is ours.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Floats, Progress, listing
from ratesdesk.quant.credit._binning import fine_bins
from ratesdesk.quant.credit._bins import Bins, Variable, exact
from ratesdesk.quant.credit._sample import Sample, folds

_PLACES, _DEEPEST = 256, 8  # at which a number may be cut; and levels
_LEAST_SHARE, _FEWEST = 0.005, 20  # in a leaf


@dataclass(eq=False)
class Node:
    good: float
    bad: float
    variable: int = -1
    left: Array | None = None  # for each piece of the variable, and then for an unseen one, whether it goes left
    seen: Array | None = None  # the pieces that reached this node
    children: tuple["Node", ...] = ()
    pruned_at: float = 0.0  # the cost of a leaf at which this node becomes one

    @property
    def rate(self) -> float:
        return self.bad / (self.good + self.bad)

    def branches(self, cost: float) -> tuple["Node", ...]:
        return self.children if cost < self.pruned_at else ()


def grow(fine: Sequence[Bins], pieces: Sequence[Array], sample: Sample, rows: Array, progress: Progress) -> Node:
    """By Gini impurity. Blanks go to the better side, and what a node never saw goes with its majority."""
    weights = np.ones(len(sample.bad)) if sample.weights is None else sample.weights / sample.weights.mean()
    bads, total = weights * sample.bad, weights[rows].sum()
    least = max(_LEAST_SHARE * total, _FEWEST) * (1 - 1e-9)

    def split(rows: Array, depth: int) -> Node:
        progress.check()
        own, own_bad, best = weights[rows], bads[rows], 1e-9
        node = Node(float(own.sum() - own_bad.sum()), float(own_bad.sum()))
        for number, bins in enumerate(fine if depth < _DEEPEST and own.sum() >= 2 * least else ()):
            places = pieces[number][rows]
            sizes, bad = (np.bincount(places, values, len(bins.groups)) for values in (own, own_bad))
            gain, left = _best_split(bins, sizes, bad, least)
            if gain > best * (1 + 1e-9):
                best, node.variable, node.left, node.seen = gain, number, left, sizes > 0
        if node.left is not None:
            goes = node.left[pieces[node.variable][rows]]
            node.children = split(rows[goes], depth + 1), split(rows[~goes], depth + 1)
        return node

    root = split(rows, 0)
    _mark_pruning(root, total)
    return root


def _best_split(bins: Bins, sizes: Array, bad: Array, least: float) -> tuple[float, Array]:
    seen, blank = np.flatnonzero(sizes), len(sizes) - 1
    if bins.categories is None:
        numbers = seen[seen < blank]
        orders = [seen, np.append(blank, numbers)] if sizes[blank] else [seen]
    else:  # with two classes, the best set of categories is a run in the order of bad rates
        orders = [seen[np.argsort(bad[seen] / sizes[seen], kind="stable")]]
    best, left, total, rate = 0.0, np.zeros(len(sizes) + 1, dtype=bool), sizes.sum(), bad.sum() / sizes.sum()
    for order in orders if len(seen) > 1 else ():
        below, bad_below = np.cumsum(sizes[order])[:-1], np.cumsum(bad[order])[:-1]
        above = np.maximum(total - below, 1e-300)
        gains = (bad_below - rate * below) ** 2 * total / (below * above) * (np.minimum(below, above) >= least)
        if gains[at := int(np.argmax(gains))] > best:
            best, taken = gains[at], order[: at + 1]
            left[:] = below[at] > above[at]
            left[seen] = np.isin(seen, taken)
            if bins.categories is None:
                left[:blank] = np.arange(blank) <= max(taken[taken < blank], default=-1)
                left[:blank] |= left[numbers].all()
    return best, left


def _mark_pruning(root: Node, total: float) -> None:
    """Weakest-link pruning, on the squared error of the bad rates."""

    def link(node: Node) -> tuple[float, int, float, Node]:
        """The branch's error and leaves, and its weakest link's worth and node."""
        error = node.bad * (1 - node.rate) / total
        if not node.children or node.pruned_at < np.inf:
            return error, 1, np.inf, node
        parts = [link(own) for own in node.children]
        below, leaves = sum(own[0] for own in parts), sum(own[1] for own in parts)
        worth, weakest = min(
            [((error - below) / (leaves - 1), node), *(own[2:] for own in parts)], key=lambda own: own[0]
        )
        return below, leaves, worth, weakest

    for node, _ in walk(root, -1):
        node.pruned_at = np.inf
    while (found := link(root))[2] < np.inf:
        for node, _ in walk(found[3], -1):
            node.pruned_at = min(node.pruned_at, found[2])


def walk(
    node: Node, cost: float, way: tuple[tuple[Node, bool], ...] = ()
) -> Iterator[tuple[Node, tuple[tuple[Node, bool], ...]]]:
    """Each node of the pruned tree, with the turns that lead to it."""
    yield node, way
    for child, left in zip(node.branches(cost), (True, False), strict=False):
        yield from walk(child, cost, (*way, (node, left)))


def _rates(node: Node, pieces: Sequence[Array], rows: Array, costs: Floats, rates: Floats, reach: int) -> None:
    """Fill `rates` (costs, applicants) for the first `reach` of the rising costs: those at which the node exists."""
    splits = min(int(np.searchsorted(costs, node.pruned_at)), reach) if node.children else 0
    rates[splits:reach, rows] = node.rate
    if splits and node.left is not None:
        goes = node.left[pieces[node.variable][rows]]
        for child, own in zip(node.children, (rows[goes], rows[~goes]), strict=True):
            _rates(child, pieces, own, costs, rates, splits)


@dataclass(frozen=True, eq=False)
class Tree:
    root: Node
    fine: list[Bins]
    cost: float
    leaves: Array  # of each pruning that was tried
    errors: Floats  # its cross-validated squared error
    error_errors: Floats  # of its gap to the least

    def probability(self, variables: dict[str, Variable]) -> Floats:
        size = len(next(iter(variables.values())).values)
        rates = np.empty((1, size))
        _rates(
            self.root,
            [own.pieces(variables[own.name]) for own in self.fine],
            np.arange(size),
            np.array([self.cost]),
            rates,
            1,
        )
        return rates[0]

    def condition(self, node: Node, left: bool, most: int = 1_000) -> str:
        assert node.left is not None and node.seen is not None
        bins, side = self.fine[node.variable], node.left[:-1] == left
        blank = " or blank" * bool(side[-1] and node.seen[-1])
        if bins.categories is not None:
            names = [own for own, taken in zip((*bins.categories, "blank"), side & node.seen, strict=True) if taken]
            return f"{bins.name} is {listing(names, most, 'or')}"
        if side[:-1].all() or not side[:-1].any():
            return f"{bins.name} is {'not ' * bool(side[0])}blank"
        return (
            f"{bins.name} {'<' if left else '≥'} {exact(bins.cuts[int(node.left[: len(bins.cuts)].sum()) - 1])}{blank}"
        )


def fit_tree(sample: Sample, seed: int, progress: Progress) -> Tree:
    """The pruning with the least cross-validated error. Defaults are so noisy that the one-error rule leaves stumps."""
    fine = [fine_bins(own, _PLACES, (), sample.weights) for own in sample.variables]
    pieces, every = (
        [bins.pieces(own) for bins, own in zip(fine, sample.variables, strict=True)],
        np.arange(len(sample.bad)),
    )
    root, parts = grow(fine, pieces, sample, every, progress), folds(sample.bad, seed)
    edges = np.unique([0, *(node.pruned_at for node, _ in walk(root, -1) if node.children)])
    costs = np.append(np.sqrt(edges[:-1] * edges[1:]), 1.0)  # no branch is worth 1
    rates = np.empty((len(costs), len(every)))
    for fold in range(parts.max() + 1):
        progress.update(fold / (parts.max() + 1), "Pruning the tree")
        _rates(
            grow(fine, pieces, sample, every[parts != fold], progress),
            pieces,
            every[parts == fold],
            costs,
            rates,
            len(costs),
        )
    squares = (rates - sample.bad) ** 2
    errors = np.average(squares, axis=1, weights=sample.weights)
    excess, gaps = squares - squares[np.argmin(errors)], errors - errors.min()
    spreads = np.sqrt(np.average((excess - gaps[:, None]) ** 2, axis=1, weights=sample.weights) / len(every))
    chosen = np.flatnonzero(gaps <= 1e-12)[-1]
    leaves = np.array([sum(not node.branches(cost) for node, _ in walk(root, cost)) for cost in costs])
    return Tree(root, fine, float(costs[chosen]), leaves, errors, spreads)
