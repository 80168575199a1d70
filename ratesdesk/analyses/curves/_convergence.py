"""When the market expects a currency to join a currency union."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    Section,
    data_notes,
    has_curve,
)
from ratesdesk.analyses.curves._convergence_views import Spreads, fitted_model, forward_spreads
from ratesdesk.analyses.curves._curve_settings import QuoteSettings
from ratesdesk.analyses.curves._market import market_of
from ratesdesk.core import (
    Array,
    Chart,
    Figure,
    Floats,
    InputError,
    Job,
    Note,
    Progress,
    Report,
    Settings,
    Table,
    Trace,
    add_years,
    column,
    count,
    info,
    listing,
    setting,
    tenor_name,
    warning,
)
from ratesdesk.quant import Bootstrap, entry_probability
from ratesdesk.quant.convergence import fit_both_stages

_YEAR, _HORIZON = 365.25, 10


@dataclass(frozen=True)
class _Entry(Settings):
    earliest: datetime.date | None = setting(
        None, "Earliest entry", "The first date on which the market thought entry possible.", blank="Last date"
    )
    survey: datetime.date | None = setting(
        None, "Survey date", "An expected date of entry, to show beside it.", blank="None"
    )
    hazard: float | None = setting(
        None,
        "Hazard",
        "A hazard of entry to use in place of data.",
        unit="a year",
        bounds=(0, 20),
        blank="From the data",
    )
    date: datetime.date | None = setting(
        None, "Counted from", "The date from which the years are counted.", blank="Last date", advanced=True
    )


@dataclass(frozen=True)
class ConvergenceSettings(QuoteSettings, _Entry):
    pass


def _run(job: Job, settings: ConvergenceSettings, progress: Progress) -> Report:
    if settings.hazard is not None:
        if settings.date is None and (settings.earliest or settings.survey):
            raise InputError("With a typed hazard, give the date from which the years are counted.", setting="date")
        entry = _entry(settings, settings.hazard, None)
        said = (info("The hazard was typed in; no data were used."), *entry.notes)
        figures: tuple[Figure, ...] = (Figure("Hazard θ", f"{settings.hazard:.4g} a year"), *_chances(entry))
        return Report("Currency-union entry", (entry.finding,), figures, entry.charts, entry.tables, said)
    if not (job.given("candidate") and job.given("anchor")):
        raise InputError(
            "Give the swap curves of the candidate and of the anchor currency, or a hazard.", setting="hazard"
        )

    spreads = _spreads(job, settings, progress)
    notes: tuple[Note, ...] = ()
    last = spreads.dates[-1].item()
    if settings.earliest is None:
        text = f"No earliest entry was given, so entry is taken as impossible before the last date, {last}."
        notes = (warning(f"{text} If the market thought otherwise, the hazard is biased.", "earliest"),)
    settings = replace(settings, earliest=settings.earliest or last, date=settings.date or last)
    times = (spreads.dates - np.datetime64(settings.earliest)).astype(int) / _YEAR
    fit = fit_both_stages(times, spreads.maturities, spreads.zero, earliest=0.0, progress=progress)
    entry = _entry(settings, np.nan if fit.doubt else fit.hazard, fit.hazard_error)
    if fit.doubt:
        finding, figures = f"The hazard of entry is not identified: {fit.doubt}.", ()
        notes += (warning(f"{finding} No probabilities are given."),)
    else:
        finding = f"The spreads imply a hazard of entry of {fit.hazard:.3f} a year. {entry.finding}"
        figures = (Figure("Hazard θ", f"{fit.hazard:.3f} ± {fit.hazard_error:.3f}"), *_chances(entry))
    forwards, model = forward_spreads(spreads), fitted_model(spreads, fit)
    return Report(
        "Currency-union entry",
        (finding,),
        figures,
        (*entry.charts, *forwards.charts, *model.charts),
        (*entry.tables, *model.tables, *forwards.tables),
        (*notes, *entry.notes, *model.notes, *spreads.notes),
    )


def _spreads(job: Job, settings: ConvergenceSettings, progress: Progress) -> Spreads:
    markets = [market_of(job.dataset(name), settings) for name in ("candidate", "anchor")]
    if markets[0].rates.digest == markets[1].rates.digest:
        raise InputError("The two curves are the same, so the spread is zero and the hazard is not identified.")
    dates, *rows = np.intersect1d(markets[0].rates.dates, markets[1].rates.dates, return_indices=True)
    if not len(dates):
        raise InputError("The two histories have no date in common. Check their dates and frequencies.")
    # Only tenors that both quote: interpolating one curve would put its own shape into the spread.
    maturities = np.intersect1d(markets[0].rates.tenors, markets[1].rates.tenors)
    if len(maturities := maturities[maturities <= _HORIZON]) < 3:
        shared = listing(map(tenor_name, maturities)) or "none"
        raise InputError(f"The two histories need three tenors in common, up to 10 years. They have {shared}.")
    years = np.arange(int(maturities[-1]) + 1.0)
    notes, zeros, forwards = [], [], []
    for market, own in zip(markets, rows, strict=True):
        curves = market.fit_all(slice(None), market.rates.tenors > 0, Bootstrap(), progress.part(0, 0.2))
        quoted = ~np.isnan(market.rates.values) @ (market.rates.tenors[:, None] == maturities)
        zeros.append(np.where(quoted, curves.zero(maturities), np.nan)[own])
        forwards.append(np.expm1(-np.diff(curves.log_discount(years)[own])))  # eq. 2.8 with v = 1
        named = (replace(n, text=f"{market.dataset.name}: {n.text}") for n in data_notes(market.dataset, market.rates))
        notes += [*market.failure_notes(curves), *market.notes, *named]
        if lone := len(market.rates) - len(dates):
            level = warning if lone > len(dates) else info
            notes.append(
                level(f"{count(lone, 'date')} of {market.dataset.name} are not in the other history, and not used.")
            )
    return Spreads(dates, maturities, zeros[0] - zeros[1], forwards[0] - forwards[1], tuple(notes))


def _years_to(date: datetime.date | None, settings: ConvergenceSettings) -> float:
    return (date - settings.date).days / _YEAR if date and settings.date else 0.0


def _entry(settings: ConvergenceSettings, hazard: float, error: float | None) -> Section:
    """A hazard of NaN gives the table with no numbers in it."""
    years, wait = np.arange(1, _HORIZON + 1), max(_years_to(settings.earliest, settings), 0)

    def chance(hazard: float, years: Array | list[float]) -> Floats:
        return np.full(len(years), np.nan) if np.isnan(hazard) else entry_probability(max(hazard, 0), years, wait)

    columns = [
        column("years", "Within (years)", years, 0),
        column("probability", "Probability", chance(hazard, years), 4),
    ]
    traces = [Trace("Implied by the hazard", "entry", "years", "probability", colour=0)]
    if settings.date:
        columns.insert(
            1, column("date", "By", add_years(np.array([settings.date], "datetime64[D]"), years.astype(float)))
        )
    if error is not None:
        columns += [
            column(key, f"95% interval, {key}", chance(hazard + z * error, years), 4)
            for key, z in (("low", -1.96), ("high", 1.96))
        ]
        traces.insert(0, Trace("95% interval", "entry", "years", "low", "band", "high", colour=0))
    tables = [Table("entry", "Probability of entry", tuple(columns))]
    if np.isnan(hazard):
        return Section(tuple(tables))

    finding = f"Entry within five years has a probability of {chance(hazard, [5])[0]:.0%}"
    finding += f", and is as likely as not within {wait + np.log(2) / hazard:.1f} years." if hazard > 0.01 else "."
    notes = []
    if (until := _years_to(settings.survey, settings)) < 0:
        notes.append(warning(f"The survey date is before {settings.date}, so it is not shown.", "survey"))
    elif settings.survey:
        own = chance(hazard, [until])
        survey = (
            column("date", "Survey date", [np.datetime64(settings.survey)]),
            column("years", "Within (years)", [until], 2),
        )
        tables.append(Table("survey", "Survey", (*survey, column("probability", "Probability by then", own, 4))))
        traces.append(Trace(f"Survey: {settings.survey}", "survey", "years", "probability", "points", colour=1))
        finding += f" By the survey's date, {settings.survey}, it is {own[0]:.0%}."
    start = f" from {settings.date}" if settings.date else ""
    chart = Chart("Probability of entry", f"Years{start}", "Probability", tuple(traces))
    if error is not None:
        text = "Any narrowing of long spreads is read as entry, so this has meaning only for a real candidate."
        notes.append(info(f"{text} The probabilities are implied by prices, and include any premium for risk."))
    return Section(tuple(tables), (chart,), tuple(notes), finding)


def _chances(entry: Section) -> list[Figure]:
    chances = entry.tables[0]["probability"].values
    return [Figure(f"Within {years} years", f"{chances[years - 1]:.0%}") for years in (3, 5, 10)]


CONVERGENCE = Analysis(
    "convergence",
    "Currency-union entry",
    "Infer from two swap curves when the market expects a currency to join a union.",
    "Estimate entry",
    ConvergenceSettings,
    _run,
    inputs=(
        Input("candidate", "Candidate currency", Kind.RATES, optional=True, suits=has_curve, unless="hazard"),
        Input("anchor", "Anchor currency", Kind.RATES, optional=True, suits=has_curve, unless="hazard"),
    ),
)
