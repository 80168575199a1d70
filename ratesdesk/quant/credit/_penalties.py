"""The logistic fits that a scorecard chooses among: plain weights of evidence, and those with ridge penalties."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats, Progress
from ratesdesk.quant.credit._counts import Binned
from ratesdesk.quant.credit._logistic import Cells, Logistic, design_matrix, fit_logistic


class Penalty(NamedTuple):
    """A bin's effect is its variable's coefficient times its log odds, plus a departure where those are allowed."""

    ridge: float  # on each variable's coefficient
    departure_ridge: float | None = None  # on each bin's departure; None allows no departure

    @property
    def is_penalised(self) -> bool:
        return self.ridge > 0

    @property
    def name(self) -> str:
        if self.departure_ridge is not None:
            return f"Penalised, with bins free to depart (ridges {self.ridge:g} and {self.departure_ridge:g})"
        if self.is_penalised:
            return f"Penalised weight of evidence (ridge {self.ridge:g})"
        return "Weight of evidence"


LIGHTEST_PENALTY = Penalty(ridge=1)
_PENALTIES = (
    Penalty(ridge=0),
    LIGHTEST_PENALTY,
    Penalty(ridge=4),
    Penalty(ridge=1, departure_ridge=100),
    Penalty(ridge=1, departure_ridge=20),
    Penalty(ridge=4, departure_ridge=20),
)


def allowed_penalties(penalised: bool | None, shape: str) -> list[Penalty]:
    """The fits to choose among. With `penalised` None, they are of both kinds."""
    allowed = list(_PENALTIES)
    if penalised is not None:
        allowed = [penalty for penalty in allowed if penalty.is_penalised == penalised]
    if shape == "monotonic":  # departures could put the points out of order
        allowed = [penalty for penalty in allowed if penalty.departure_ridge is None]
    return allowed


def fit_with_penalty(
    cells: Cells, variables: Sequence[Binned], penalty: Penalty, progress: Progress, start: Floats | None = None
) -> Logistic:
    """Regresses default on the log odds of each variable's bins."""
    blocks = []
    ridges = [0.0]  # the constant is not penalised
    for variable in variables:
        columns = [variable.counts.log_odds]
        ridges.append(penalty.ridge)
        if penalty.departure_ridge is not None:
            columns.append(np.eye(len(variable.bins)))
            ridges += [penalty.departure_ridge] * len(variable.bins)
        blocks.append(np.column_stack(columns))
    return fit_logistic(cells, design_matrix(blocks), progress, np.array(ridges), start)
