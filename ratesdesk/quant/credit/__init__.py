"""Credit scorecards; exported by `ratesdesk.quant`. Private."""

from ratesdesk.quant.credit._binning import FINE, SHAPES, fine_bins, supervised_bins
from ratesdesk.quant.credit._bins import SMOOTHING, UNSEEN, Bins, Counts, Variable, exact, round_cut
from ratesdesk.quant.credit._performance import Ranking, stability
from ratesdesk.quant.credit._sample import Sample, screen, stratified
from ratesdesk.quant.credit._scorecard import Scale, Scorecard
from ratesdesk.quant.credit._scorecard_fit import (
    LEAST_INFORMATION,
    SEARCH_ROWS,
    Binned,
    Recipe,
    ScorecardFit,
    develop,
    fit_scorecard,
)
from ratesdesk.quant.credit._stepwise import Dummies, decile_bins, fit_dummies, ratio_test, stepwise
from ratesdesk.quant.credit._tree import Node, Tree, fit_tree, walk

__all__ = [
    "FINE",
    "LEAST_INFORMATION",
    "SEARCH_ROWS",
    "SHAPES",
    "SMOOTHING",
    "UNSEEN",
    "Binned",
    "Bins",
    "Counts",
    "Dummies",
    "Node",
    "Ranking",
    "Recipe",
    "Sample",
    "Scale",
    "Scorecard",
    "ScorecardFit",
    "Tree",
    "Variable",
    "decile_bins",
    "develop",
    "exact",
    "fine_bins",
    "fit_dummies",
    "fit_scorecard",
    "fit_tree",
    "ratio_test",
    "round_cut",
    "screen",
    "stability",
    "stepwise",
    "stratified",
    "supervised_bins",
    "walk",
]
