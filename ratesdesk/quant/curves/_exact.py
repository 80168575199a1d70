"""Newton's method for curves that are fixed by I = ∫f at the maturities, on many dates at once."""

from collections.abc import Callable

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.curves._instruments import Instruments

_TOLERANCE = 1e-13  # in price, on a face value of 1
_MOST_ITERATIONS, _PATIENCE = 60, 20
_NUDGE = 1e-7


def solve_batch(matrices: Array, vectors: Array) -> Array:
    """One linear system a row. A singular one gives NaN, and does not stop the others."""
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        singular = ~(np.abs(np.linalg.det(matrices)) > 0)
        regular = np.where(singular[:, None, None], np.eye(vectors.shape[1]), matrices)
        return np.where(singular[:, None], np.nan, np.linalg.solve(regular, vectors[..., None])[..., 0])


def _substitute(matrices: Array, vectors: Array) -> Array:
    """`solve_batch` where no quote moves the curve before the one ahead of it, so the matrices are triangular."""
    solution = np.zeros(vectors.shape)
    for i in range(vectors.shape[1]):
        solution[:, i] = (vectors[:, i] - np.einsum("dj,dj->d", matrices[:, i], solution)) / matrices[:, i, i]
    return solution


def solve_knots(
    instruments: Instruments, weights: Floats, interpolate: Callable[[Floats], Floats] | None = None
) -> Floats:
    """I at the maturities (dates, quotes) at which every instrument is worth 1; NaN where there is none.

    `weights` (quotes, times) take those to I at the payment times. For a method that is not linear in
    them, `interpolate` does that, and `weights` only approximate its derivative.
    """
    coupons, redemption = instruments.payments()
    knots = _first_guess(instruments, coupons, redemption)
    solved = np.full(knots.shape, np.nan)
    active: Array = np.arange(len(knots))
    size = len(weights)
    diagonal = np.arange(size)
    # With accruals that all dates share, every Jacobian comes from one matrix product.
    products = (instruments.accruals[0][:, None] * weights).reshape(size * size, -1).T

    triangular = not (weights * (np.arange(weights.shape[1]) <= np.append(-1, instruments.ends[:-1])[:, None])).any()

    def prices(knots: Floats) -> tuple[Floats, Floats]:
        discount = np.exp(-(interpolate(knots) if interpolate else knots @ weights))
        return coupons * instruments.annuities(discount) + redemption * discount[:, instruments.ends], discount

    for iteration in range(_MOST_ITERATIONS):
        price, discount = prices(knots)
        error = np.abs(price - 1).max(axis=1)
        solved[active[error < _TOLERANCE]] = knots[error < _TOLERANCE]
        going = (error >= _TOLERANCE) & np.isfinite(error)
        if not going.any():
            break
        if not going.all():
            instruments = instruments.take(going)
            active, knots, coupons, redemption = (own[going] for own in (active, knots, coupons, redemption))
            price, discount = price[going], discount[going]
        if interpolate and iteration >= _PATIENCE:
            jacobian = np.stack([(price - prices(knots + nudge)[0]) / _NUDGE for nudge in _NUDGE * np.eye(size)], -1)
        else:
            if len(instruments.accruals) == 1:
                jacobian = (discount @ products).reshape(-1, size, size)
            else:
                jacobian = (instruments.accruals * discount[:, None]) @ weights.T
            jacobian *= coupons[:, :, None]
            jacobian[:, diagonal, diagonal] += redemption * discount[:, instruments.ends]
        step = (_substitute if triangular and iteration < _PATIENCE else solve_batch)(jacobian, price - 1)
        knots = knots + step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
    return solved


def _first_guess(instruments: Instruments, coupons: Floats, redemption: Floats) -> Floats:
    """A bootstrap that takes the discount factor as linear between maturities, which needs no iteration."""
    maturities, discount = instruments.maturities, np.ones((len(coupons), len(instruments.ends) + 1))
    shares = instruments.accruals.mean(axis=0) @ hat_weights(maturities, instruments.times, origin=True).T
    for i in range(len(maturities)):
        earlier = discount[:, : i + 1] @ shares[i, : i + 1]
        own = (1 - coupons[:, i] * earlier) / (redemption[:, i] + coupons[:, i] * shares[i, i + 1])
        flat = np.exp(-np.clip(instruments.rates[:, i], -0.5, 1) * maturities[i])
        discount[:, i + 1] = np.where(own > flat / 3, own, flat)
    return -np.log(discount[:, 1:])


def hat_weights(maturities: Floats, times: Floats, *, origin: bool = False) -> Floats:
    """Linear interpolation from 0 and the maturities, continued beyond the last: (maturities, times)."""
    knots = np.append(0.0, maturities)
    segment = np.clip(np.searchsorted(knots, times), 1, len(maturities))
    share = (times - knots[segment - 1]) / np.diff(knots)[segment - 1]
    weights = np.zeros((len(knots), len(times)))
    weights[segment, np.arange(len(times))], weights[segment - 1, np.arange(len(times))] = share, 1 - share
    return weights if origin else weights[1:]
