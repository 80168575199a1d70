"""O-GARCH and GO-GARCH: a covariance matrix for each date, V = A·D·A′ (Vojtek, 1.3.3)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Floats, InputError, Progress
from ratesdesk.quant.garch._component import Candidates, Component, fit_component
from ratesdesk.quant.garch._rotation import fit_rotation

FEWEST_RETURNS = 50


class Design(NamedTuple):
    components: int
    rotate: bool
    candidates: Candidates = Candidates()


@dataclass(frozen=True, eq=False)
class OrthogonalGarch:
    """Returns are their means plus `loadings` (series, components) times the `scores` (dates, components).

    `shares` and `weights` (series, all components) are those of the principal components, before any rotation.
    """

    shares: Floats
    weights: Floats
    loadings: Floats
    scores: Floats
    components: tuple[Component, ...]
    rotation: Floats | None = None  # of the whitened components, for GO-GARCH
    gain: float = 0.0  # in log-likelihood, from the rotation
    converged: bool = True  # the search for the rotation

    @property
    def variances(self) -> Floats:
        """D: each component's conditional variance (dates, components). It is NaN until the AR terms have lags."""
        return np.column_stack([own.variances for own in self.components])

    def volatilities(self) -> Floats:
        """Each series' conditional standard deviation over one step, (dates, series)."""
        return np.sqrt(self.variances @ self.loadings.T**2)

    def correlation(self, row: int = -1) -> Floats:
        scaled = self.loadings * np.sqrt(self.variances[row])
        scaled = scaled / np.linalg.norm(scaled, axis=1, keepdims=True)
        return np.clip(scaled @ scaled.T, -1, 1)


def fit_orthogonal_garch(returns: ArrayLike, components: int = 3, *, rotate: bool = False) -> OrthogonalGarch:
    """O-GARCH on `returns` (dates, series), or GO-GARCH with `rotate`.

    There are fewer components than asked for where the returns have fewer.
    """
    return orthogonal_garch(np.asarray(returns, dtype=float), Design(components, rotate), Progress())


def orthogonal_garch(returns: Floats, design: Design, progress: Progress) -> OrthogonalGarch:
    components, rotate, candidates = design
    if returns.ndim != 2 or not np.isfinite(returns).all() or components < 1:
        raise InputError("GARCH needs finite returns as (dates, series), and at least one component.")
    if len(returns) < FEWEST_RETURNS:
        raise InputError(
            f"GARCH needs at least {FEWEST_RETURNS} changes, and has {len(returns)}. Use a "
            "longer history or a higher frequency."
        )
    deviations = returns.std(axis=0)
    if (flat := np.flatnonzero(deviations <= 1e-12 * deviations.max())).size:
        raise InputError(f"Series {flat[0] + 1} never moves.")
    standard = (returns - returns.mean(axis=0)) / deviations
    eigenvalues, weights = np.linalg.eigh(standard.T @ standard / len(standard))
    eigenvalues, weights = np.maximum(eigenvalues[::-1], 0), _mostly_positive(weights[:, ::-1])
    size = min(components, int(np.sum(eigenvalues > 1e-8 * eigenvalues[0])))
    scores, rotation, gain, converged = standard @ weights[:, :size], None, 0.0, True
    if rotate and size > 1:
        progress.update(0, "Rotating the components")
        roots = np.sqrt(eigenvalues[:size])
        rotation, gain, converged = fit_rotation(scores / roots, progress)
        mixed = weights[:, :size] * roots @ rotation
        order = np.argsort(-np.sum(mixed**2, axis=0))
        rotation = (rotation * np.where(mixed.sum(axis=0) < 0, -1, 1))[:, order]
        scores = scores / roots @ rotation
    fits = []
    for number, own in enumerate(scores.T):
        progress.update(number / size, "Fitting GARCH")
        fits.append(fit_component(own, candidates, progress))
    shares = eigenvalues / eigenvalues.sum()
    return OrthogonalGarch(
        shares, weights, loadings_on(scores, returns), scores, tuple(fits), rotation, gain, converged
    )


def loadings_on(scores: Floats, returns: Floats) -> Floats:
    """A, for any series: the scores are orthogonal, so each loading is a simple regression."""
    return returns.T @ scores / np.sum(scores**2, axis=0)


def _mostly_positive(columns: Floats) -> Floats:
    return columns * np.where(columns.sum(axis=0) < 0, -1, 1)
