"""A cap, floor or collar on an administered rate: its premium, how sure that is, and what it could cost."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from ratesdesk.analyses.caps._cap_losses import LossSettings, losses
from ratesdesk.analyses.caps._cap_terms import Contract, Terms, contract_of
from ratesdesk.analyses.caps._renewal_input import (
    EXPECTED_COST,
    PREFERRED,
    Administered,
    RenewalSettings,
    SeriesChoice,
    administered,
)
from ratesdesk.analyses.caps._renewal_views import model_tables, outlook
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    Section,
    has_administered_rate,
)
from ratesdesk.core import (
    Chart,
    Figure,
    Floats,
    Job,
    Progress,
    Report,
    Table,
    Trace,
    column,
    count,
    info,
    percent,
    setting,
    warning,
)
from ratesdesk.quant.caps import KINDS, Forecast, exact_forecast, resampled

_GRID_YEARS, _GRID_MARGINS = (1, 2, 3, 5), (0, 0.25, 0.5, 1, 1.5, 2, 3)


@dataclass(frozen=True)
class CapSettings(LossSettings, RenewalSettings, Terms, SeriesChoice):
    resamples: int = setting(
        400,
        "Resamples",
        "For the bootstrap interval of the premium. 0 leaves it out.",
        bounds=(0, 5_000),
        advanced=True,
    )


class Chances(NamedTuple):
    """The distribution of the rate, or of its move, averaged over a contract's periods with their weights."""

    values: Floats
    weights: Floats  # (…, values)

    @classmethod
    def of(cls, forecast: Forecast, resetting: bool, weights: Floats) -> "Chances":
        own = forecast.moves if resetting and forecast.moves else forecast
        return cls(own.rates, weights @ own.probabilities[: len(weights)] / weights.sum())

    def premiums(self, contract: Contract, margins: Floats) -> Floats:
        return self.weights @ contract.payoff(self.values[:, None], margins)


@dataclass(frozen=True)
class _Bootstrap:
    """Equal where the result is. The strike is no part of it, so the interval keeps up with typing."""

    digest: str
    model: RenewalSettings
    resetting: bool
    weights: tuple[float, ...]
    resamples: int
    seed: int
    rate: Administered = field(compare=False)
    progress: Progress = field(compare=False)


@lru_cache(maxsize=4)
def _bootstrap(job: _Bootstrap) -> Chances:
    rate, rng, found = job.rate, np.random.default_rng([job.seed, 1]), []
    law = rate.laws[bool(rate.fit.model.dispersion) or rate.prefers_dispersion]
    for number in range(job.resamples):
        job.progress.update(number / job.resamples, "Resampling")
        forecast = exact_forecast(resampled(rate.fit, law, rng), len(job.weights), job.progress.quiet())
        found.append(Chances.of(forecast, job.resetting, np.array(job.weights)))
    return Chances(found[0].values, np.array([own.weights for own in found]))


