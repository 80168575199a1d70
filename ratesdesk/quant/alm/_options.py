"""The caps and floors that are embedded in floating legs, by Bachelier's formula. They are valued on exact dates."""

from dataclasses import dataclass

import numpy as np

from ratesdesk.core import Floats
from ratesdesk.quant.alm._calendar import KEY_RATES, neighbours
from ratesdesk.quant.alm._kernel_arrays import Caplets
from ratesdesk.quant.alm._legs import Legs
from ratesdesk.quant.caps import bachelier_caplet

_BUMP = 1e-7  # of a forward rate, for a central difference


@dataclass(frozen=True, eq=False, kw_only=True)
class EmbeddedOptions:
    """The caplets and floorlets of some legs, on one set of curves. Each array has an entry for each of `caplets`."""

    legs: Legs
    caplets: Caplets
    fixing_years: Floats
    payment_years: Floats
    forwards: Floats  # simple rates, from the fixing to the payment
    annuities: Floats  # what a rate of 1 is worth: balance × accrual × discount factor
    volatility: float

    @classmethod
    def of(
        cls, legs: Legs, caplets: Caplets, *, years: Floats, discounts: Floats, shock: int, volatility: float
    ) -> "EmbeddedOptions":
        """The options under the shock of that number. `years` is by day, and `discounts` by (currency, day, shock)."""
        currency = legs.currency[caplets.leg]
        fixing_discounts = discounts[currency, caplets.fixing, shock]
        payment_discounts = discounts[currency, caplets.payment, shock]
        return cls(
            legs=legs,
            caplets=caplets,
            fixing_years=years[caplets.fixing],
            payment_years=years[caplets.payment],
            forwards=(fixing_discounts / payment_discounts - 1) / caplets.accrual,
            annuities=caplets.balances[:, shock] * caplets.accrual * payment_discounts,
            volatility=volatility,
        )

    def values(self) -> Floats:
        return self.annuities * self._expected_payoffs(self.forwards)

    def values_at(self, shift: float) -> Floats:
        """Their values if continuous forward rates rose by `shift`, and the discount factors stayed as they are."""
        extra_growth = np.expm1(shift * (self.payment_years - self.fixing_years))
        return self.annuities * self._expected_payoffs(self.forwards + extra_growth * self._forward_slopes())

    def by_leg(self, values: Floats) -> Floats:
        return np.bincount(self.caplets.leg, values, minlength=len(self.legs)).astype(float)

    def add_key_rates(self, values: Floats, key_rates: Floats) -> None:
        """Adds minus the slopes of their `values` to `key_rates` (leg, key rate).

        A caplet is as sensitive as two cash flows: one on its fixing date, and one on its payment date.
        """
        up = self._expected_payoffs(self.forwards + _BUMP)
        down = self._expected_payoffs(self.forwards - _BUMP)
        at_fixing = self.annuities * (up - down) / (2 * _BUMP) * self._forward_slopes()
        at_payment = values - at_fixing
        for years, present_value in ((self.fixing_years, at_fixing), (self.payment_years, at_payment)):
            below, weight = neighbours(years, KEY_RATES)
            np.add.at(key_rates, (self.caplets.leg, below), present_value * years * (1 - weight))
            np.add.at(key_rates, (self.caplets.leg, below + 1), present_value * years * weight)

    def _forward_slopes(self) -> Floats:
        """The slope of each forward rate F in the logarithm of its period's growth, 1 + F × accrual."""
        return self.forwards + 1 / self.caplets.accrual

    def _expected_payoffs(self, forwards: Floats) -> Floats:
        """To whoever receives the interest: a floorlet less a caplet, each on the index plus the spread."""
        legs, rows = self.legs, self.caplets.leg
        rates = forwards + legs.spread[rows]
        payoffs = np.zeros(len(rows))
        for strikes, is_floor in ((legs.cap[rows], False), (legs.floor[rows], True)):
            struck = np.flatnonzero(~np.isnan(strikes))
            prices = bachelier_caplet(
                rates[struck], strikes[struck], self.fixing_years[struck], self.volatility, floorlet=is_floor
            )
            payoffs[struck] += prices if is_floor else -prices
        return payoffs
