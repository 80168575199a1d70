"""Exact maximum likelihood for the short-rate models, conditional on the first observation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError, Progress, listing, trailing_means
from ratesdesk.quant.models._positive import require_positive
from ratesdesk.quant.models._short_rate import ShortRateModel, log_jacobian, transform
from ratesdesk.quant.models._transitions import Gaussian, NoncentralChiSquare
from ratesdesk.quant.numerics import AT_BOUND, Estimate, maximise

FEWEST = 30
_NEAR_ONE, _MOST_GAMMA = 0.005, 4.0  # at γ = 1 the transform is a logarithm: that is the log-OU model


class Specification(NamedTuple):
    family: str
    gamma: float | None  # None is estimated
    fixes: tuple[str, ...] = ()
    varying: bool = False


MODELS = {  # the paper's Table 1, and its two general models with their time-varying forms
    "Merton": Specification("OU", 0, ("a1",)),
    "OU": Specification("OU", 0),
    "CIR": Specification("CIR", 0.5),
    "CIR-VR": Specification("CIR", 1.5, ("a1", "a2")),
    "CEV": Specification("CIR", None, ("a2",)),
    "AG": Specification("CIR", 1.5),
    "OU-CEV": Specification("OU", None),
    "CIR-CEV": Specification("CIR", None),
    "TV-OU-CEV": Specification("OU", None, varying=True),
    "TV-CIR-CEV": Specification("CIR", None, varying=True),
}
NESTED = (
    *(("Merton", "OU"), ("OU", "OU-CEV"), ("OU-CEV", "TV-OU-CEV"), ("CIR", "CIR-CEV")),
    *(("CIR-VR", "CIR-CEV"), ("CEV", "CIR-CEV"), ("AG", "CIR-CEV"), ("CIR-CEV", "TV-CIR-CEV")),
)


@dataclass(frozen=True, eq=False)
class ShortRateFit:
    model: ShortRateModel
    estimate: Estimate
    gammas: Floats  # for each observation
    transforms: Floats  # each rate's conditional CDF, from the second: uniform if the model is right


def fit_short_rate(
    rates: ArrayLike, step: float, model: str = "OU-CEV", *, lags: int = 1, shift: float = 0.0, free_start: bool = False
) -> ShortRateFit:
    """Fit to decimal rates that are `step` years apart. `lags` is the number of rates that move a time-varying γ.

    Models: Merton, OU, CIR, CIR-VR, CEV, AG, OU-CEV, CIR-CEV, TV-OU-CEV and TV-CIR-CEV. A time-varying γ starts
    at the constant estimate, as in the paper, which all but fixes its level; `free_start` estimates that value too.
    """
    fitter = ShortRateFitter(np.asarray(rates, dtype=float), step, lags, shift, "Rate", None, Progress())
    return fitter.fit(model, free_start)


class ShortRateFitter:
    """Fits any of the models to one series, reusing simpler fits as starts."""

    def __init__(
        self,
        rates: Floats,
        step: float,
        lags: int,
        shift: float,
        name: str,
        labels: Sequence[object] | None,
        progress: Progress,
    ) -> None:
        if rates.ndim != 1 or not np.isfinite(rates).all() or not step > 0 or lags < 1:
            raise InputError("The models need one series with no missing values, a step above zero and a lag.")
        if len(rates) < FEWEST + lags:
            raise InputError(f"{name} has {len(rates)} values, and the models need {FEWEST + lags}. Use more dates.")
        changes = np.diff(rates)
        if np.sum(np.abs(changes - np.median(changes)) > 1e-12) < 5:
            raise InputError(f"{name} is constant or a straight line, or all but, so it has no volatility to estimate.")
        self._rates, self._step, self._lags, self._shift = rates, step, lags, shift
        self._name, self._labels, self._progress = name, labels, progress
        self._r = 100 * (rates + shift)
        self._means = trailing_means(self._r, lags)
        self._fitted: dict[tuple[str, bool], tuple[ShortRateFit, Floats]] = {}

    def fit(self, name: str, free_start: bool = False) -> ShortRateFit:
        if name not in MODELS:
            raise InputError(f"The model must be {listing(MODELS, 12, 'or')}.")
        key = name, free_start and MODELS[name].varying
        if key not in self._fitted:
            if MODELS[name].gamma != 0:
                require_positive(self._rates[:, None], self._shift, [self._name], self._labels, "A CEV model")
            estimate, vector = self._varying(*key) if MODELS[name].varying else self._constant(name)
            self._fitted[key] = self._result(name, estimate), vector
        return self._fitted[key][0]

    def _gammas(self, name: str, values: dict[str, float]) -> Any:
        if not MODELS[name].varying:
            return values["gamma"]
        from ratesdesk.quant.models._gamma_kernel import gamma_path

        first = values.get("gamma", self.fit(name.removeprefix("TV-")).model.gamma)
        return gamma_path(first, values["omega"], values["alpha"], values["beta"], self._means)

    def _log_likelihood(self, name: str, values: dict[str, float]) -> float:
        own, gamma = MODELS[name], self._gammas(name, values)
        a1, a2, b = values["a1"], values["a2"], values["b"]
        x = transform(own.family, self._r, gamma)
        law: Gaussian | NoncentralChiSquare
        if own.family == "OU":
            law = Gaussian(a1, -a2 if own.varying and gamma[0] > 1 else a2, b, x[:-1], self._step)
        elif a2 > 0 or name == "CEV":
            law = NoncentralChiSquare(a1, a2, b, x[:-1], self._step, name == "CEV" and gamma < 1)
        else:
            return -np.inf
        return float(np.sum(law.log_density(x[1:]) + log_jacobian(own.family, self._r, gamma)[1:]))

    def _natural(self, own: Specification, a1: float, drift: float, log_size: float, gamma: float) -> dict[str, float]:
        """The search uses the drift and the diffusion at a typical rate, which hardly depend on γ."""
        typical = self._r.mean() if own.gamma == 0 else np.exp(np.log(self._r).mean())
        b, x = np.exp(log_size) / typical**gamma, transform(own.family, typical, gamma)
        a2 = drift * b * (1 if own.family == "OU" else np.sqrt(x)) - a1 * x
        if "a2" in own.fixes:
            a2 = b * b * (2 * gamma - 1) / (4 * (gamma - 1))
        return {"a1": a1, "a2": a2, "b": b, "gamma": gamma}

    def _rough(self, gamma: float) -> tuple[float, float]:
        """The Gaussian log-likelihood of a driftless model with this γ, and its ln diffusion at the typical rate."""
        logs = np.log(self._r) if gamma else 0 * self._r
        size = np.log(np.std(np.diff(self._r) / np.exp(gamma * (logs[:-1] - logs.mean()))))
        return -size - gamma * (logs[:-1] - logs.mean()).mean(), size - np.log(self._step) / 2

    def _constant(self, name: str) -> tuple[Estimate, Floats]:
        own = MODELS[name]
        free = [
            key for key in ("a1", "a2", "b", "gamma") if key not in own.fixes and (key != "gamma" or own.gamma is None)
        ]

        def natural(vector: Floats) -> dict[str, float]:
            given = {"a1": 0.0, "a2": 0.0, "gamma": own.gamma or 0.0} | dict(zip(free, vector, strict=True))
            return self._natural(own, given["a1"], given["a2"], given["b"], given["gamma"])

        sides = [(0.0, 1 - _NEAR_ONE), (1 + _NEAR_ONE, _MOST_GAMMA)] if own.gamma is None else [(own.gamma, own.gamma)]
        fits = []
        for side in sides:
            gamma = max(np.linspace(*side, 25)[1:-1], key=lambda g: self._rough(g)[0])
            start = {"a1": -0.2 * (name != "CEV"), "a2": 0.0, "b": self._rough(gamma)[1], "gamma": gamma}
            limits = {"a1": (-3 / self._step, 0.5 / self._step), "a2": (-200, 200), "b": (-15, 10), "gamma": side}
            arguments = [[start[key] for key in free]], [limits[key] for key in free], len(self._r), self._progress
            fits.append(maximise(lambda values: self._log_likelihood(name, values), natural, *arguments))
        return max(fits, key=lambda fit: np.nan_to_num(fit[0].log_likelihood, nan=-np.inf))

    def _varying(self, name: str, free_start: bool) -> tuple[Estimate, Floats]:
        own, first = MODELS[name], self.fit(name.removeprefix("TV-")).model.gamma
        above, centre, spread = first > 1, self._means.mean(), self._means.std()

        def natural(vector: Floats) -> dict[str, float]:
            """γ rests at `steady` at the mean rate, keeps `memory` of a deviation, and feels the rate's `pull`."""
            steady, memory, pull = vector[3:6]
            slope = 1 - steady if above else steady * (1 - steady)  # of Λ there
            alpha, beta = memory / slope, pull * (1 - memory) / spread
            omega = -np.log(steady - 1 if above else 1 / steady - 1) - alpha * steady - beta * centre
            values = self._natural(own, vector[0], vector[1], vector[2], steady)
            a2 = -values["a2"] if above and own.family == "OU" else values["a2"]
            found = {"a1": values["a1"], "a2": a2, "b": values["b"], "omega": omega, "alpha": alpha, "beta": beta}
            if free_start:  # as a distance from where γ rests at the first rate, in Λ's argument
                odds = np.exp(omega + alpha * steady + beta * self._means[0] + vector[6])
                found["gamma"] = 1 + 1 / odds if above else odds / (1 + odds)
            return found

        if name == "TV-CIR-CEV" and (self.fit("OU-CEV").model.gamma > 1) == above:
            self.fit("TV-OU-CEV", free_start)  # far quicker, and nearly the same model
            shapes = [tuple(self._fitted["TV-OU-CEV", free_start][1][3:]), (max(first, 0.01), 0.0, 0.0)]
        else:
            shapes = [(max(first, 0.01), memory, 0.0) for memory in (-0.8, -0.4, 0.0, 0.5, 0.9)]
        if not above:  # a low γ that climbs with the rate mimics a high constant one, and has its own maximum
            shapes += [(steady, 0.5, pull) for steady in (0.2, 0.45) for pull in (0.05, 0.2)]
        constant = self._fitted[name.removeprefix("TV-"), False][1][:3]
        side = (1 + _NEAR_ONE / 2, _MOST_GAMMA + 1) if above else (0.001, 1 - _NEAR_ONE / 2)
        bounds = [(-3 / self._step, 0.5 / self._step), (-200, 200), (-15, 10), side, (-0.999, 0.999), (-5, 5)]
        bounds += [(-10, 10)] * free_start
        starts = [[*constant, *shape, 0.0][: len(bounds)] for shape in shapes]
        estimate, vector = maximise(
            lambda values: self._log_likelihood(name, values), natural, starts, bounds, len(self._r), self._progress
        )
        borrowed = not free_start and self.fit(name.removeprefix("TV-")).estimate.status == AT_BOUND
        return estimate.at_bound() if borrowed else estimate, vector

    def _result(self, name: str, estimate: Estimate) -> ShortRateFit:
        own, values = MODELS[name], estimate.values
        gammas = np.broadcast_to(self._gammas(name, values), len(self._r))
        model = ShortRateModel(
            family=own.family,
            a1=values["a1"],
            a2=values["a2"],
            b=values["b"],
            gamma=float(gammas[-1]),
            rate=float(self._rates[-1]),
            shift=self._shift,
            name=self._name,
            absorbed=bool(name == "CEV" and gammas[-1] < 1),
            dynamics=(values["omega"], values["alpha"], values["beta"]) if own.varying else None,
            step=self._step,
            recent=tuple(self._rates[-self._lags :].tolist()) if own.varying else (),
        )
        x = transform(own.family, self._r, gammas)
        return ShortRateFit(model, estimate, gammas, model._cdf(model._law(x[:-1], self._step), x[1:]))