def _run(job: Job, settings: CapSettings, progress: Progress) -> Report:
    rate = administered(job.dataset("rates"), settings.series, settings)
    model, periods, per_year = rate.fit.model, settings.periods, rate.frequency.per_year
    contract = contract_of(settings, model.start)

    def weights_for(term: int) -> Floats:
        return contract.notionals(term, per_year) * settings.discounts(term, per_year) / per_year

    forecast, weights = exact_forecast(model, periods, progress.part(0, 0.1)), weights_for(periods)
    chances, steps = Chances.of(forecast, contract.resetting, weights), settings.steps(model, periods)
    doubt = None
    if settings.resamples:
        own = RenewalSettings(settings.phase_lengths, settings.step, settings.estimator, settings.floor)
        key = rate.rates.digest, own, contract.resetting, tuple(weights / weights[0]), settings.resamples, settings.seed
        doubt = _bootstrap(_Bootstrap(*key, rate, progress.part(0.1, 0.9)))
    margins = contract.margins
    paying = Chances.of(forecast, contract.resetting, np.ones(periods))
    premiums, ladder = (
        _premiums(name, title, contract, own, (chances, paying, doubt), weights.sum())
        for name, title, own in (("premiums", "Premiums", margins), ("ladder", "Chart points", contract.ladder()))
    )
    basis_points, money = premiums["premium_bp"].values, premiums["premium"].values
    rates = model.step * np.diff(steps, axis=0, prepend=0) if contract.resetting else model.start + model.step * steps
    totals = {contract.name(own): weights @ contract.payoff(rates, own) for own in margins}
    risk, future = losses(totals, money, money, settings.discount_rate is not None), outlook(rate, forecast, steps)
    terms = sorted({periods, *(own * per_year for own in _GRID_YEARS if own * per_year <= max(periods, 60))})
    longest = exact_forecast(model, terms[-1], progress.part(0.9, 1)) if terms[-1] > periods else forecast
    grid = _grid(contract, {own: Chances.of(longest, contract.resetting, weights_for(own)) for own in terms}, per_year)
    bought = _bought(contract, chances, settings.budget)

    other = rival = ""
    if preferred := rate.dispersed_model():
        dispersed = exact_forecast(preferred, periods, progress.quiet())
        would = 1e4 * Chances.of(dispersed, contract.resetting, weights).premiums(contract, margins)[0]
        other = f"With that, the first premium is {would:z.1f} bp, not {basis_points[0]:z.1f}."
        rival = f" {PREFERRED} the premium is {would:z.1f} bp."
    floors = {"floor": margins, "collar": [contract.floor_margin]}.get(contract.kind, [])
    idle = [] if contract.resetting else rate.floor_notes(model.start + np.array(floors) / 100)
    interval = ""
    if doubt:
        interval = (
            f" Its 90% bootstrap interval is {premiums['low_bp'].values[0]:z.1f} to "
            f"{premiums['high_bp'].values[0]:z.1f} bp."
        )
    term, phase = count(periods, rate.frequency.period), count(model.age, rate.frequency.period)
    costs = (
        *([Trace("90% interval", "ladder", contract.axis, "low_bp", "band", "high_bp", colour=0)] if doubt else []),
        Trace("Premium", "ladder", contract.axis, "premium_bp", colour=0),
        Trace("Your strikes", "premiums", contract.axis, "premium_bp", "points", colour=1),
    )
    caption = "The interval allows for the little data behind the estimates, and not for the model being wrong."
    by_strike = Chart(
        "Premium by strike", premiums[contract.axis].label, "Premium (bp a year)", costs, caption=caption * bool(doubt)
    )
    name = contract.name(margins[0])
    return Report(
        f"{'Resetting ' + contract.kind if contract.resetting else KINDS[contract.kind]} on {rate.rates.names[0]}",
        (
            f"A {name[0].lower()}{name[1:]} for {term} is expected to cost the bank "
            f"{basis_points[0]:z.1f} basis points a "
            f"year, or {money[0]:z,.0f} on {settings.notional:,.0f}.{interval}{rival} "
            f"{risk.finding} {bought.finding}".strip(),
            f"The rate is {model.start:.2%} and has been in a {'rising' if model.rising else 'falling'} phase for "
            f"{phase}; a phase lasts {rate.mean_length(model.intensity, model.dispersion):.1f} on average.",
        ),
        (
            *bought.figures,
            *(Figure(contract.name(k), f"{p:z.1f} bp a year") for k, p in zip(margins, basis_points, strict=True)),
        )[:4],
        (future.charts[0], by_strike, *risk.charts, *grid.charts, *future.charts[1:]),
        (
            premiums,
            *bought.tables,
            *risk.tables,
            *grid.tables,
            *model_tables(rate),
            *future.tables,
            replace(ladder, main=False),
        ),
        (
            info(f"The premium is exact. {EXPECTED_COST}"),
            *contract.notes,
            *idle,
            *settings.doubts(),
            *bought.notes,
            *rate.fit_notes(other),
            *risk.notes,
            *rate.notes,
        ),
    )


