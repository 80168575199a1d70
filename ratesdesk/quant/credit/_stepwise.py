"""Logistic regression on dummies, with forward-backward selection by AIC (Vojtek, 3.3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from ratesdesk.core import Floats, Progress
from ratesdesk.quant.credit._binning import fine_bins, merged_bins
from ratesdesk.quant.credit._bins import Counts, Variable
from ratesdesk.quant.credit._logistic import Cells, Logistic, fit_logistic
from ratesdesk.quant.credit._sample import Sample
from ratesdesk.quant.credit._scorecard_fit import Binned

_DECILES = 10


def decile_bins(variable: Variable, sample: Sample, special: Sequence[float]) -> Binned:
    fine = fine_bins(variable, _DECILES, special, sample.weights)
    bins = merged_bins(fine, Counts.of(fine.pieces(variable), len(fine.groups), sample.bad, sample.weights))
    places = bins.place(variable)
    return Binned(bins, Counts.of(places, len(bins), sample.bad, sample.weights), places)


@dataclass(frozen=True, eq=False)
class Dummies:
    """Each variable's first bin is its reference. The coefficients follow the constant, a variable at a time."""

    used: tuple[Binned, ...]
    fit: Logistic

    def terms(self) -> list[slice]:
        ends = 1 + np.cumsum([0, *(len(own.bins) - 1 for own in self.used)])
        return [slice(start, end) for start, end in pairwise(ends)]

    def log_odds(self, variables: dict[str, Variable]) -> Floats:
        """A value unseen in development gets its variable's mean effect."""
        odds = np.full(len(next(iter(variables.values())).values), self.fit.coefficients[0])
        for own, terms in zip(self.used, self.terms(), strict=True):
            effects = np.append(0.0, self.fit.coefficients[terms])
            odds += np.append(effects, np.average(effects, weights=own.counts.total))[
                own.bins.place(variables[own.bins.name])
            ]
        return odds

    def insignificant(self) -> list[str]:
        """Variables of whose dummies no more than half differ from the reference at 5%."""
        clear = np.abs(self.fit.coefficients) > 1.96 * np.nan_to_num(self.fit.errors, nan=np.inf)
        return [own.bins.name for own, terms in zip(self.used, self.terms(), strict=True) if clear[terms].mean() <= 0.5]


def fit_dummies(used: Sequence[Binned], sample: Sample, progress: Progress, near: Dummies | None = None) -> Dummies:
    cells = Cells([own.places for own in used], [len(own.bins) for own in used], sample.bad, sample.weights)
    design, start = cells.design([np.eye(len(own.bins))[:, 1:] for own in used]), None
    if near:
        known = {
            own.bins.name: near.fit.coefficients[terms] for own, terms in zip(near.used, near.terms(), strict=True)
        }
        start = np.concatenate(
            [near.fit.coefficients[:1], *(known.get(own.bins.name, np.zeros(len(own.bins) - 1)) for own in used)]
        )
    return Dummies(tuple(used), fit_logistic(cells, design, progress, start=start))


def stepwise(
    candidates: Sequence[Binned], sample: Sample, progress: Progress
) -> tuple[Dummies, list[tuple[str, float]], list[str]]:
    """The model; each step with its AIC; and the variables passed over because a coefficient would be infinite."""
    model = fit_dummies([], sample, progress)
    steps, runaways = [("Constant", model.fit.aic)], set()
    while True:
        progress.update(len(model.used) / (len(candidates) + 1), "Selecting variables")
        names = [own.bins.name for own in model.used]
        drops = {f"− {name}": [own for own in model.used if own.bins.name != name] for name in names}
        adds = {f"+ {own.bins.name}": [*model.used, own] for own in candidates if own.bins.name not in names}
        for moves in (drops, adds):
            tried = {move: fit_dummies(used, sample, progress, model) for move, used in moves.items()}
            runaways |= {move[2:] for move, own in tried.items() if not own.fit.finite}
            better = [move for move, own in tried.items() if own.fit.finite and own.fit.aic < model.fit.aic - 1e-6]
            if better:
                model = tried[move := min(better, key=lambda own: round(tried[own].fit.aic, 6))]
                steps.append((move, model.fit.aic))
                break
        else:
            return model, steps, sorted(runaways - set(names))


def ratio_test(full: Dummies, part: Dummies) -> tuple[float, int, float]:
    """The statistic, its degrees of freedom and its p-value."""
    statistic, freedom = 2 * (full.fit.log_likelihood - part.fit.log_likelihood), full.fit.rank - part.fit.rank
    return statistic, freedom, float(scipy.special.chdtrc(freedom, max(statistic, 0))) if freedom else np.nan
