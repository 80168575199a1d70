"""The regression of the Narayan-Popp test, and the search over it for the date of a break.

A break adds two or three columns to a regression that is otherwise the same for every candidate date. So that
part is factorised once, and each candidate's columns are brought in through running sums.

A date here counts from 1, as TB does in the paper, and is that of the last observation before the break.
"""

from typing import Any, NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats

_KEEP_LAG = 1.645  # the highest lag is dropped until its |t| is above this


class Regression(NamedTuple):
    columns: dict[str, Floats]  # by the name of the term; the lagged level is first, and the lagged changes last
    changes: Floats  # Δy, which they explain

    @property
    def design(self) -> Floats:
        return np.array(list(self.columns.values())).T.copy()


def regression(series: Floats, model: str, breaks: list[int], lags: int) -> Regression:
    """The regression with those breaks and lags, for t from lags + 2 (Chang and Chang, eqs. 6-8)."""
    t = np.arange(lags + 2.0, len(series) + 1)
    changes = series[1:] - series[:-1]
    columns = {"level": series[lags:-1], "constant": np.ones(len(t))}
    if model != "M0":
        columns["trend"] = t
    for number, date in enumerate(breaks, start=1):
        columns[f"impulse_{number}"] = (t == date + 1).astype(float)
        columns[f"step_{number}"] = (t > date + 1).astype(float)
        if model == "M2":
            columns[f"slope_{number}"] = np.maximum(t - 1 - date, 0)
    for lag in range(1, lags + 1):
        columns[f"lag_{lag}"] = changes[lags - lag : -lag]
    return Regression(columns, changes[lags:])


class NextBreak(NamedTuple):
    date: int
    lags: int  # chosen for the regression that has it


def next_break(series: Floats, model: str, breaks: list[int], candidates: Array, max_lags: int) -> NextBreak:
    """The candidate whose impulse has the largest |t| beside the known `breaks`, with lags chosen for each."""
    fits = _fit_candidates(series, model, breaks, candidates, max_lags, every_lag=True)
    impulse_t_squared = fits.impulse_t_squared[-1]
    if max_lags == 0:
        return NextBreak(date=int(candidates[impulse_t_squared.argmax()]), lags=0)
    chosen_lags = _highest_significant_lags(fits, max_lags)
    for lags in np.unique(chosen_lags[chosen_lags < max_lags]).tolist():  # fewer lags free more observations
        alike = chosen_lags == lags
        refits = _fit_candidates(series, model, breaks, candidates[alike], lags, every_lag=False)
        impulse_t_squared[alike] = refits.impulse_t_squared[-1]
    best = int(np.argmax(impulse_t_squared))
    return NextBreak(date=int(candidates[best]), lags=int(chosen_lags[best]))


class _CandidateFits(NamedTuple):
    """Each has a row for each number of lags that was fitted, and the first two a column for each candidate."""

    residual_squares: Floats
    impulse_t_squared: Floats
    freedom: Array


def _highest_significant_lags(fits: _CandidateFits, max_lags: int) -> Array:
    """For each candidate, the lags that are left when the highest is dropped for as long as it is insignificant."""
    without_lag = fits.residual_squares[:-1]
    with_lag = fits.residual_squares[1:]
    with np.errstate(all="ignore"):
        lag_t_squared = (without_lag - with_lag) * fits.freedom[1:, None] / with_lag
    significant_lags = np.where(lag_t_squared > _KEEP_LAG**2, np.arange(1, max_lags + 1)[:, None], 0)
    return np.max(significant_lags, axis=0, initial=0)


def _fit_candidates(
    series: Floats, model: str, breaks: list[int], candidates: Array, lags: int, *, every_lag: bool
) -> _CandidateFits:
    """Add a break at each candidate date in turn: with all the `lags`, or with every number of them from 0."""
    shared = regression(series, model, breaks, lags)
    changes = shared.changes
    width = len(shared.columns)
    basis = np.linalg.qr(shared.design)[0]
    basis_and_changes = np.column_stack([basis, changes])
    with_shared, with_each_other = _break_products(basis_and_changes, candidates - lags - 1, model)
    added = len(with_shared)  # columns that a break adds; Δy is numbered after them
    with_shared.append((changes @ basis_and_changes)[None])

    # The lags come last, so a regression with fewer of them uses the first columns of the same basis.
    widths = np.arange(width - lags if every_lag else width, width + 1)
    in_use = (np.arange(width) < widths[:, None]).astype(float)

    # The products among the added columns and Δy, less the part that the shared columns explain.
    unexplained = {}
    for i in range(added + 1):
        for j in range(i, added + 1):
            product = with_shared[i][:, -1] if j == added else with_each_other[i][j]
            unexplained[i, j] = product - in_use @ (with_shared[i][:, :-1] * with_shared[j][:, :-1]).T

    # Gaussian elimination of the added columns. The impulse comes last, so its gain is its t² times the variance.
    for pivot in range(added):
        pivot_size = np.where(unexplained[pivot, pivot] > 1e-9, unexplained[pivot, pivot], np.inf)
        gain = unexplained[pivot, added] ** 2 / pivot_size
        for i in range(pivot + 1, added + 1):
            for j in range(i, added + 1):
                unexplained[i, j] = unexplained[i, j] - unexplained[pivot, i] * unexplained[pivot, j] / pivot_size

    residual_squares = np.maximum(unexplained[added, added], 1e-30 * (changes @ changes))
    freedom = len(changes) - widths - added
    return _CandidateFits(
        residual_squares=residual_squares,
        impulse_t_squared=gain * freedom[:, None] / residual_squares,
        freedom=freedom,
    )


def _break_products(shared: Floats, impulse_rows: Array, model: str) -> tuple[list[Floats], list[list[Any]]]:
    """The inner products of each candidate's columns: with the `shared` columns, and with each other.

    A break's columns are its slope (in M2 only), its step and its impulse, in that order.
    """
    sums_to_end = shared[::-1].cumsum(axis=0)[::-1]
    with_step = sums_to_end[impulse_rows + 1]
    with_impulse = shared[impulse_rows]
    rows_after = (len(shared) - impulse_rows - 1).astype(float)
    if model != "M2":
        return [with_step, with_impulse], [[rows_after, 0], [0, 1]]
    with_slope = sums_to_end[::-1].cumsum(axis=0)[::-1][impulse_rows + 1]
    slope_sum = rows_after * (rows_after + 1) / 2  # 1 + 2 + … + n
    slope_squares = slope_sum * (2 * rows_after + 1) / 3  # 1² + 2² + … + n²
    with_each_other: list[list[Any]] = [[slope_squares, slope_sum, 0], [slope_sum, rows_after, 0], [0, 0, 1]]
    return [with_slope, with_step, with_impulse], with_each_other