def _premiums(
    name: str,
    title: str,
    contract: Contract,
    margins: Floats,
    chances: tuple[Chances, Chances, Chances | None],
    annuity: float,
) -> Table:
    weighted, plain, doubt = chances
    premiums, paying = (
        weighted.premiums(contract, margins),
        plain.weights @ (contract.payoff(plain.values[:, None], margins) > 1e-12),
    )
    low, high = (
        np.percentile(doubt.premiums(contract, margins), [5, 95], axis=0)
        if doubt
        else np.full((2, len(margins)), np.nan)
    )
    columns = (
        *contract.columns(margins),
        column("premium_pct", "Premium (% a year)", premiums * 100, 4),
        column("premium_bp", "Premium (bp a year)", premiums * 1e4, 2),
        column("premium", "In money, at once", premiums * annuity, 0),
        column("low_bp", "Interval from (bp)", low * 1e4, 1),
        column("high_bp", "Interval to (bp)", high * 1e4, 1),
        column("paying_pct", "Periods in which it pays (%)", 100 * paying, 1),
    )
    return Table(name, title, columns)


def _grid(contract: Contract, terms: dict[int, Chances], per_year: int) -> Section:
    margins = np.union1d(contract.margins, np.array(_GRID_MARGINS) * (-1 if contract.kind == "floor" else 1))
    margins = margins[contract.possible(margins)]
    names = {own: count(own // per_year, "year") if not own % per_year else count(own, "period") for own in terms}
    rates = {own: chances.premiums(contract, margins) for own, chances in terms.items()}
    columns = [column(f"periods_{own}_bp", f"{names[own]} (bp a year)", 1e4 * rates[own], 1) for own in terms]
    traces = tuple(Trace(names[term], "grid", contract.axis, own.key) for term, own in zip(terms, columns, strict=True))
    table = Table("grid", "Strike by term", (*contract.columns(margins), *columns))
    caption = "The yearly premium depends on the term, as a longer one takes in later phases."
    return Section(
        (table,),
        (Chart("Premium by term", table[contract.axis].label, "Premium (bp a year)", traces, caption=caption),),
    )


def _bought(contract: Contract, chances: Chances, budget: float | None) -> Section:
    """The strike whose premium is the budget. A premium falls steadily as its strike moves away."""
    if budget is None:
        return Section()
    away = -1 if contract.kind == "floor" else 1
    reachable = 100 * (chances.values[chances.weights > 1e-12] - contract.base)
    near, far = (reachable[[0, -1]] + [-20, 0] if away > 0 else reachable[[-1, 0]] + [20, 0]).tolist()
    if contract.kind == "collar":
        near, far = contract.floor_margin, max(far, contract.floor_margin)

    def gap(margin: float) -> float:
        return float(1e4 * chances.premiums(contract, np.array([margin]))[0]) - budget

    if not gap(near) >= 0 > gap(far):
        text = (
            f"No strike costs {budget:g} bp a year: premiums run from {gap(far) + budget:z.1f} to "
            f"{gap(near) + budget:z,.1f}."
        )
        return Section(notes=(warning(text, "budget"),))
    margin = scipy.optimize.brentq(gap, near, far, xtol=1e-12)
    name, columns = (
        contract.name(margin),
        (column("premium_bp", "Premium (bp a year)", [budget], 2), *contract.columns(np.array([margin]))),
    )
    level = percent(contract.base + margin / 100)
    return Section(
        (Table("bought", "What the budget buys", columns),),
        finding=f"{budget:g} bp a year buys a {name[0].lower()}{name[1:]}.",
        figures=(Figure(f"{budget:g} bp buys", f"{level:+.2f} points" if contract.resetting else f"{level:.2f}%"),),
    )


CAP = Analysis(
    "cap",
    "Administered rate: one contract",
    "Price a cap, floor or collar on a rate that is set in steps, such as a mortgage or prime rate.",
    "Price",
    CapSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_administered_rate),),
)
