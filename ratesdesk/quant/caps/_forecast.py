"""The future distribution of an administered rate."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Floats


@dataclass(frozen=True, eq=False)
class Forecast:
    """The distribution of the rate in each future period. Rates and strikes are decimals.

    Attributes:
        rates: The levels that the rate can reach, in rising order.
        probabilities: The chance of each level in each period, as an array (periods, levels).
        moves: The same for the change from the period before, on which a resetting cap is written.
    """

    rates: Floats
    probabilities: Floats
    moves: "Forecast | None" = None

    def mean(self) -> Floats:
        """Return the expected rate in each period."""
        return self.probabilities @ self.rates

    def quantile(self, level: float) -> Floats:
        """Return, for each period, the lowest rate whose cumulative probability reaches `level`, such as 0.95."""
        reached = np.cumsum(self.probabilities, axis=1) >= level - 1e-12
        return self.rates[np.argmax(reached, axis=1)]

    def exceedance(self, strike: float) -> Floats:
        """Return the chance that the rate is above `strike` in each period."""
        return self.probabilities @ (self.rates > strike + 1e-12)

    def cap_premium(self, strike: float) -> float:
        """Return the mean of E[(Z − strike)⁺] over the periods, as a rate a year (Beran and Ocker, eq. 5)."""
        return float(np.mean(self.probabilities @ np.maximum(self.rates - strike, 0)))


def moves_of(forecast: Forecast) -> Forecast:
    """Return the forecast of the moves, which every forecast of levels has."""
    assert forecast.moves is not None
    return forecast.moves


def underlying(forecast: Forecast, resetting: bool) -> Forecast:
    """Return what a contract is written on: the move if its strike resets each period, and otherwise the level."""
    return moves_of(forecast) if resetting else forecast
