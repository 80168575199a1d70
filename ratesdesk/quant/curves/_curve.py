"""The interface that every curve shares."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core._arrays import Floats


class Curve(ABC):
    """A discount curve. Times are in years; rates are continuously compounded decimals."""

    @abstractmethod
    def log_discount(self, years: ArrayLike) -> Floats:
        """ln P(t): minus the integral of the forward rate from 0 to t."""

    @abstractmethod
    def forward(self, years: ArrayLike) -> Floats:
        """The instantaneous forward rate."""

    def discount(self, years: ArrayLike) -> Floats:
        return np.exp(self.log_discount(years))

    def zero(self, years: ArrayLike) -> Floats:
        t = np.asarray(years, dtype=float)
        return np.where(t > 0, -self.log_discount(t) / np.where(t > 0, t, 1), self.forward(t))
