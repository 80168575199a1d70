"""The refusal of rates that a model of positive rates cannot take."""

import math
from collections.abc import Sequence

import numpy as np

from ratesdesk.core import Floats, InputError, count, listing


def require_positive(
    values: Floats, shift: float, names: Sequence[str], labels: Sequence[object] | None, model: str
) -> None:
    bad = values + shift <= 0
    if not bad.any():
        return
    row, series = np.argwhere(bad)[0]
    where = f"in row {row + 1}" if labels is None else f"on {labels[row]}"
    lowest = float(np.nanmin(values))
    # A shift that only just clears zero would turn the lowest rates into huge logarithmic moves.
    suggested = math.ceil(round(-lowest * 200, 9)) / 2 + 1
    limit = f"{-shift * 100:.4g}%" if shift else "zero"
    raise InputError(
        f"{model} needs rates above {limit}, but {names[series]} is "
        f"{values[row, series] * 100:.4g}% {where} ({count(int(bad.sum()), 'such value')} in "
        f"{listing(np.array(names)[bad.any(axis=0)])}; the lowest is {lowest * 100:.4g}%). "
        f"Add a shift, such as {suggested:g}%, or choose other series or dates.",
        setting="shift",
        suggestion=suggested,
    )
