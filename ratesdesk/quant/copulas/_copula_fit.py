"""The second step of the paper's estimation: a copula for the two margins' probability transforms."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError, Progress, listing, trailing_means
from ratesdesk.quant.copulas._copula import Elliptical, JoeClayton
from ratesdesk.quant.copulas._limits import EDGE, LEAST_TAIL, MOST_TAIL
from ratesdesk.quant.numerics import Estimate, Maximum, Parameters, maximise

GAUSSIAN = "Gaussian"
CONSTANT_SJC = "SJC"
_STUDENT = "Student-t"
_VARYING_SJC = "TV-SJC"
_RESTRICTED_SJC = "TV-SJC-restricted"  # α = 0

COPULAS = {  # each one's name in settings and tables, and its name in sentences
    GAUSSIAN: "Gaussian",
    _STUDENT: "Student t",
    CONSTANT_SJC: "Constant SJC",
    _VARYING_SJC: "Time-varying SJC",
    _RESTRICTED_SJC: "Restricted SJC",
}
NESTED_COPULAS = ((GAUSSIAN, _STUDENT), (CONSTANT_SJC, _RESTRICTED_SJC), (_RESTRICTED_SJC, _VARYING_SJC))

_FEWEST_PAIRS = 50
_LEAST_MEAN_DISTANCE = 3e-3  # of |u − v|; any less, and the two series are as good as one
_TAILS = ("upper", "lower")


@dataclass(frozen=True, eq=False)
class CopulaFit:
    """The result of `fit_copula`. The `copula` is ready to draw the step after the last pair."""

    copula: Elliptical | JoeClayton
    estimate: Estimate
    tails: Floats | None  # (2, pairs): the upper and lower dependence, for the SJC copulas


def fit_copula(u: ArrayLike, v: ArrayLike, model: str = "TV-SJC", *, lags: int = 8) -> CopulaFit:
    """Fit a copula to pairs of probabilities by maximum likelihood.

    Args:
        u: The first rate's probabilities in order of time, such as the `transforms` of `fit_short_rate`.
        v: The second rate's, for the same dates.
        model: "Gaussian", "Student-t", "SJC" (the symmetrised Joe-Clayton copula), "TV-SJC" (with tails that vary
            over time), or "TV-SJC-restricted", which has α = 0.
        lags: The number of past values of |u − v| that move the tails.

    Example:
        >>> u, v = next(Elliptical(correlation=0.6).pairs(2_000, np.random.default_rng(1)))
        >>> round(fit_copula(u, v, "Gaussian").copula.correlation, 1)
        0.6
    """
    return CopulaFitter(np.asarray(u, dtype=float), np.asarray(v, dtype=float), lags, Progress()).fit(model)


class _Fitted(NamedTuple):
    fit: CopulaFit
    vector: Floats  # where the search ended


class CopulaFitter:
    """Fits any of the copulas to one history of pairs, reusing simpler fits as starts."""

    def __init__(self, u: Floats, v: Floats, lags: int, progress: Progress) -> None:
        if u.ndim != 1 or u.shape != v.shape or not ((u >= 0) & (u <= 1) & (v >= 0) & (v <= 1)).all() or lags < 1:
            raise InputError("A copula needs pairs of probabilities, and at least one lag.")
        needed = _FEWEST_PAIRS + lags
        if len(u) < needed:
            raise InputError(f"There are {len(u)} pairs of moves, and a copula needs {needed}. Use more dates.")
        self._u = np.clip(u, EDGE, 1 - EDGE)
        self._v = np.clip(v, EDGE, 1 - EDGE)
        if np.abs(self._u - self._v).mean() < _LEAST_MEAN_DISTANCE:
            raise InputError(
                "The two series move alike, or all but, so there is no dependence to estimate. Choose two others."
            )
        self._lags = lags
        self._progress = progress
        self._mean_distances = trailing_means(np.abs(u - v), lags)
        self._fitted: dict[str, _Fitted] = {}

    def fit(self, name: str) -> CopulaFit:
        if name not in COPULAS:
            raise InputError(f"The copula must be {listing(COPULAS, joiner='or')}.")
        return self._fit_once(name).fit

    def _fit_once(self, name: str) -> _Fitted:
        if name not in self._fitted:
            if name in (GAUSSIAN, _STUDENT):
                self._fitted[name] = self._fit_elliptical(student=name == _STUDENT)
            else:
                self._fitted[name] = self._fit_joe_clayton(name)
        return self._fitted[name]

    def _fit_elliptical(self, *, student: bool) -> _Fitted:
        """The search is over artanh ρ, and for the Student t copula ln ν."""

        def parameters_at(vector: Floats) -> Parameters:
            parameters = {"correlation": np.tanh(vector[0])}
            if student:
                parameters["freedom"] = np.exp(vector[1])
            return parameters

        def log_likelihood(parameters: Parameters) -> float:
            return float(Elliptical(**parameters)._log_density(self._u, self._v).sum())

        start = [np.arctanh(0.99 * np.corrcoef(self._u, self._v)[0, 1])]
        bounds = [(-5.0, 5.0)]
        if student:
            start.append(np.log(8))
            bounds.append((0.0, np.log(200)))
        estimate, vector = maximise(log_likelihood, parameters_at, [start], bounds, len(self._u), self._progress)
        return _Fitted(CopulaFit(Elliptical(**estimate.values), estimate, tails=None), vector)

    def _fit_joe_clayton(self, name: str) -> _Fitted:
        if name == CONSTANT_SJC:
            estimate, vector = self._search_constant_tails()
            dynamics = None
        else:
            estimate, vector = self._search_varying_tails(restricted=name == _RESTRICTED_SJC)
            dynamics = tuple(estimate.values.values())
        tails = self._tails(estimate.values)
        if _is_pinned(tails):
            estimate = estimate.at_bound()
        next_upper, next_lower = tails[:, -1].tolist()
        copula = JoeClayton(
            upper=next_upper,
            lower=next_lower,
            dynamics=dynamics,
            recent=tuple(np.abs(self._u - self._v)[-self._lags :].tolist()),
        )
        return _Fitted(CopulaFit(copula, estimate, tails=tails[:, :-1]), vector)

    def _search_constant_tails(self) -> Maximum:
        """The search is over the logit of each tail's dependence."""

        def parameters_at(vector: Floats) -> Parameters:
            return dict(zip(_TAILS, scipy.special.expit(vector), strict=True))

        starts = [[-2.0, -2.0], [0.5, 0.5]]
        low, high = scipy.special.logit([LEAST_TAIL, MOST_TAIL])
        bounds = [(low, high), (low, high)]
        return maximise(self._sjc_log_likelihood, parameters_at, starts, bounds, len(self._u), self._progress)

    def _search_varying_tails(self, *, restricted: bool) -> Maximum:
        """The search is over three pairs of numbers, each for the upper tail and then the lower.

        They are the logit at the mean distance, its pull by one standard deviation of the distance, and α. The
        restricted model leaves out the last pair.
        """
        centre = self._mean_distances.mean()
        spread = self._mean_distances.std()

        def parameters_at(vector: Floats) -> Parameters:
            logits = vector[:2]
            pulls = vector[2:4]
            alphas = np.zeros(2) if restricted else vector[4:]
            parameters = {}
            for tail, logit, pull, alpha in zip(_TAILS, logits, pulls, alphas, strict=True):
                beta = pull / spread
                parameters[f"omega_{tail}"] = logit - beta * centre
                parameters[f"alpha_{tail}"] = alpha
                parameters[f"beta_{tail}"] = beta
            return parameters

        logit_bounds = (-30.0, 30.0)
        slope_bounds = (-15.0, 15.0)
        bounds = [logit_bounds, logit_bounds, slope_bounds, slope_bounds]
        if restricted:
            simpler = self._fit_once(CONSTANT_SJC).vector.tolist()
            starts = [[*simpler, 0, 0], [*simpler, -1, -1], [-3, -3, -2, -2]]
        else:
            simpler = self._fit_once(_RESTRICTED_SJC).vector.tolist()
            starts = [[*simpler, 0, 0], [*simpler, 2, -2], [*simpler, -2, 2]]
            bounds += [slope_bounds, slope_bounds]
        return maximise(self._sjc_log_likelihood, parameters_at, starts, bounds, len(self._u), self._progress)

    def _sjc_log_likelihood(self, parameters: Parameters) -> float:
        from ratesdesk.quant.copulas import _kernels

        upper, lower = self._tails(parameters)
        return float(_kernels.log_density(self._u, self._v, upper, lower).sum())

    def _tails(self, parameters: Parameters) -> Floats:
        """The upper and lower dependence (2, pairs + 1), ending with those of the next step."""
        from ratesdesk.quant.copulas import _kernels

        if "upper" in parameters:  # they are constant
            return np.repeat([[parameters[tail]] for tail in _TAILS], len(self._u) + 1, axis=1)
        constant = self.fit(CONSTANT_SJC).estimate.values  # as in the paper, each tail starts at its constant estimate
        paths = []
        for tail in _TAILS:
            dynamics = np.array([parameters[f"{term}_{tail}"] for term in ("omega", "alpha", "beta")])
            paths.append(_kernels.tail_path(constant[tail], dynamics, self._mean_distances))
        return np.array(paths)


def _is_pinned(tails: Floats) -> bool:
    """Whether either tail sits at one end of its range all the time, which the search's own bounds do not show."""
    modelled = tails[:, 1:]  # the first is given
    always_high = modelled.min(axis=1) > 0.99
    always_low = modelled.max(axis=1) < 2 * LEAST_TAIL
    return bool((always_high | always_low).any())
