"""The rolling backtest of Beran and Ocker, 5.2 and 5.3. Premiums and losses are rates a year."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Floats, InputError, Progress
from ratesdesk.quant.caps._renewal import Forecast, RenewalModel


class Contracts(NamedTuple):
    """(start dates, strikes). NaN where a window that the contract needs could not be fitted."""

    premium: Floats
    loss: Floats  # what the cap then cost, before the premium


class Backtest(NamedTuple):
    fixed: Contracts
    resetting: Contracts
    refusals: dict[int, InputError]  # by the last row of the window


def backtest(
    rates: Floats,
    window: int,
    periods: int,
    strikes: tuple[Floats, Floats],
    fit: Callable[[Floats], RenewalModel],
    forecast: Callable[[RenewalModel, int], Forecast],
    progress: Progress,
) -> Backtest:
    """The first contract starts on row `window` − 1. `strikes` are over the last rate, for each kind of contract.

    A fixed cap is priced once. A resetting one is priced again each period, for that period alone.
    """
    fixed, resetting = strikes
    origins, refusals = np.arange(window - 1, len(rates) - 1), {}
    starts = len(origins) - periods + 1
    premiums, one_step = np.full((starts, len(fixed)), np.nan), np.full((len(origins), len(resetting)), np.nan)
    for number, origin in enumerate(origins.tolist()):
        progress.update(number / len(origins), "Pricing past dates")
        try:
            ahead = forecast(fit(rates[origin - window + 1 : origin + 1]), periods if number < starts else 1)
        except InputError as error:
            refusals[origin] = error
            continue
        assert ahead.moves is not None
        one_step[number] = ahead.moves.probabilities[0] @ np.maximum(ahead.moves.rates[:, None] - resetting, 0)
        if number < starts:
            paid = np.maximum(ahead.rates[:, None] - rates[origin] - fixed, 0)
            premiums[number] = ahead.probabilities.mean(axis=0) @ paid

    def over_term(values: Floats) -> Floats:
        return np.lib.stride_tricks.sliding_window_view(values, periods, axis=0)

    rises = over_term(rates[window:]) - rates[origins[:starts], None]
    losses = np.maximum(rises[:, None] - fixed[:, None], 0).mean(axis=2)
    charged = over_term(one_step).mean(axis=2)
    jumps = over_term(np.maximum(np.diff(rates[window - 1 :])[:, None] - resetting, 0)).mean(axis=2)
    return Backtest(Contracts(premiums, losses + 0 * premiums), Contracts(charged, jumps + 0 * charged), refusals)
