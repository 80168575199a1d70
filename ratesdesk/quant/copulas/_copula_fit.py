"""The second step of the paper's estimation: a copula for the two margins' probability transforms."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError, Progress, listing, trailing_means
from ratesdesk.quant.copulas._copula import LEAST_TAIL, MOST_TAIL, Elliptical, JoeClayton
from ratesdesk.quant.numerics import Estimate, maximise

COPULAS = {
    "Gaussian": "Gaussian",
    "Student-t": "Student t",
    "SJC": "Constant SJC",
    "TV-SJC": "Time-varying SJC",
    "TV-SJC-restricted": "Restricted SJC",
}
NESTED = (("Gaussian", "Student-t"), ("SJC", "TV-SJC-restricted"), ("TV-SJC-restricted", "TV-SJC"))
FEWEST, EDGE = 50, 1e-10
_TAILS = ("upper", "lower")


@dataclass(frozen=True, eq=False)
class CopulaFit:
    copula: Elliptical | JoeClayton
    estimate: Estimate
    tails: Floats | None  # (2, pairs): the upper and lower dependence, for the SJC copulas


def fit_copula(u: ArrayLike, v: ArrayLike, model: str = "TV-SJC", *, lags: int = 8) -> CopulaFit:
    """Fit to pairs of probabilities. `lags` is the number of past values of |u − v| that move the tails.

    Models: Gaussian, Student-t, SJC, TV-SJC, and TV-SJC-restricted, which has α = 0.
    """
    return CopulaFitter(np.asarray(u, dtype=float), np.asarray(v, dtype=float), lags, Progress()).fit(model)


class CopulaFitter:
    def __init__(self, u: Floats, v: Floats, lags: int, progress: Progress) -> None:
        if u.ndim != 1 or u.shape != v.shape or not ((u >= 0) & (u <= 1) & (v >= 0) & (v <= 1)).all() or lags < 1:
            raise InputError("A copula needs pairs of probabilities, and at least one lag.")
        if len(u) < FEWEST + lags:
            raise InputError(f"There are {len(u)} pairs of moves, and a copula needs {FEWEST + lags}. Use more dates.")
        self._u, self._v, self._lags, self._progress = (
            np.clip(u, EDGE, 1 - EDGE),
            np.clip(v, EDGE, 1 - EDGE),
            lags,
            progress,
        )
        if np.abs(self._u - self._v).mean() < 3e-3:
            raise InputError(
                "The two series move alike, or all but, so there is no dependence to estimate. Choose two others."
            )
        self._distances = trailing_means(np.abs(u - v), lags)
        self._fitted: dict[str, tuple[CopulaFit, Floats]] = {}

    def fit(self, name: str) -> CopulaFit:
        if name not in COPULAS:
            raise InputError(f"The copula must be {listing(COPULAS, joiner='or')}.")
        if name not in self._fitted:
            self._fitted[name] = self._joe_clayton(name) if "SJC" in name else self._elliptical(name == "Student-t")
        return self._fitted[name][0]

    def _elliptical(self, student: bool) -> tuple[CopulaFit, Floats]:
        def natural(vector: Floats) -> dict[str, float]:
            return {"correlation": np.tanh(vector[0])} | ({"freedom": np.exp(vector[1])} if student else {})

        def log_likelihood(values: dict[str, float]) -> float:
            return float(Elliptical(**values)._log_density(self._u, self._v).sum())

        start = [np.arctanh(0.99 * np.corrcoef(self._u, self._v)[0, 1]), np.log(8)][: 1 + student]
        bounds = [(-5.0, 5.0), (0.0, np.log(200))][: 1 + student]
        estimate, vector = maximise(log_likelihood, natural, [start], bounds, len(self._u), self._progress)
        return CopulaFit(Elliptical(**estimate.values), estimate, None), vector

    def _tails(self, values: dict[str, float]) -> Floats:
        """(2, pairs + 1), ending with those of the next step."""
        from ratesdesk.quant.copulas import _kernels

        if "upper" in values:
            return np.repeat([[values[tail]] for tail in _TAILS], len(self._u) + 1, axis=1)
        first = self.fit("SJC").estimate.values
        terms = ((first[tail], *(values[f"{name}_{tail}"] for name in ("omega", "alpha", "beta"))) for tail in _TAILS)
        return np.array(
            [_kernels.tail_path(start, omega, alpha, beta, self._distances) for start, omega, alpha, beta in terms]
        )

    def _joe_clayton(self, name: str) -> tuple[CopulaFit, Floats]:
        from ratesdesk.quant.copulas import _kernels

        centre, spread = self._distances.mean(), self._distances.std()

        def natural(vector: Floats) -> dict[str, float]:
            """The search uses each logit at the mean distance, its pull by one standard deviation, and then α."""
            if name == "SJC":
                return dict(zip(_TAILS, scipy.special.expit(vector), strict=True))
            values: dict[str, float] = {}
            for i, tail in enumerate(_TAILS):
                beta, alpha = vector[2 + i] / spread, vector[4 + i] if name == "TV-SJC" else 0.0
                values |= {f"omega_{tail}": vector[i] - beta * centre, f"alpha_{tail}": alpha, f"beta_{tail}": beta}
            return values

        def log_likelihood(values: dict[str, float]) -> float:
            return float(_kernels.log_density(self._u, self._v, *self._tails(values)).sum())

        if name == "SJC":
            starts, bounds = [[-2.0, -2.0], [0.5, 0.5]], [tuple(scipy.special.logit([LEAST_TAIL, MOST_TAIL]))] * 2
        else:
            simpler = "SJC" if name != "TV-SJC" else "TV-SJC-restricted"
            self.fit(simpler)
            known = self._fitted[simpler][1].tolist()
            if name == "TV-SJC":
                starts = [[*known, *alphas] for alphas in ((0, 0), (2, -2), (-2, 2))]
            else:
                starts = [[*known, 0, 0], [*known, -1, -1], [-3, -3, -2, -2]]
            bounds = ([(-30.0, 30.0)] * 2 + [(-15.0, 15.0)] * 4)[: len(starts[0])]
        estimate, vector = maximise(log_likelihood, natural, starts, bounds, len(self._u), self._progress)
        tails = self._tails(estimate.values)
        if ((tails[:, 1:].min(axis=1) > 0.99) | (tails[:, 1:].max(axis=1) < 2 * LEAST_TAIL)).any():
            estimate = estimate.at_bound()
        copula = JoeClayton(
            upper=float(tails[0, -1]),
            lower=float(tails[1, -1]),
            dynamics=None if name == "SJC" else tuple(estimate.values.values()),
            recent=tuple(np.abs(self._u - self._v)[-self._lags :].tolist()),
        )
        return CopulaFit(copula, estimate, tails[:, :-1]), vector
