"""The recommended scorecard: supervised bins, and the logistic fit that cross-validation favours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, Progress
from ratesdesk.quant.credit._binning import FINE, SHAPES, fine_bins, supervised_bins
from ratesdesk.quant.credit._bins import UNSEEN, Bins, Counts, Variable
from ratesdesk.quant.credit._logistic import Cells, Logistic, fit_logistic
from ratesdesk.quant.credit._sample import Sample, folds, screen
from ratesdesk.quant.credit._scorecard import Scale, Scorecard

LEAST_INFORMATION = 0.02
SEARCH_ROWS = 30_000  # choices are cross-validated on no more


class Penalty(NamedTuple):
    """Ridges on each variable's coefficient, and on each bin's departure from it. None allows no departure."""

    weight: float
    departure: float | None = None

    @property
    def name(self) -> str:
        if self.departure:
            return f"Penalised, with bins free to depart (ridges {self.weight:g} and {self.departure:g})"
        return f"Penalised weight of evidence (ridge {self.weight:g})" if self.weight else "Weight of evidence"


_PENALTIES = (Penalty(0), Penalty(1), Penalty(4), Penalty(1, 100), Penalty(1, 20), Penalty(4, 20))


@dataclass(frozen=True)
class Recipe:
    shape: str = "auto"
    penalised: bool | None = None  # None leaves it to cross-validation
    special: tuple[float, ...] = ()
    least_information: float = LEAST_INFORMATION
    edited: Mapping[str, Bins] = field(default_factory=dict)
    scale: Scale = field(default_factory=Scale)
    default_rate: float | None = None
    seed: int = 1


class Binned(NamedTuple):
    bins: Bins
    counts: Counts
    places: Array

    @property
    def information(self) -> float:
        return float(self.counts.information.sum())


@dataclass(frozen=True, eq=False)
class ScorecardFit:
    model: Scorecard
    every: list[Binned]  # each variable, used or not
    used: list[Binned]
    logistic: Logistic
    slopes: Floats  # of each variable's effect on its own log odds: 1 when it is alone, and under 0 if the sign flips
    penalty: Penalty
    trials: dict[Penalty, float]  # the cross-validated deviance of an applicant


def fit_scorecard(
    columns: Mapping[str, ArrayLike],
    bad: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    special: Sequence[float] = (),
    shape: str = "auto",
    penalised: bool | None = None,
) -> Scorecard:
    """Bin and fit `columns` of numbers or text, where NaN and None are blanks. `bad` is true for a default.

    `special` codes get bins of their own. `shape` is "monotonic", "auto" (one turn, if it is clear) or "free".
    A row id or a column that gives the answer away is refused.
    """
    if shape not in SHAPES or not np.isin(bad, (0, 1)).all():
        raise InputError("The shape must be auto, monotonic or free, and each outcome true or false.")
    variables = [Variable.of(name, columns[name]) for name in columns]
    sample = Sample(
        variables, np.asarray(bad, dtype=bool), None if weights is None else np.asarray(weights, dtype=float)
    )
    for own in variables:
        if reason := screen(own, sample.bad):
            raise InputError(f"{own.name} {reason}. Leave it out.")
    return develop(sample, Recipe(shape, penalised, tuple(special)), Progress()).model


def _binned(fine: Bins, pieces: Array, sample: Sample, recipe: Recipe) -> Binned:
    counts = Counts.of(pieces, len(fine.groups), sample.bad, sample.weights)
    if fine.name in recipe.edited:
        filled = np.append(counts.grouped(fine.groups).total, 0)[list(fine.groups)] > 0
        bins = fine.regrouped(np.where(filled, fine.groups, UNSEEN))
    else:
        bins = supervised_bins(fine, counts, recipe.shape)
    groups = _groups_of_pieces(fine, bins)
    return Binned(bins, counts.grouped(groups[:-1]), groups[pieces])


def _groups_of_pieces(fine: Bins, coarse: Bins) -> Array:
    """The coarse bin of each fine piece, and then of no piece."""
    ranges = np.searchsorted(coarse.cuts, [-np.inf, *fine.cuts] * (fine.categories is None), side="right")
    rest = coarse.groups[len(coarse.cuts) + (fine.categories is None) :]
    return np.array([*(coarse.groups[own] for own in ranges), *rest, UNSEEN], dtype=np.int16)


def _cells(used: Sequence[Binned], sample: Sample, places: Sequence[Array] | None = None) -> Cells:
    return Cells(places or [own.places for own in used], [len(own.bins) for own in used], sample.bad, sample.weights)


def _fit(
    cells: Cells, used: Sequence[Binned], penalty: Penalty, progress: Progress, start: Floats | None = None
) -> Logistic:
    columns, ridge = [], [0.0]
    for own in used:
        free = len(own.bins) if penalty.departure else 0
        columns.append(np.column_stack([own.counts.log_odds, np.eye(len(own.bins), free)]))
        ridge += [penalty.weight, *[penalty.departure or 0] * free]
    return fit_logistic(cells, cells.design(columns), progress, np.array(ridge), start)


def _informative(every: Sequence[Binned], recipe: Recipe) -> list[int]:
    return [i for i, own in enumerate(every) if len(own.bins) > 1 and own.information >= recipe.least_information]


def _cross_validate(
    fine: Sequence[Bins], pieces: Sequence[Array], sample: Sample, recipe: Recipe, progress: Progress
) -> dict[Penalty, float]:
    """Bins are found again without each fold: they are most of what is fitted."""
    allowed = [
        own
        for own in _PENALTIES
        if recipe.penalised in (None, bool(own.weight)) and not (own.departure and recipe.shape == "monotonic")
    ]
    losses, rows = dict.fromkeys(allowed, 0.0), sample.some_rows(SEARCH_ROWS, recipe.seed)
    if len(allowed) == 1:
        return dict.fromkeys(allowed, np.nan)
    parts = folds(sample.bad[rows], recipe.seed)
    for fold in range(parts.max() + 1):
        progress.update(fold / (parts.max() + 1), "Cross-validating")
        known, held = rows[parts != fold], rows[parts == fold]
        training, testing = sample.outcomes(known), sample.outcomes(held)
        every = [_binned(bins, own[known], training, recipe) for bins, own in zip(fine, pieces, strict=True)]
        chosen = _informative(every, recipe)
        used = [every[i] for i in chosen]
        cells = _cells(used, training)
        others = _cells(used, testing, [_groups_of_pieces(fine[i], every[i].bins)[pieces[i][held]] for i in chosen])
        for penalty in allowed:
            effects = _fit(cells, used, penalty, progress).effects
            losses[penalty] -= 2 * others.evaluate(effects, progress, curvature=False)[0] / len(rows)
    return losses


def develop(sample: Sample, recipe: Recipe, progress: Progress) -> ScorecardFit:
    fine, pieces, every = [], [], []
    for number, variable in enumerate(sample.variables):
        progress.update(0.4 * number / len(sample.variables), "Binning")
        fine.append(
            recipe.edited[variable.name]
            if variable.name in recipe.edited
            else fine_bins(variable, FINE, recipe.special, sample.weights)
        )
        pieces.append(fine[-1].pieces(variable))
        every.append(_binned(fine[-1], pieces[-1], sample, recipe))
    if not (used := [every[i] for i in _informative(every, recipe)]):
        raise InputError(
            f"No variable has an information value of {recipe.least_information:g}, so none tells bad from good.",
            setting="least_information",
        )
    trials = _cross_validate(fine, pieces, sample, recipe, progress.part(0.4, 0.8))
    penalty, start = min(trials, key=lambda own: round(trials[own], 9)), None
    progress.update(0.8, "Fitting")
    if len(rows := sample.some_rows(SEARCH_ROWS, recipe.seed)) < len(sample.bad):  # a start that saves most passes
        start = _fit(
            _cells(used, sample.outcomes(rows), [own.places[rows] for own in used]), used, penalty, progress
        ).coefficients
    cells = _cells(used, sample)
    if not (logistic := _fit(cells, used, penalty, progress, start)).finite:
        if penalty.weight:
            raise InputError(
                "The fit did not converge: some variables together give the answer away.", setting="exclude"
            )
        logistic = _fit(cells, used, penalty := _PENALTIES[1], progress)  # together they separate the classes

    scale, odds, points, slopes = recipe.scale, logistic.effects[0], [], []
    for number, own in enumerate(used):
        effects, alone = logistic.effects[cells.of(number)], own.counts.log_odds
        # Centred, so that a bin with the sample's own bad rate gets about 0, which is what unseen values get.
        slope, level = np.polyfit(alone, effects, 1, w=np.sqrt(own.counts.total))
        points.append(tuple((np.round(-scale.slope * (effects - level), scale.decimals) + 0.0).tolist()))
        slopes.append(slope)
        odds += level
    if recipe.default_rate is not None:
        odds += scipy.special.logit(recipe.default_rate) - scipy.special.logit(sample.bad_rate)
    base = round(float(scale.even - scale.slope * odds), scale.decimals)
    model = Scorecard(tuple(own.bins for own in used), tuple(points), base, scale)
    return ScorecardFit(model, every, used, logistic, np.array(slopes), penalty, trials)
