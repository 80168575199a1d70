"""The interfaces that every curve, and every method of fitting one, share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Floats
from ratesdesk.quant.curves._instruments import Instruments
from ratesdesk.quant.curves._schedule import payment_grid


class Curve(ABC):
    """A discount curve. Times are in years; zero and forward rates are continuously compounded decimals."""

    @abstractmethod
    def log_discount(self, years: ArrayLike) -> Floats:
        """ln P(t): minus the integral of the forward rate from 0 to t."""

    @abstractmethod
    def forward(self, years: ArrayLike) -> Floats:
        """The instantaneous forward rate."""

    @property
    def parameters(self) -> dict[str, float]:
        """By name, for a method that has any."""
        return {}

    def discount(self, years: ArrayLike) -> Floats:
        return np.exp(self.log_discount(years))

    def zero(self, years: ArrayLike) -> Floats:
        t = np.asarray(years, dtype=float)
        rates = -self.log_discount(t) / np.where(t > 0, t, 1)
        return rates if (t > 0).all() else np.where(t > 0, rates, self.forward(t))

    def par(self, years: ArrayLike, coupons: int = 2) -> Floats:
        """The coupon rate at which a bond is worth 1, for maturities above zero."""
        t = np.asarray(years, dtype=float)
        times, accruals, ends = payment_grid(t.ravel(), np.full(t.size, 1 / coupons))
        discount = self.discount(times)
        return ((1 - discount[..., ends]) / (np.nan_to_num(discount) @ accruals.T)).reshape(
            discount.shape[:-1] + t.shape
        )


class Curves(ABC):
    """What a method returns: the curves of many dates at once. A date that it could not fit is NaN."""

    @abstractmethod
    def integral(self, times: Floats) -> Floats:
        """∫f from 0, as (dates, times)."""

    @abstractmethod
    def forward(self, times: Floats) -> Floats:
        """f, as (dates, times)."""

    def parameters(self) -> dict[str, Floats]:
        return {}

    @abstractmethod
    def to_plain(self) -> dict[str, Any]:
        """All that fixes the first date's curve, as JSON can hold it. Saved projects depend on the keys."""

    @classmethod
    @abstractmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> Self:
        """The reverse of `to_plain`: a batch of one date, whose values are the same to the last bit."""


class Method(ABC):
    """A way of drawing a curve through quotes."""

    _title: ClassVar[str]
    _fewest: ClassVar[int] = 1  # quotes
    _exact: ClassVar[bool] = True  # it reprices every quote
    _form: ClassVar[type[Curves]]  # what `_fit` returns

    @abstractmethod
    def _fit(self, instruments: Instruments) -> Curves: ...

    @classmethod
    def _curve_from_plain(cls, plain: Mapping[str, Any]) -> "OneCurve":
        """Rebuilds a curve that this method fitted from its `_to_plain()`, with no fitting."""
        return OneCurve(cls._form.from_plain(plain))


class OneCurve(Curve):
    """The only date of a batch."""

    def __init__(self, curves: Curves) -> None:
        self._curves = curves

    def log_discount(self, years: ArrayLike) -> Floats:
        return -_shaped(self._curves.integral, years)

    def forward(self, years: ArrayLike) -> Floats:
        return _shaped(self._curves.forward, years)

    @property
    def parameters(self) -> dict[str, float]:
        return {name: float(values[0]) for name, values in self._curves.parameters().items()}

    def _to_plain(self) -> dict[str, Any]:
        """The curve as JSON can hold it. `Method._curve_from_plain` is the reverse."""
        return self._curves.to_plain()


def _shaped(function: Callable[[Floats], Floats], years: ArrayLike) -> Floats:
    t = np.asarray(years, dtype=float)
    if (t < 0).any():
        raise ValueError("A curve starts at time 0.")
    return function(t.ravel())[0].reshape(t.shape)
