"""Each leg's cash flows, made and valued under every shock in one pass, so that none is stored."""

import math
from typing import NamedTuple

import numpy as np

from ratesdesk.core import Array, Floats
from ratesdesk.quant.alm._legs import Schedules
from ratesdesk.quant.jit import compiled


class Terms(NamedTuple):
    """Of the legs, as in `Legs`."""

    currency: Array
    amount: Floats
    rate: Floats
    spread: Floats
    months: Array
    repayment: Array
    prepayment: Floats
    redemption: Floats
    overnight: Floats
    optional: Array  # it has caplets or floorlets


class Tables(NamedTuple):
    """By day, and by shock. Shock 0 is today's curve."""

    discounts: Floats  # (currency, day, shock)
    years: Floats
    discounted_at: Floats
    buckets: Array
    keys: Array
    key_weights: Floats
    prepayment: Floats  # each shock's multiplier
    redemption: Floats
    interest_in_gap: float  # 1 or 0


class Sums(NamedTuple):
    """By leg, but for `daily`."""

    values: Floats  # and by shock
    repriced: Floats  # by shock: principal times the part of the first year for which it has repriced
    quarterly: Floats  # the same on today's curve, by quarter
    gaps: Floats
    key_rates: Floats  # minus the slope of the value
    daily: Floats  # (currency, day): the cash flows on today's curve


class Caplets(NamedTuple):
    leg: Array
    fixing: Array  # days
    payment: Array
    accrual: Floats
    balances: Floats  # by shock


@compiled
def value_legs(terms: Terms, dated: Schedules, tables: Tables, sums: Sums, caplets: Caplets) -> int:
    """Adds to `sums`, fills in `caplets`, and gives their number."""
    # Unpacked once: each reach into a tuple would count a reference.
    currency, amounts, rates, spreads, months, repayment, prepayment, redemption, overnight, optional = terms
    days, accruals, convention, day_of_month, first, payments, begun, first_accrual, resets = dated
    discounts, years, discounted_at, buckets, keys, key_weights, faster, sooner, interest_in_gap = tables
    values, repriced, quarterly, gaps, key_rates, daily = sums
    caplet_leg, fixing, payment, caplet_accrual, balances = caplets
    shocks, found = len(faster), 0
    kept, before, decay = np.empty(shocks), np.empty(shocks), np.empty(shocks)
    for leg in range(len(amounts)):
        own, reset, count = currency[leg], resets[leg], payments[leg]

        def book(day: int, flow: float, principal: float, leg: int = leg, own: int = own) -> None:
            """A flow on today's curve."""
            daily[own, day] += flow
            gaps[leg, buckets[day]] += principal + interest_in_gap * (flow - principal)
            slope = flow * discounts[own, day, 0] * discounted_at[day]
            key_rates[leg, keys[day]] += slope * (1 - key_weights[day])
            key_rates[leg, keys[day] + 1] += slope * key_weights[day]
            if years[day] < 1:
                for quarter in range(4):
                    quarterly[leg, quarter] += principal * min(max((quarter + 1) / 4 - years[day], 0.0), 0.25)

        for shock in range(shocks):
            gone = amounts[leg] * min(overnight[leg] + redemption[leg] * sooner[shock], 1.0)
            kept[shock] = before[shock] = amounts[leg] - gone
            decay[shock] = math.log(max(1 - prepayment[leg] * faster[shock], 1e-300)) if prepayment[leg] else 0.0
            values[leg, shock] += gone * discounts[own, 1, shock]
            repriced[leg, shock] += gone * (1 - years[1])
        book(1, amounts[leg] - kept[0], amounts[leg] - kept[0], leg, own)

        periodic = rates[leg] * months[leg] / 12 if repayment[leg] == 2 else 0.0
        instalment = periodic / -math.expm1(-count * math.log1p(periodic)) if periodic else (repayment[leg] > 0) / count
        scheduled, earlier = 1.0, begun[leg]
        for number in range(count):
            if earlier >= reset and spreads[leg] == 0 and not optional[leg]:
                break
            month = first[leg] + number * months[leg]
            day = days[day_of_month[leg], month]
            accrual = accruals[convention[leg], day_of_month[leg], month] if number else first_accrual[leg]
            scheduled = scheduled * (1 + periodic) - instalment if number < count - 1 else 0.0
            known = min(max((reset - earlier) / (day - earlier), 0.0), 1.0)  # the share of the period at today's rate
            coupon, falls = accrual * (rates[leg] * known + spreads[leg] * (1 - known)), min(day, reset)
            if optional[leg] and known < 1:
                caplet_leg[found], fixing[found], payment[found] = leg, max(earlier, reset), day
                caplet_accrual[found], balances[found] = accrual * (1 - known), before
                found += 1
            for shock in range(shocks):
                after = kept[shock] * scheduled * (math.exp(decay[shock] * years[day]) if decay[shock] else 1.0)
                # All that is outstanding falls at the reset. After it, only the spread is left to value.
                principal = before[shock] - after * (day < reset) if earlier < reset else 0.0
                interest, before[shock] = before[shock] * coupon, after
                values[leg, shock] += interest * discounts[own, day, shock] + principal * discounts[own, falls, shock]
                repriced[leg, shock] += principal * max(1 - years[falls], 0.0)
                if shock == 0:
                    book(day, interest + principal * (falls == day), principal * (falls == day), leg, own)
                    if falls < day and principal:
                        book(falls, principal, principal, leg, own)
            earlier = day
    return found
