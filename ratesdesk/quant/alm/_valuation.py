"""A book's value, gap, key rates and income, today and under shocks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ratesdesk.core import Array, Floats, Progress
from ratesdesk.quant.alm._calendar import BUCKETS, KEY_RATES, Calendar, neighbours
from ratesdesk.quant.alm._legs import Legs, Schedules, schedules
from ratesdesk.quant.alm._shocks import BASE, Shock
from ratesdesk.quant.caps import bachelier_caplet
from ratesdesk.quant.numerics import in_threads

if TYPE_CHECKING:
    from ratesdesk.quant.alm._kernel import Caplets, Sums

BP, SHORT = 1e-4, 0.25  # all that reprices within the year follows the rate for this tenor
_CHUNK = 2_500  # legs


@dataclass(frozen=True, eq=False)
class Setting:
    """The market in which a book is valued."""

    calendar: Calendar
    curves: Sequence[Callable[[Floats], Floats]]  # each currency's zero rates
    volatility: float  # Bachelier's, for embedded caps and floors

    def short_rates(self) -> Floats:
        return np.array([curve(np.array([SHORT]))[0] for curve in self.curves])

    def discounts(self, years: Floats, shocks: Sequence[Shock]) -> Floats:
        """(currency, time, shock)."""
        table = np.empty((len(self.curves), len(years), len(shocks)))
        for currency, curve in enumerate(self.curves):
            zeros = curve(years)
            for number, shock in enumerate(shocks):
                table[currency, :, number] = np.exp(-years * (zeros + shock.shift(currency, years, zeros)))
        return table


@dataclass(frozen=True, eq=False)
class Valuation:
    """By position, and then by shock, bucket or key rate; but for the last three."""

    value: Floats
    options: Floats  # the part of it
    value_changes: Floats
    income: Floats  # a year, at today's rates
    income_changes: Floats
    gaps: Floats
    key_rates: Floats  # the value lost if that rate rises by a basis point
    inflows: Floats  # by bucket: of the legs that are assets
    daily: Floats  # (currency, day)
    quarterly: Floats  # (leg, quarter): principal times the time for which it follows the market


Observer = Callable[[Legs, "Caplets", Floats, Floats], None]  # a chunk's caplets, their forwards and their weights


def embedded(legs: Legs, rows: Array, forwards: Floats, years: Floats, volatility: float) -> Floats:
    """To whoever receives the interest: a floorlet less a caplet, on the index plus the spread."""
    values, rates = np.zeros(len(rows)), forwards + legs.spread[rows]
    for strikes, floorlet in ((legs.cap[rows], False), (legs.floor[rows], True)):
        own = np.flatnonzero(~np.isnan(strikes))
        found = bachelier_caplet(rates[own], strikes[own], years[own], volatility, floorlet=floorlet)
        values[own] += found if floorlet else -found
    return values


def rate_changes(legs: Legs, short_rates: Floats, shifts: Floats) -> Floats:
    """What each leg passes on of a shift in its short rate, within its cap and floor."""
    sticky = ~np.isnan(legs.pass_through)
    now = np.where(sticky, legs.rate, short_rates[legs.currency] + legs.spread)
    then = now + np.where(sticky, legs.pass_through, 1) * shifts
    return np.fmin(np.fmax(then, legs.floor), legs.cap) - np.fmin(np.fmax(now, legs.floor), legs.cap)


def _add_options(
    legs: Legs, caplets: "Caplets", setting: Setting, shocks: Sequence[Shock], exact: Floats, sums: "Sums"
) -> tuple[Floats, Floats, Floats]:
    """Gives each leg's options today; and each caplet's forward, and its discounted balance times accrual."""
    rows, fixing, payment, accrual, balances = caplets
    currency, years, size = legs.currency[rows], setting.calendar.years, len(legs.amount)
    for number, shock in reversed(list(enumerate(shocks))):  # today's last, for the key rates
        paid = exact[currency, payment, number]
        forwards, weights = (exact[currency, fixing, number] / paid - 1) / accrual, balances[:, number] * accrual * paid
        values = weights * embedded(legs, rows, forwards, years[fixing], setting.volatility * shock.volatility)
        sums.values[:, number] += np.bincount(rows, values, size)
    up, down = (embedded(legs, rows, forwards + own, years[fixing], setting.volatility) for own in (1e-7, -1e-7))
    delta = weights * (up - down) / 2e-7 * (forwards + 1 / accrual)
    for day, slope in ((fixing, delta), (payment, values - delta)):
        key, share = neighbours(years[day], KEY_RATES)
        np.add.at(sums.key_rates, (rows, key), slope * years[day] * (1 - share))
        np.add.at(sums.key_rates, (rows, key + 1), slope * years[day] * share)
    return np.bincount(rows, values, size).astype(float), forwards, weights


def value_book(
    legs: Legs,
    setting: Setting,
    shocks: Sequence[Shock],
    progress: Progress,
    *,
    interest_in_gap: bool = True,
    observer: Observer | None = None,
) -> Valuation:
    from ratesdesk.quant.alm._kernel import Caplets, Sums, Tables, Terms, value_legs

    calendar, every, size = setting.calendar, [BASE, *shocks], len(legs.amount)
    exact, dated = setting.discounts(calendar.years, every), schedules(legs, calendar)
    tables = Tables(
        exact if calendar.discounted_at is calendar.years else setting.discounts(calendar.discounted_at, every),
        calendar.years,
        calendar.discounted_at,
        calendar.buckets,
        *neighbours(calendar.discounted_at, KEY_RATES),
        np.array([own.prepayment for own in every]),
        np.array([own.redemption for own in every]),
        float(interest_in_gap),
    )
    optional, options = legs.floating & ~(np.isnan(legs.cap) & np.isnan(legs.floor)), np.zeros(size)
    widths = len(every), len(every), 4, len(BUCKETS), len(KEY_RATES)
    values, repriced, quarterly, gaps, key_rates = (np.zeros((size, own)) for own in widths)

    def chunk(rows: slice) -> Floats:
        progress.check()
        own, room = legs.take(rows), int(dated.payments[rows][optional[rows]].sum())
        sums = Sums(
            values[rows], repriced[rows], quarterly[rows], gaps[rows], key_rates[rows], np.zeros(exact.shape[:2])
        )
        leg, fixing, payment = np.empty((3, room), dtype=np.int64)
        caplets = Caplets(leg, fixing, payment, np.empty(room), np.empty((room, len(every))))
        terms = Terms._make([*(getattr(own, name) for name in Terms._fields[:-1]), optional[rows]])
        found = value_legs(
            terms, Schedules._make([*dated[:2], *(each[rows] for each in dated[2:])]), tables, sums, caplets
        )
        if found:
            caplets = Caplets._make(each[:found] for each in caplets)
            options[rows], forwards, weights = _add_options(own, caplets, setting, every, exact, sums)
            if observer:
                observer(own, caplets, forwards, weights)
        return sums.daily

    chunks = [slice(first, first + _CHUNK) for first in range(0, size, _CHUNK)]
    daily = np.sum(in_threads(chunk, chunks, None, progress, "Valuing"), axis=0)

    sticky, short_rates, incomes = ~np.isnan(legs.pass_through), setting.short_rates(), np.empty((size, len(shocks)))
    repriced[sticky], quarterly[sticky] = legs.amount[sticky, None], legs.amount[sticky, None] / 4
    for number, shock in enumerate(shocks):
        shifts = np.array([shock.shift(i, np.array([SHORT]), short_rates[i : i + 1])[0] for i in range(len(exact))])
        incomes[:, number] = repriced[:, number + 1] * rate_changes(legs, short_rates, shifts[legs.currency])
    inflows, count = (legs.amount > 0) @ gaps, int(legs.position.max()) + 1
    key_rates *= BP

    def by_position(own: Floats) -> Floats:
        own[legs.position[count:]] += own[count:]
        return own[:count]

    values = by_position(values)
    parts = map(by_position, (legs.amount * legs.rate, incomes, gaps, key_rates))
    income, incomes, gaps, key_rates = parts
    changes = values[:, 1:] - values[:, :1]
    return Valuation(
        values[:, 0], options[:count], changes, income, incomes, gaps, key_rates, inflows, daily, quarterly
    )
