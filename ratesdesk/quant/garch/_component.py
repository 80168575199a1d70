"""AR-GARCH for one component, on arch, with its orders chosen by BIC (Vojtek, eqs. 1.8 and 1.9)."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ratesdesk.core import Floats, Progress

INTEGRATED = 0.999  # α + β
_FAR = 2.0  # a long-run variance's ratio to the sample's variance


@dataclass(frozen=True, eq=False)
class Component:
    constant: float
    ar: Floats
    omega: float
    alpha: Floats
    beta: Floats
    errors: Floats  # robust, in the order of the fields above
    residuals: Floats  # NaN for the first `len(ar)` dates
    variances: Floats
    log_likelihood: float
    bic: float
    converged: bool

    @property
    def name(self) -> str:
        return f"AR({len(self.ar)})-GARCH({len(self.alpha)},{len(self.beta)})"

    @property
    def persistence(self) -> float:
        return float(self.alpha.sum() + self.beta.sum())

    @property
    def integrated(self) -> bool:
        return self.persistence >= INTEGRATED

    @property
    def standardised(self) -> Floats:
        return (self.residuals / np.sqrt(self.variances))[len(self.ar) :]

    def forecast(self, steps: int) -> Floats:
        """The expected variance of each of the next shocks."""
        squares, variances = self.residuals[-2:] ** 2, self.variances[-2:]
        (a1, a2), (b1, b2) = (np.append(own, 0.0)[:2].tolist() for own in (self.alpha, self.beta))
        path = [self.omega + a1 * squares[1] + a2 * squares[0] + b1 * variances[1] + b2 * variances[0]]
        path.append(self.omega + (a1 + b1) * path[0] + a2 * squares[1] + b2 * variances[1])
        while len(path) < steps:
            path.append(self.omega + (a1 + b1) * path[-1] + (a2 + b2) * path[-2])
        return np.array(path[:steps])

    def for_pricing(self, steps: int, step: float) -> tuple[Floats, bool]:
        """The variance forecast, and whether it had to be replaced.

        One that takes years to settle, or settles far from the sample's variance, would price decades at today's
        volatility or at an absurd one. In its place the variance goes to the sample's, at least half way each year.
        """
        seen, slowest = float(np.nanvar(self.residuals)), min(0.5**step, INTEGRATED)
        if self.persistence < slowest and 1 / _FAR < self.omega / (1 - self.persistence) / seen < _FAR:
            return self.forecast(steps), False
        return seen + (self.forecast(1) - seen) * min(self.persistence, slowest) ** np.arange(steps), True


class Candidates(NamedTuple):
    """The orders among which BIC chooses."""

    lags: tuple[int, ...] = (0, 1, 2, 3)
    orders: tuple[tuple[int, int], ...] = ((1, 1), (1, 2), (2, 1))  # of α and of β: those that the chapter tries


def fit_component(values: Floats, candidates: Candidates, progress: Progress) -> Component:
    """Orders are compared on the same dates, and the best is then fitted on all that it can use."""
    scale, scores = values.std(), {}
    for lags in candidates.lags:
        for orders in candidates.orders:
            progress.check()
            fit = _fit(values / scale, lags, orders, max(candidates.lags))
            scores[lags, orders] = (fit.convergence_flag != 0, fit.bic)
    lags, orders = min(scores, key=scores.__getitem__)
    fit = _fit(values / scale, lags, orders, None)
    units = np.array([scale, *[1] * lags, scale**2, *[1] * sum(orders)])
    with np.errstate(invalid="ignore"):  # an estimate on its bound can have no error
        estimates, errors = np.asarray(fit.params) * units, np.asarray(fit.std_err) * units
    constant, ar, omega, alpha, beta = np.split(estimates, np.cumsum([1, lags, 1, orders[0]]))
    lost = fit.nobs * np.log(scale)
    return Component(
        float(constant[0]),
        ar,
        float(omega[0]),
        alpha,
        beta,
        errors,
        np.asarray(fit.resid) * scale,
        (np.asarray(fit.conditional_volatility) * scale) ** 2,
        fit.loglikelihood - lost,
        fit.bic + 2 * lost,
        fit.convergence_flag == 0,
    )


def _fit(values: Floats, lags: int, orders: tuple[int, int], hold_back: int | None) -> Any:
    from arch.univariate import ARX, GARCH

    model = ARX(values, lags=lags, hold_back=hold_back, volatility=GARCH(orders[0], 0, orders[1]), rescale=False)
    with np.errstate(all="ignore"):  # on the way to the optimum; the result says whether it was reached
        return model.fit(disp="off", show_warning=False, options={"maxiter": 300})
