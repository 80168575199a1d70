"""The refusal of rates that a model of positive rates cannot take."""

import math
from collections.abc import Sequence

import numpy as np

from ratesdesk.core import Floats, InputError, count, listing


def require_positive(
    values: Floats, shift: float, names: Sequence[str], labels: Sequence[object] | None, model: str
) -> None:
    """Refuse decimal rates (observations, series) unless the `shift` lifts them all above zero, and suggest one.

    The message calls the series by their `names`, the rows by their `labels`, and opens with the `model`.
    """
    too_low = values + shift <= 0
    if not too_low.any():
        return
    row, series = np.argwhere(too_low)[0]
    where = f"in row {row + 1}" if labels is None else f"on {labels[row]}"
    lowest = float(np.nanmin(values))
    half_points_below_zero = math.ceil(round(-lowest * 200, 9))
    # A shift that only just clears zero would turn the lowest rates into huge logarithmic moves.
    suggested_pct = half_points_below_zero / 2 + 1
    limit = f"{-shift * 100:.4g}%" if shift else "zero"
    raise InputError(
        f"{model} needs rates above {limit}, but {names[series]} is "
        f"{values[row, series] * 100:.4g}% {where} ({count(int(too_low.sum()), 'such value')} in "
        f"{listing(np.array(names)[too_low.any(axis=0)])}; the lowest is {lowest * 100:.4g}%). "
        f"Add a shift, such as {suggested_pct:g}%, or choose other series or dates.",
        setting="shift",
        suggestion=suggested_pct,
    )
