"""BGM volatilities from (G)O-GARCH on constant-maturity forwards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import QUARTER, Floats, InputError, Progress, tenor_name
from ratesdesk.quant.garch import Design, OrthogonalGarch, loadings_on, orthogonal_garch
from ratesdesk.quant.models._bgm import BGM
from ratesdesk.quant.models._curve_model import whole_quarters
from ratesdesk.quant.models._positive import require_positive

_FORECAST_QUARTERS = 120


@dataclass(frozen=True, eq=False)
class BGMFit:
    model: BGM
    garch: OrthogonalGarch  # of the forwards that end at the model's tenors
    typical: Floats  # each forward's volatility a year in the model, at the sample's mean variances
    realised: Floats  # the same, from its changes over quarters; NaN where the history has under four
    held: tuple[
        bool, ...
    ]  # for each component, whether its variance forecast was replaced by one that goes to the sample's


def relative_changes(
    rates: Floats, shift: float, names: Sequence[str], labels: Sequence[object] | None = None
) -> Floats:
    """Eq. 1.5, on shifted rates."""
    require_positive(rates, shift, names, labels, "BGM")
    changes = np.diff(rates, axis=0) / (rates[:-1] + shift)
    if len(changes) > 1 and (flat := np.flatnonzero(np.ptp(changes, axis=0) < 1e-10)).size:
        raise InputError(f"{names[flat[0]]} never moves, so it has no volatility. Leave it out.", setting="columns")
    return changes


def fit_bgm(
    forwards: ArrayLike,
    step: float,
    tenors: ArrayLike,
    components: int = 3,
    *,
    shift: float = 0.0,
    rotate: bool = False,
) -> BGMFit:
    """Fit to simple `forwards` (dates, quarters) that are `step` years apart; by GO-GARCH with `rotate`.

    The components are those of the forwards that end at `tenors`, and every other forward is regressed on them.
    """
    rates, years = np.asarray(forwards, dtype=float), np.asarray(tenors, dtype=float)
    if rates.ndim != 2 or not np.isfinite(rates).all() or not 0 < step <= QUARTER:
        raise InputError("BGM needs finite forwards as (dates, quarters), at most a quarter apart.")
    return calibrate(rates, step, years, shift, Design(components, rotate), None, Progress())


def calibrate(
    forwards: Floats,
    step: float,
    tenors: Floats,
    shift: float,
    design: Design,
    labels: Sequence[object] | None,
    progress: Progress,
) -> BGMFit:
    if (ends := whole_quarters(tenors, "Tenors")).max() > forwards.shape[1]:
        raise InputError("Tenors must end within the curve.")
    names = [f"the {tenor_name((k + 1) * QUARTER)} forward" for k in range(forwards.shape[1])]
    returns = relative_changes(forwards, shift, names, labels)
    garch = orthogonal_garch(returns[:, ends - 1], design, progress)
    loadings, per_quarter = loadings_on(garch.scores, returns), round(QUARTER / step)
    variances, held = [], []
    for own in garch.components:
        path, replaced = own.for_pricing(_FORECAST_QUARTERS * per_quarter, step)
        # A shock goes on through the AR terms, so its lasting effect is 1/(1 − Σφ) of it.
        lasting = path / (1 - own.ar.sum()) ** 2
        variances.append(lasting.reshape(-1, per_quarter).sum(axis=1))
        held.append(replaced)
    model = BGM(forwards=forwards[-1], tenors=tenors, loadings=loadings, variances=np.array(variances).T, shift=shift)
    usual = [np.nanvar(own.residuals) / (1 - own.ar.sum()) ** 2 / step for own in garch.components]
    logs, realised = np.log(forwards + shift), np.full(forwards.shape[1], np.nan)
    if len(logs) > 4 * per_quarter:
        realised = np.sqrt(np.mean((logs[per_quarter:] - logs[:-per_quarter]) ** 2, axis=0) / QUARTER)
    return BGMFit(model, garch, np.sqrt(loadings**2 @ usual), realised, tuple(held))
