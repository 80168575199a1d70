"""The generator that models draw from, which makes any of them antithetic and quick to cancel."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ratesdesk.core import Floats, Progress


class Draws(np.random.Generator):
    """A generator whose draws have paths on their last axis. If it is antithetic, each odd path mirrors the one before.

    A law with no mirror image, such as Poisson's, is drawn independently.
    """

    def __init__(self, bits: np.random.BitGenerator, antithetic: bool, progress: Progress) -> None:
        super().__init__(bits)
        self._antithetic = antithetic
        self._progress = progress

    def _paired(self, draw: Callable[[Any], Any], size: Any, mirror: Callable[[Floats], Floats]) -> Any:
        self._progress.check()  # a model may take many steps between the times that it reports
        if not self._antithetic or size is None:
            return draw(size)
        *other_axes, paths = np.atleast_1d(size)
        half = draw((*other_axes, paths // 2))
        values = np.empty(size)
        values[..., ::2] = half
        values[..., 1::2] = mirror(half)
        return values

    def standard_normal(self, size: Any = None) -> Any:  # type: ignore[override]
        return self._paired(super().standard_normal, size, np.negative)

    def random(self, size: Any = None) -> Any:  # type: ignore[override]
        # Uniform draws run from 0 to 1 − 2⁻⁵³, and so must their mirror images.
        return self._paired(super().random, size, lambda half: 1 - 2.0**-53 - half)

    def chisquare(self, df: Any, size: Any = None) -> Any:
        """A pair shares its draw, so that a ratio with a normal is mirrored."""
        draw = super().chisquare
        return self._paired(lambda shape: draw(df, shape), size, np.positive)

    def noncentral_chisquare(self, df: Any, nonc: Any, size: Any = None) -> Any:
        """Above one degree of freedom it is a shifted normal squared plus a central χ². The normal is mirrored."""
        self._progress.check()
        if not self._antithetic or df <= 1:
            return super().noncentral_chisquare(df, nonc, size)
        size = size or np.shape(nonc)
        return (self.standard_normal(size) + np.sqrt(nonc)) ** 2 + self.chisquare(df - 1, size)
