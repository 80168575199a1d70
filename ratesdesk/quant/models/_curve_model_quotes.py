"""Simulated curves, read as the kind of quote that the market gives."""

from collections.abc import Iterator

import numpy as np

from ratesdesk.core import QUARTER, Floats
from ratesdesk.quant.curves import Quotes
from ratesdesk.quant.models._curve_model import CurveModel


def simulate_quotes(
    model: CurveModel, quotes: Quotes, times: Floats, paths: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Yield the values (quotes, paths) that today's `quotes` take on the simulated curves, at each of the `times`.

    The quotes must be for one date, and end within the model's curve. What that curve misses of a quote today, it is
    taken to miss later too.
    """
    ends = np.arange(len(model.forwards) + 1)
    instruments = quotes._instruments(np.array([0]), np.arange(len(quotes.maturities)))
    # Log discount factors are linear between the ends of quarters. These are the weights (ends, payment times).
    interpolation = np.array([np.interp(instruments.times, ends * QUARTER, unit) for unit in np.eye(len(ends))])

    def implied_quotes(forwards: Floats) -> Floats:
        return instruments.implied(model._integrals(forwards, ends).T @ interpolation).T

    basis = quotes.rates[:, None] - implied_quotes(model._today(1))
    for forwards, _ in model.curves(times, paths, rng):
        yield basis + implied_quotes(forwards)
