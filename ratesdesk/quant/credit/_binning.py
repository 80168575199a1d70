"""Finding bins: the chapter's deciles and merging, and a supervised search. Both see development data alone."""

from collections.abc import Sequence

import numpy as np

from ratesdesk.core import Array
from ratesdesk.quant.credit._bins import UNSEEN, Bins, Counts, Variable, round_cut

FINE = 40  # pieces from which a supervised search starts
SHAPES = {"auto": "Monotonic or a clear U", "monotonic": "Monotonic", "free": "Free"}
LEAST_SHARE, FEWEST_IN_A_BIN = 0.01, 25
_FEWEST_ALONE = 5
_SORTED_ROWS = 200_000  # quantiles of more come from evenly spaced rows
_COST, _COST_A_ROW, _TURN = 0.25, 1e-4, 8.0  # of a bin, in log-likelihood; and of a turn, in bins
_SIMILAR = 3.84  # χ² at 5%


def fine_bins(variable: Variable, parts: int, special: Sequence[float] = (), weights: Array | None = None) -> Bins:
    """Each piece is a bin. Ranges hold equal shares, but equal values stay together."""
    if variable.categories is not None:
        return Bins(variable.name, tuple(range(len(variable.categories) + 1)), categories=variable.categories)
    rows = slice(None, None, 1 + len(variable.values) // _SORTED_ROWS)
    values = variable.values[rows]
    plain = ~np.isnan(values) & ~np.isin(values, special)
    if weights is None:
        distinct, sizes = np.unique(values[plain], return_counts=True)
    else:
        distinct, places = np.unique(values[plain], return_inverse=True)
        sizes = np.bincount(places, weights[rows][plain])
    lasts = np.arange(len(distinct) - 1)
    if len(distinct) > parts:
        shares, wanted = np.round(np.cumsum(sizes)[:-1] / sizes.sum(), 12), np.arange(1, parts) / parts
        above = np.minimum(np.searchsorted(shares, wanted), len(shares) - 1)
        lasts = np.unique(above - (above > 0) * (wanted - shares[above - 1] < shares[above] - wanted))
    cuts = tuple(round_cut(distinct[own], distinct[own + 1]) for own in lasts)
    return Bins(variable.name, tuple(range(len(cuts) + len(special) + 2)), cuts, tuple(dict.fromkeys(special)))


def _chain(fine: Bins, counts: Counts) -> list[list[int]]:
    """The pieces that may be joined, in order: ranges by value, categories by bad rate with the rare ones as one."""
    total = counts.total
    if fine.categories is None:
        return [[piece] for piece in range(len(fine.cuts) + 1)]
    seen = np.flatnonzero(total[:-1])
    enough = min(max(0.005 * total.sum(), 10 * counts.unit), 0.05 * total.sum())
    common = [
        own
        for own in seen[np.argsort(-total[seen], kind="stable")][:FINE].tolist()
        if total[own] >= enough * (1 - 1e-9)
    ]
    links = filter(None, [*([own] for own in common), np.setdiff1d(seen, common).tolist()])
    return sorted(links, key=lambda own: round(counts.bad[own].sum() / total[own].sum(), 12))


def _assembled(fine: Bins, counts: Counts, chain: list[list[int]], groups: Sequence[int] | Array) -> Bins:
    """Special codes and the blank keep bins of their own. With too few applicants, they join the most average one."""
    every = np.where(counts.total > 0, len(fine.groups) + np.arange(len(fine.groups)), UNSEEN)
    if any(counts.total[link].any() for link in chain):
        for link, group in zip(chain, groups, strict=True):
            every[link] = group
        joined = counts.grouped(np.where(every < len(fine.groups), every, UNSEEN))
        few = (every >= len(fine.groups)) & (counts.total < _FEWEST_ALONE * counts.unit * (1 - 1e-9))
        every[few] = np.nanargmin(np.abs(joined.bad_rates - counts.bad.sum() / counts.total.sum()).round(12))
    return fine.regrouped(every)


def supervised_bins(fine: Bins, counts: Counts, shape: str) -> Bins:
    """The partition with the highest penalised likelihood, found exactly."""
    from ratesdesk.quant.credit._kernels import best_partition

    chain, rows = _chain(fine, counts), counts.total.sum() / counts.unit
    if not chain:
        return _assembled(fine, counts, chain, [])
    good, bad = (np.array([own[link].sum() for link in chain]) / counts.unit for own in counts[:2])
    least, cost = min(max(LEAST_SHARE * rows, FEWEST_IN_A_BIN), rows / 5), max(_COST, _COST_A_ROW * rows)
    turns = {"monotonic": (0,), "auto": (0, 1), "free": (0, 1, 2, 3, 4)}[shape]
    found = [
        (score - own * _TURN * cost * (shape == "auto"), groups)
        for own in turns
        for score, groups in (
            best_partition(good, bad, least, cost * min(rows / 100, 1), sign, own) for sign in (1, -1)
        )
    ]
    return _assembled(fine, counts, chain, max(found, key=lambda own: round(own[0], 7))[1])


def merged_bins(fine: Bins, counts: Counts) -> Bins:
    """The chapter's: the two most similar neighbours are joined, while χ² cannot tell them apart at 5%.

    A bin with only one class would have an infinite coefficient, so it joins the one with the nearest bad rate.
    """
    chain = _chain(fine, counts)
    while len(chain) > 1:
        good, bad = (np.array([own[link].sum() for link in chain]) / counts.unit for own in counts[:2])
        sizes, goods, bads = good + bad, good[1:] + good[:-1], bad[1:] + bad[:-1]
        margins = np.maximum(sizes[1:] * sizes[:-1] * goods * bads, 1e-300)
        squares = (goods + bads) * (good[1:] * bad[:-1] - good[:-1] * bad[1:]) ** 2 / margins
        if squares[at := int(np.argmin(squares.round(9)))] >= _SIMILAR:
            break
        chain[at : at + 2] = [chain[at] + chain[at + 1]]
    groups = np.array(fine.groups)
    for number, link in enumerate(chain):
        groups[link] = -2 - number
    groups = np.where((counts.total > 0) | (groups < -1), groups + len(groups) + 2, UNSEEN)
    while len(sizes := (own := counts.grouped(groups)).total[own.total > 0]) > 1 and own.pure.any():
        pure = int(np.argmax(own.pure))
        gaps = np.abs(own.bad_rates - own.bad_rates[pure])
        gaps[pure] = np.nan
        groups[groups == pure] = np.nanargmin(gaps)
    return fine.regrouped(np.where(np.append(counts.grouped(groups).total, 0)[groups] > 0, groups, UNSEEN))
