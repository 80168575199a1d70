"""Fitting one date's curve, or a history's, by any method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratesdesk.core import Array, Floats, InputError, Progress, count, listing, tenor_name
from ratesdesk.quant.curves._bootstrap import Bootstrap
from ratesdesk.quant.curves._curve import Curve, Curves, Method, OneCurve
from ratesdesk.quant.curves._max_smoothness import MaxSmoothness
from ratesdesk.quant.curves._quotes import Quotes

_BATCH = 512  # dates: small enough to stay in the cache, and the unit of progress
_DEFAULT = MaxSmoothness()
_REPRICED = 1e-9


@dataclass(frozen=True, eq=False)
class CurveHistory(Curve):
    """A curve for each date: every result has dates as its first axis.

    It is NaN beyond a date's `longest` quote, and on the dates in `failures`, which gives the reason by row.
    """

    longest: Floats
    failures: dict[int, str]
    _batches: list[tuple[Array, Curves]]

    def log_discount(self, years: ArrayLike) -> Floats:
        return -self._gather(lambda curves, times: curves.integral(times), years)

    def forward(self, years: ArrayLike) -> Floats:
        return self._gather(lambda curves, times: curves.forward(times), years)

    def _gather(self, read: Callable[[Curves, Floats], Floats], years: ArrayLike) -> Floats:
        t = np.asarray(years, dtype=float)
        values = np.full((len(self.longest), t.size), np.nan)
        with np.errstate(all="ignore"):  # on the dates that failed
            for rows, curves in self._batches:
                values[rows] = read(curves, t.ravel())
        values[~(t.ravel() <= self.longest[:, None] + 1e-9)] = np.nan
        return values.reshape(len(values), *t.shape)

    def _parameters(self) -> dict[str, Floats]:
        every: dict[str, Floats] = {}
        for rows, curves in self._batches:
            for name, values in curves.parameters().items():
                every.setdefault(name, np.full(len(self.longest), np.nan))[rows] = values
        return {name: np.where(np.isnan(self.longest), np.nan, values) for name, values in every.items()}


def fit_curve(quotes: Quotes, method: Method = _DEFAULT) -> OneCurve:
    """The curve of one date's quotes, by maximum smoothness unless another method is given."""
    if quotes.rates.ndim != 1:
        raise InputError("These are the quotes of many dates. Use fit_curve_history.")
    history = fit_history(quotes, method, Progress(), fewest=1)
    if history.failures:
        raise InputError(history.failures[0])
    return OneCurve(history._batches[0][1])


def fit_curve_history(quotes: Quotes, method: Method = _DEFAULT) -> CurveHistory:
    """A curve for each row of quotes. Dates that share their tenors are solved together.

    A date that cannot be fitted, or has under two quotes, does not stop the others: see `failures`.
    """
    return fit_history(quotes, method, Progress())


def fit_history(quotes: Quotes, method: Method, progress: Progress, fewest: int = 2) -> CurveHistory:
    rates = np.atleast_2d(quotes.rates)
    history, done = CurveHistory(np.full(len(rates), np.nan), {}, []), 0
    for rows, columns in _regimes(quotes.maturities, ~np.isnan(rates)):
        if reason := _unfit(quotes.maturities[columns], method, fewest):
            history.failures.update(dict.fromkeys(rows.tolist(), reason))
            continue
        for own in np.split(rows, np.arange(_BATCH, len(rows), _BATCH)):
            progress.update(done / len(rates), "Fitting curves")
            curves, fitted = _try(quotes, own, columns, method)
            history._batches.append((own, curves))
            history.longest[own[fitted]] = quotes.maturities[columns[-1]]
            history.failures.update(_culprits(quotes, own[~fitted], columns, method))
            done += len(own)
    return history


def _regimes(maturities: Floats, quoted: Array) -> Iterator[tuple[Array, Array]]:
    """The rows that have each set of quotes, and those columns in order of maturity."""
    order = np.argsort(maturities, kind="stable")
    starts = np.flatnonzero(np.append(True, (quoted[1:] != quoted[:-1]).any(axis=1)))
    stretches: dict[bytes, list[Array]] = {}
    for rows in np.split(np.arange(len(quoted)), starts[1:]):
        stretches.setdefault(quoted[rows[0]].tobytes(), []).append(rows)
    for own in stretches.values():
        yield np.concatenate(own), order[quoted[own[0][0], order]]


def _unfit(maturities: Floats, method: Method, fewest: int) -> str:
    if len(maturities) < max(method._fewest, fewest):
        given = count(len(maturities), "quote") + (
            f" ({listing(map(tenor_name, maturities))})" if len(maturities) else ""
        )
        if len(maturities) < fewest:
            return f"It has {given}, and a curve needs at least {fewest}."
        return f"{given} cannot fix the {method._fewest} parameters of {method._title}. Use more, or another method."
    if len(repeated := maturities[1:][np.diff(maturities) < 1e-9]):
        return f"Two quotes have the maturity {tenor_name(repeated[0])}. Keep one of them."
    return ""


def _try(quotes: Quotes, rows: Array, columns: Array, method: Method) -> tuple[Curves, Array]:
    """The curves, and whether each is one. Absurd quotes overflow on their way to NaN, which is caught here."""
    with np.errstate(all="ignore"):
        instruments = quotes._instruments(rows, columns)
        curves = method._fit(instruments)
        errors = np.abs(instruments.implied(curves.integral(instruments.times)) - instruments.rates).max(axis=1)
    return curves, errors < (_REPRICED if method._exact else 1.0)


def _culprits(quotes: Quotes, rows: Array, columns: Array, method: Method) -> Iterator[tuple[int, str]]:
    """For each failed date, the first quote that no curve can add to the shorter ones."""
    rates = np.atleast_2d(quotes.rates)
    for end in range(1, len(columns) + 1):
        if not len(rows):
            return
        fitted, column = _try(quotes, rows, columns[:end], Bootstrap())[1], columns[end - 1]
        for row in rows[~fitted].tolist():
            quote = f"{tenor_name(quotes.maturities[column])} at {rates[row, column] * 100:.6g}%"
            if not quotes._instruments(np.array([row]), columns[end - 1 : end]).accruals.any():
                yield row, f"{quote} accrues no interest under this day count. Name it as a deposit."
            else:
                yield (
                    row,
                    f"No curve reprices {quote}{' with the shorter quotes' * (end > 1)}. Check the "
                    "quotes and the unit.",
                )
        rows = rows[fitted]
    for row in rows.tolist():
        jump = columns[np.argmax(np.abs(np.diff(rates[row, columns], prepend=rates[row, columns[0]])))]
        where = tenor_name(quotes.maturities[jump])
        yield row, f"{method._title} finds no curve; the quotes jump most at {where}. The swap bootstrap does fit them."
