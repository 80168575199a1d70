"""Which factors, forwards and dates of a history an HJM fit can use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ratesdesk.core import QUARTER, Array, Floats, InputError, complete_rows, count, tenor_name
from ratesdesk.quant.curves import BENCHMARKS, HOLDING_DAYS, forward_changes
from ratesdesk.quant.models._curve_model import whole_quarters

FEWEST_CHANGES, FEWEST_QUARTERS = 24, 2
MOST_FACTORS = 16
# A cubic's end rests on the few highest dates: on US Treasuries it reaches 1,000 bp a quarter.
FLAT_FROM = 0.9
_COLLINEAR = 1e-4  # of a forward's variance, left unexplained by the earlier factors


@dataclass(frozen=True, eq=False)
class Sample:
    """Forward k is column k. A forward is fitted on the factors up to the last one whose history is about as long as
    its own, and on the dates that have them all. Each such number of factors is a data regime."""

    dates: Array
    forwards: Floats
    changes: Floats
    drivers: Array  # the column of each factor
    dropped: dict[float, str]  # a factor's maturity: the reason
    lags: int  # rows that span the overlap
    flat_from: float

    def rows(self, factors: int, forward: int | None = None) -> Array:
        columns = [*self.drivers[:factors], *([] if forward is None else [forward])]
        return complete_rows(self.changes[:, columns])

    @cached_property
    def regimes(self) -> list[int]:
        """For each forward but the spot rate, how many of the factors it is fitted on."""
        known = np.isfinite(self.changes).astype(float)
        shares = known[:, 1:].T @ known[:, self.drivers] / known[:, 1:].sum(axis=0)[:, None]
        return [int(max(np.flatnonzero(own >= 0.9), default=0)) + 1 for own in shares]

    def separate_quarters(self, rows: Array) -> int:
        return _separate_quarters(self.dates[rows])


def _separate_quarters(dates: Array) -> int:
    return len(np.unique((dates - dates[:1]).astype(int) // HOLDING_DAYS)) if len(dates) else 0


def _enough(dates: Array, factors: int = 0) -> bool:
    return len(dates) >= max(FEWEST_CHANGES, 3 * factors) and _separate_quarters(dates) >= FEWEST_QUARTERS


def default_factors(tenors: Floats, forwards: Floats) -> list[float]:
    """One for each quoted tenor: as in the paper, the shortest forward, then about 10, 2, 5 and 1 years, then the
    rest. Tenors with a longer history come first, so that no factor costs an earlier one its dates."""
    ends = np.unique(np.clip(np.floor(tenors / QUARTER + 1e-9), 2, forwards.shape[1])) * QUARTER
    if len(ends) > MOST_FACTORS:
        wanted = np.linspace(np.sqrt(ends[0]), np.sqrt(ends[-1]), MOST_FACTORS // 2) ** 2
        ends = np.union1d(ends[np.abs(ends - wanted[:, None]).argmin(axis=1)], ends[np.isin(ends, BENCHMARKS)])
    dates = np.isfinite(forwards[:, whole_quarters(ends, "Tenors") - 1]).sum(axis=0)
    long, order = ends[dates >= 0.9 * dates[0]], [2 * QUARTER]
    if len(long) > 1:
        order.append(long[1:][np.argmin(np.abs(np.log(long[1:] / 10)))])
    order += [years for years in (2, 5, 1) if years in long[1:]]
    return list(dict.fromkeys(map(float, (*order, *ends[1:]))))


def sample_of(
    dates: Array, forwards: Floats, factors: Sequence[float], quotes: int | None = None, flat_from: float = FLAT_FROM
) -> Sample:
    """The curve ends with the last date's, or before that where the history of its long end is too short."""
    forwards = forwards[:, : int(np.isfinite(forwards[-1]).cumprod().sum())]
    if forwards.shape[1] < 2:
        raise InputError("HJM needs a curve that reaches six months on the last date.", setting="columns")
    changes = forward_changes(dates, forwards)
    known = np.isfinite(changes)
    if not _enough(dates[known[:, 1]]):
        raise InputError(
            f"HJM needs at least {FEWEST_CHANGES} dates, over six months, that have a curve {HOLDING_DAYS} days "
            f"later. These data have {known[:, 1].sum():,}. Use a longer history, of daily, weekly or monthly dates.",
        )
    quarters = 1 + sum(_enough(dates[own], len(factors)) or k == 0 for k, own in enumerate(known.T[1:]))
    drivers, dropped = [], {}
    for years, end in zip(factors, whole_quarters(np.array(factors), "Factors").tolist(), strict=True):
        if end < 2 or list(factors).count(years) > 1:
            why = "is named twice" if end > 1 else "is the spot rate, which has no change. The shortest factor is 6M"
            raise InputError(f"The factor {tenor_name(years)} {why}.", setting="factors")
        if end > quarters:
            dropped[years] = f"is beyond {tenor_name(quarters * QUARTER)}, the longest forward with enough history"
        else:
            drivers.append(end - 1)
    while drivers:
        left = _unexplained(changes, drivers)
        if (flat := np.flatnonzero(left < _COLLINEAR)).size:
            worst, why = int(flat[0]), "is collinear with the earlier factors" if flat[0] else "never moves"
        elif quotes and len(drivers) > quotes:
            worst = int(np.argmin(left))
            why = (
                f"is collinear: a curve from {count(quotes, 'quote')} has at most {count(quotes, 'factor')}, and the "
                f"earlier ones explain {1 - left[worst]:.1%} of this one"
            )
        else:
            break
        dropped[(drivers.pop(worst) + 1) * QUARTER] = why
    if not drivers:
        years, why = next(iter(dropped.items()), (0.5, "was not named"))
        raise InputError(
            f"No factor is left: {tenor_name(years)} {why}.", setting=None if "never" in why else "factors"
        )
    # The paper's 91 lags of daily rows; for other rows, as many as cover the same four months.
    spacing = float(np.median(np.diff(dates).astype(int)))
    lags = HOLDING_DAYS if spacing < 2 else math.ceil(HOLDING_DAYS * 365.25 / 252 / spacing)
    return Sample(dates, forwards[:, :quarters], changes[:, :quarters], np.array(drivers), dropped, lags, flat_from)


def _unexplained(changes: Floats, drivers: list[int]) -> Floats:
    """The share of each factor's variance that the earlier ones leave."""
    shares = np.zeros(len(drivers))
    for j in range(len(drivers)):
        own = changes[:, drivers[: j + 1]]
        own = own[complete_rows(own)]
        own = own - own.mean(axis=0)
        if own[:, -1].std() > 1e-9 and len(own) > j + 2:
            shares[j] = np.linalg.qr(own).R[-1, -1] ** 2 / np.sum(own[:, -1] ** 2)
    return shares
