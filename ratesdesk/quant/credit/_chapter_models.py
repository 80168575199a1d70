"""The models of Vojtek's chapter 3: a short list by deciles, stepwise regression and its variants, and the tree."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.quant.credit._counts import Binned, strongest_first
from ratesdesk.quant.credit._sample import Sample
from ratesdesk.quant.credit._stepwise import Dummies, Search, decile_bins, fit_dummies, stepwise
from ratesdesk.quant.credit._tree import Tree, fit_tree

_MOST_CANDIDATES = 40


@dataclass(frozen=True, eq=False)
class ShortList:
    """Variables in the chapter's bins, strongest first."""

    variables: list[Binned]
    strong: list[Binned]  # those over the threshold

    @property
    def candidates(self) -> list[Binned]:
        """The variables that the models choose among."""
        return self.strong[:_MOST_CANDIDATES]


def short_list(sample: Sample, special: Sequence[float], threshold: float, progress: Progress) -> ShortList:
    """Bins every variable, and picks those whose information value is over `threshold`."""
    variables = []
    for variable in sample.variables:
        progress.check()
        variables.append(decile_bins(variable, sample, special))
    ranked = strongest_first(variables)
    strong = [variable for variable in ranked if variable.information > threshold and len(variable.bins) > 1]
    return ShortList(variables=ranked, strong=strong)


@dataclass(frozen=True, eq=False)
class ChapterModels:
    """The chapter's Models 1, 2 and 3, and its tree. A variant that would drop nothing is None."""

    stepwise: Dummies
    parsimonious: Dummies | None  # without the insignificant variables
    variant: Dummies | None  # without those that were named, or else the strongest
    not_droppable: list[str]  # those that were named, but that the stepwise model does not use
    tree: Tree
    search: Search
    search_rows: int  # on which variables were selected and the tree was grown


def fit_chapter_models(
    sample: Sample, candidates: Sequence[Binned], variant_without: Sequence[str], seed: int, progress: Progress
) -> ChapterModels:
    """Selects variables on the search rows, and fits the regressions to all rows. Names may be in any case."""
    rows = sample.search_rows(seed)
    search = stepwise([candidate.take(rows) for candidate in candidates], sample.outcomes(rows), progress.part(0, 0.6))
    by_name = {candidate.name: candidate for candidate in candidates}
    full = fit_dummies([by_name[name] for name in search.model.names], sample, progress, near=search.model)

    spelt = {name.casefold(): name for name in full.names}
    if variant_without:
        dropped = [spelt[name.casefold()] for name in variant_without if name.casefold() in spelt]
    else:
        dropped = [variable.name for variable in strongest_first(full.used)[:1]]
    parsimonious = _refitted_without(full.insignificant(), full, sample, progress)
    variant = _refitted_without(dropped, full, sample, progress)

    listed = Sample([variable for variable in sample.variables if variable.name in by_name], sample.bad, sample.weights)
    return ChapterModels(
        stepwise=full,
        parsimonious=parsimonious,
        variant=variant,
        not_droppable=[name for name in variant_without if name.casefold() not in spelt],
        tree=fit_tree(listed.take(rows), seed, progress.part(0.7, 1)),
        search=search,
        search_rows=len(rows),
    )


def _refitted_without(names: Collection[str], full: Dummies, sample: Sample, progress: Progress) -> Dummies | None:
    return fit_dummies(full.without(names), sample, progress, near=full) if names else None


def widest_disagreements(stepwise_risks: Floats, variant_risks: Floats, most: int) -> Array:
    """The chapter's fraud check: the applicants on whose risk the two models differ most.

    Those who look safe only because of the dropped variables come first.
    """
    gaps = variant_risks - stepwise_risks
    widest = np.argsort(-np.abs(gaps), kind="stable")[:most]
    return widest[np.argsort(-gaps[widest], kind="stable")]
