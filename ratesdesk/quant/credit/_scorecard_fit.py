"""The recommended scorecard: supervised bins, and the logistic fit that cross-validation favours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, Progress
from ratesdesk.quant.credit._binning import FINE, SHAPES, fine_bins, supervised_bins, without_empty_bins
from ratesdesk.quant.credit._bins import UNSEEN, Bins, range_count
from ratesdesk.quant.credit._counts import Binned
from ratesdesk.quant.credit._logistic import Cells, Logistic
from ratesdesk.quant.credit._penalties import LIGHTEST_PENALTY, Penalty, allowed_penalties, fit_with_penalty
from ratesdesk.quant.credit._sample import Sample, folds
from ratesdesk.quant.credit._scorecard import Scale, Scorecard
from ratesdesk.quant.credit._screening import why_unusable
from ratesdesk.quant.credit._variable import Variable

LEAST_INFORMATION = 0.02


@dataclass(frozen=True)
class Recipe:
    """The choices from which a scorecard is developed."""

    shape: str = "auto"  # one of SHAPES
    penalised: bool | None = None  # None leaves it to cross-validation
    special: tuple[float, ...] = ()
    least_information: float = LEAST_INFORMATION
    edited: Mapping[str, Bins] = field(default_factory=dict)  # by variable: bins that are taken as they are
    scale: Scale = field(default_factory=Scale)
    default_rate: float | None = None  # the portfolio's, as a decimal, where it is not the sample's
    seed: int = 1


@dataclass(frozen=True, eq=False)
class ScorecardFit:
    model: Scorecard
    variables: list[Binned]  # used or not
    used: list[Binned]
    logistic: Logistic
    slopes: Floats  # of each variable's effect on its log odds: 1 when it is alone, and under 0 if the sign flips
    penalty: Penalty
    deviances: dict[Penalty, float]  # of an applicant, cross-validated, for each fit that was tried


def fit_scorecard(
    columns: Mapping[str, ArrayLike],
    bad: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    special: Sequence[float] = (),
    shape: str = "auto",
    penalised: bool | None = None,
) -> Scorecard:
    """Bins each column, fits a logistic regression to the informative ones, and returns it as a points table.

    Args:
        columns: A dictionary of arrays, or a pandas DataFrame, of numbers or text. NaN and None are blanks.
        bad: For each applicant, true or 1 for a default.
        weights: Sampling weights above zero. Their scale does not matter.
        special: Numbers that are codes, such as -9 for "no record". Each gets a bin.
        shape: How bad rates may run across a number's bins: "monotonic", "auto" (one turn, if it is clear) or "free".
        penalised: Whether the fit has a ridge penalty. None leaves that to cross-validation.

    Raises:
        InputError: If a column is like a row id or gives the answer away, or if none tells bad from good.

    Example:
        >>> card = fit_scorecard({"Job": ["office"] * 50 + ["none"] * 50}, [0] * 45 + [1] * 5 + [0, 1] * 25)
        >>> card.bins[0].labels()
        ['none', 'office']
    """
    if shape not in SHAPES or not np.isin(bad, (0, 1)).all():
        raise InputError("The shape must be auto, monotonic or free, and each outcome true or false.")
    sample = Sample(
        variables=[Variable.of(name, columns[name]) for name in columns],
        bad=np.asarray(bad, dtype=bool),
        weights=None if weights is None else np.asarray(weights, dtype=float),
    )
    for variable in sample.variables:
        if reason := why_unusable(variable, sample.bad):
            raise InputError(f"{variable.name} {reason}. Leave it out.")
    return develop(sample, Recipe(shape=shape, penalised=penalised, special=tuple(special)), Progress()).model


class _FineVariable(NamedTuple):
    """The bins from which a variable's search starts, and each applicant's piece of them."""

    bins: Bins
    pieces: Array

    def take(self, rows: Array) -> "_FineVariable":
        return self._replace(pieces=self.pieces[rows])


def develop(sample: Sample, recipe: Recipe, progress: Progress) -> ScorecardFit:
    """Bins the variables, chooses a penalty, fits, and turns the fit into points."""
    fine_variables, variables = [], []
    for number, variable in enumerate(sample.variables):
        progress.update(0.4 * number / len(sample.variables), "Binning")
        fine = _fine_variable(variable, sample, recipe)
        fine_variables.append(fine)
        variables.append(_binned(fine, sample, recipe))
    used = [variable for variable in variables if _is_informative(variable, recipe)]
    if not used:
        raise InputError(
            f"No variable has an information value of {recipe.least_information:g}, so none tells bad from good.",
            setting="least_information",
        )

    search_rows = sample.search_rows(recipe.seed)
    deviances = _cross_validate(fine_variables, sample, search_rows, recipe, progress.part(0.4, 0.8))
    penalty = min(deviances, key=lambda tried: round(deviances[tried], 9))

    progress.update(0.8, "Fitting")
    start = _rough_coefficients(used, sample, search_rows, penalty, progress)
    cells = Cells(used, sample)
    logistic = fit_with_penalty(cells, used, penalty, progress, start)
    if not logistic.finite:  # together the variables separate the classes
        if penalty.is_penalised:
            raise InputError(
                "The fit did not converge: some variables together give the answer away.", setting="exclude"
            )
        penalty = LIGHTEST_PENALTY
        logistic = fit_with_penalty(cells, used, penalty, progress)

    model, slopes = _as_points(logistic, cells, used, sample, recipe)
    return ScorecardFit(
        model=model,
        variables=variables,
        used=used,
        logistic=logistic,
        slopes=slopes,
        penalty=penalty,
        deviances=deviances,
    )


def _fine_variable(variable: Variable, sample: Sample, recipe: Recipe) -> _FineVariable:
    if variable.name in recipe.edited:
        bins = recipe.edited[variable.name]
    else:
        bins = fine_bins(variable, FINE, recipe.special, sample.weights)
    return _FineVariable(bins, bins.pieces(variable))


def _binned(fine: _FineVariable, sample: Sample, recipe: Recipe) -> Binned:
    counts = sample.counts(fine.pieces, len(fine.bins.groups))
    if fine.bins.name in recipe.edited:
        bins = without_empty_bins(fine.bins, counts, np.array(fine.bins.groups))
    else:
        bins = supervised_bins(fine.bins, counts, recipe.shape)
    groups = _groups_of_pieces(fine.bins, bins)
    return Binned(bins=bins, counts=counts.grouped(groups[:-1]), places=groups[fine.pieces])


def _groups_of_pieces(fine: Bins, coarse: Bins) -> Array:
    """The coarse bin of each fine piece. One more follows, so that piece −1 is unseen."""
    lower_ends = [-np.inf, *fine.cuts] if fine.categories is None else []
    of_ranges = [coarse.groups[piece] for piece in np.searchsorted(coarse.cuts, lower_ends, side="right")]
    of_the_rest = coarse.groups[range_count(coarse) :]
    return np.array([*of_ranges, *of_the_rest, UNSEEN], dtype=np.int16)


def _is_informative(variable: Binned, recipe: Recipe) -> bool:
    return len(variable.bins) > 1 and variable.information >= recipe.least_information


def _cross_validate(
    fine_variables: Sequence[_FineVariable], sample: Sample, rows: Array, recipe: Recipe, progress: Progress
) -> dict[Penalty, float]:
    """The deviance of a held-out applicant under each penalty, or NaN where there is only one to choose.

    Bins are found again without each fold: they are most of what is fitted.
    """
    penalties = allowed_penalties(recipe.penalised, recipe.shape)
    if len(penalties) == 1:
        return dict.fromkeys(penalties, np.nan)
    deviances = dict.fromkeys(penalties, 0.0)
    masks = folds(sample.bad[rows], recipe.seed)
    for fold, held_out in enumerate(masks):
        progress.update(fold / len(masks), "Cross-validating")
        training_rows, test_rows = rows[~held_out], rows[held_out]
        training = sample.outcomes(training_rows)
        used, tested = [], []
        for fine in fine_variables:
            variable = _binned(fine.take(training_rows), training, recipe)
            if _is_informative(variable, recipe):
                test_places = _groups_of_pieces(fine.bins, variable.bins)[fine.pieces[test_rows]]
                used.append(variable)
                tested.append(variable._replace(places=test_places))
        training_cells = Cells(used, training)
        test_cells = Cells(tested, sample.outcomes(test_rows))
        for penalty in penalties:
            effects = fit_with_penalty(training_cells, used, penalty, progress).effects
            log_likelihood = test_cells.likelihood(effects, progress, with_curvature=False).value
            deviances[penalty] -= 2 * log_likelihood / len(rows)
    return deviances


def _rough_coefficients(
    used: Sequence[Binned], sample: Sample, rows: Array, penalty: Penalty, progress: Progress
) -> Floats | None:
    """A fit to some rows of a large sample. As a start, it saves most of the passes over them all."""
    if len(rows) == len(sample):
        return None
    cells = Cells([variable.take(rows) for variable in used], sample.outcomes(rows))
    return fit_with_penalty(cells, used, penalty, progress).coefficients


def _as_points(
    logistic: Logistic, cells: Cells, used: Sequence[Binned], sample: Sample, recipe: Recipe
) -> tuple[Scorecard, Floats]:
    """The points table, and the slope of each variable's effects on its log odds."""
    scale = recipe.scale
    base_log_odds = logistic.effects[0]
    points, slopes = [], []
    for number, variable in enumerate(used):
        effects = logistic.effects[cells.of_variable(number)]
        # Centred, so that a bin with the sample's own bad rate gets about 0, which is what unseen values get.
        slope, centre = np.polyfit(variable.counts.log_odds, effects, 1, w=np.sqrt(variable.counts.total))
        bin_points = np.round(-scale.slope * (effects - centre), scale.decimals) + 0.0  # adding zero turns -0 into 0
        points.append(tuple(bin_points.tolist()))
        slopes.append(slope)
        base_log_odds += centre
    if recipe.default_rate is not None:
        base_log_odds += log_odds_shift(sample, recipe.default_rate)
    model = Scorecard(
        bins=tuple(variable.bins for variable in used),
        points=tuple(points),
        base=round(float(scale.even - scale.slope * base_log_odds), scale.decimals),
        scale=scale,
    )
    return model, np.array(slopes)


def log_odds_shift(development: Sample, default_rate: float) -> float:
    """What the log odds of default gain in going from the sample's bad rate to the portfolio's, given as a decimal."""
    return scipy.special.logit(default_rate) - scipy.special.logit(development.bad_rate)
