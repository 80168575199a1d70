"""The premium of a cap on an administered rate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses._analysis import Analysis
from ratesdesk.analyses._data_notes import data_notes, span
from ratesdesk.core._arrays import Floats, percent
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._day_counts import add_years
from ratesdesk.core._errors import InputError
from ratesdesk.core._history import FREQUENCIES, RateHistory
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job
from ratesdesk.core._report import (
    Chart,
    Figure,
    Note,
    Report,
    Table,
    Trace,
    column,
    info,
    text_column,
    warning,
)
from ratesdesk.core._selection import select
from ratesdesk.core._settings import Settings, setting
from ratesdesk.core._words import count, listing
from ratesdesk.quant import RenewalModel, fit_renewal
from ratesdesk.quant.caps._renewal import Forecast, exact_forecast
from ratesdesk.quant.caps._renewal_fit import RenewalFit


@dataclass(frozen=True)
class CapSettings(Settings):
    series: str | None = setting(None, "Series", "The administered rate.", offers="series", blank="The only one")
    above: tuple[float, ...] = setting(
        (0.25, 1.0, 2.0),
        "Caps above last",
        "One or more caps, in percentage points over the last rate.",
        unit="% points",
        bounds=(-10, 20),
    )
    periods: int = setting(12, "Term", "The number of periods that the cap covers.", unit="periods", bounds=(1, 480))
    step: float = setting(0.25, "Step", "The rate moves in multiples of this.", unit="% points", bounds=(0.001, 5))
    estimator: str = setting(
        "paper",
        "Estimator",
        "The paper's closed form, or the full likelihood, which also uses the unfinished phases.",
        choices={"paper": "Paper", "likelihood": "Full likelihood"},
        advanced=True,
    )
    floor: float = setting(
        0.0, "Lowest rate", "The rate never falls below this.", unit="%", bounds=(-20, 100), advanced=True
    )


def _run(job: Job, settings: CapSettings, progress: Progress) -> Report:
    dataset = job.datasets[0]
    rates, notes = _one_rate(dataset, settings.series)
    frequency = FREQUENCIES[rates.frequency or "quarterly"]
    fit = fit_renewal(rates.values[:, 0], settings.step / 100, estimator=settings.estimator, floor=settings.floor / 100)
    model = fit.model
    forecast = exact_forecast(model, settings.periods, progress)
    premiums = _premiums("premiums", "Premiums", model, forecast, np.array(settings.above, dtype=float))
    ladder = np.linspace(min(0, *settings.above), max(1, *settings.above) * 1.25, 101)
    strikes, basis_points = premiums["strike_pct"].values, premiums["premium_bp"].values
    term = count(settings.periods, frequency.period)
    outlook = (
        Trace("95% band", "forecast", "date", "p025_pct", "band", "p975_pct", colour=0),
        Trace("Median", "forecast", "date", "p50_pct", "step", colour=0),
        Trace("History", "history", "date", "rate_pct", "step", colour=1),
    )
    costs = (
        Trace("Premium", "ladder", "strike_pct", "premium_bp"),
        Trace("Your caps", "premiums", "strike_pct", "premium_bp", "points"),
    )
    return Report(
        f"Cap on {rates.names[0]}",
        (
            f"A cap at {strikes[0]:.2f}% for {term} is expected to cost the bank {basis_points[0]:.1f} basis "
            f"points a year. The rate is {model.start:.2%} and has been in a {'rising' if model.rising else 'falling'} "
            f"phase for {count(model.age, frequency.period)}; a phase lasts {model.intensity:.1f} on average.",
        ),
        tuple(
            Figure(f"Cap at {k:.2f}%", f"{p:.1f} bp a year") for k, p in zip(strikes[:4], basis_points[:4], strict=True)
        ),
        (
            Chart("History and forecast", "Date", "Rate (%)", outlook),
            Chart("Premium by cap", "Cap (%)", "Premium (bp a year)", costs),
        ),
        (
            premiums,
            _parameters(model),
            _moves(model),
            _phases(rates, fit),
            _forecast(rates, model, forecast, frequency.per_year),
            _history(rates, fit),
            replace(_premiums("ladder", "Chart points", model, forecast, ladder), main=False),
        ),
        (*notes, *_fit_notes(rates, fit), *data_notes(dataset, rates)),
    )


def _one_rate(dataset: Dataset, series: str | None) -> tuple[RateHistory, tuple[Note, ...]]:
    rates, selection = dataset.rates, dataset.selection
    if series is None and len(rates.names) > 1:
        raise InputError(f"A cap is on one rate. Choose one of {listing(rates.names, 12, 'or')}.", setting="series")
    name = rates.names[0 if series is None else rates.position(series, "series")]
    notes: tuple[Note, ...] = ()
    if selection.frequency is None and rates.frequency not in ("monthly", "quarterly"):
        selection = replace(selection, frequency="quarterly")
        notes = (info("No frequency was chosen, so the rate was taken once a quarter, as in the paper.", "frequency"),)
    assert dataset.history is not None
    rates, more = select(dataset.history, replace(selection, columns=(name,)))
    if (gaps := np.flatnonzero(rates.gaps())).size:
        raise InputError(
            f"{name} has no value between {rates.dates[gaps[-1]]} and {rates.dates[gaps[-1] + 1]}, so the length of "
            "that phase is unknown. Fill the gap, start after it, or say that the rows are changes only.",
            setting="start",
        )
    return rates, notes + more


def _premiums(name: str, title: str, model: RenewalModel, forecast: Forecast, above: Floats) -> Table:
    strikes = model.start + above / 100
    premiums = np.array([forecast.cap_premium(strike) for strike in strikes])
    columns = (
        column("above_pct", "Above the last rate (% points)", above, 2),
        column("strike_pct", "Cap (%)", percent(strikes), 2),
        column("premium_pct", "Premium (% a year)", premiums * 100, 4),
        column("premium_bp", "Premium (bp a year)", premiums * 1e4, 2),
        column(
            "paying_pct",
            "Periods in which it pays (%)",
            [100 * forecast.exceedance(k).mean() for k in strikes],
            1,
        ),
    )
    return Table(name, title, columns)


def _parameters(model: RenewalModel) -> Table:
    columns = (
        column("intensity", "Phase length η (periods)", [model.intensity], 4),
        column("last_pct", "Last rate (%)", percent([model.start]), 2),
        text_column("phase", "Current phase", ["rising" if model.rising else "falling"]),
        column("age", "Its age (periods)", [model.age], 0),
    )
    return Table("parameters", "Parameters", columns)


def _moves(model: RenewalModel) -> Table:
    size = max(len(model.up), len(model.down))
    up, down = (np.pad(own, (0, size - len(own))) for own in (model.up, model.down))
    seen = np.flatnonzero(up + down)
    columns = (
        column("move_pct", "Move (% points)", percent(seen * model.step), 3),
        column("rising", "Probability when rising (τ)", up[seen], 4),
        column("falling", "Probability when falling (ζ)", down[seen], 4),
    )
    return Table("moves", "Moves", columns, main=False)


def _phases(rates: RateHistory, fit: RenewalFit) -> Table:
    number = np.arange(len(fit.phase_starts))
    columns = (
        column("start", "First move", rates.dates[fit.phase_starts]),
        text_column("direction", "Direction", ("rising" if own else "falling" for own in fit.phase_rising)),
        column("periods", "Length (periods)", fit.phase_lengths, 0),
        column("complete", "Complete", (number > 0) & (number < number[-1])),
    )
    return Table("phases", "Phases", columns, main=False)


def _forecast(rates: RateHistory, model: RenewalModel, forecast: Forecast, per_year: int) -> Table:
    periods = np.arange(len(forecast.probabilities) + 1)
    paths = (
        ("p025_pct", "2.5% quantile (%)", forecast.quantile(0.025)),
        ("p50_pct", "Median (%)", forecast.quantile(0.5)),
        ("p975_pct", "97.5% quantile (%)", forecast.quantile(0.975)),
        ("mean_pct", "Mean (%)", forecast.mean()),
    )
    columns = (
        column("period", "Period", periods, 0),
        column("date", "Date", add_years(rates.dates[-1:], periods / per_year)),
        *(column(key, label, percent(np.append(model.start, own)), 3) for key, label, own in paths),
    )
    return Table("forecast", "Forecast", columns, main=False)


def _history(rates: RateHistory, fit: RenewalFit) -> Table:
    columns = (
        column("date", "Date", rates.dates),
        column("rate_pct", "Rate (%)", percent(rates.values[:, 0]), 3),
        column("snapped_pct", "On the grid (%)", percent(fit.snapped), 3),
    )
    return Table("history", "History used", columns, main=False)


def _fit_notes(rates: RateHistory, fit: RenewalFit) -> Iterator[Note]:
    yield info(
        f"Fitted to {span(rates)}. The premium is an exact, undiscounted real-world expectation, not a market price."
    )
    moved = np.abs(fit.snapped - rates.values[:, 0])
    if off := int(np.sum(moved > 1e-9)):
        yield warning(
            f"{off:,} of {len(moved):,} rates are not multiples of {fit.model.step * 100:g} points, and were moved to "
            f"the nearest, by {moved.max() * 1e4:.1f} bp at most. The model suits rates that are set in steps.",
            "step",
        )
    complete = len(fit.phase_starts) - 2
    if complete < 10:
        level = warning if complete < 5 else info
        yield level(f"The phase length rests on {count(complete, 'complete phase')}, which is little data.")
    if fit.model.age > fit.model.intensity + 3 * np.sqrt(fit.model.intensity):
        yield warning("The current phase is far older than the model expects, so it forecasts a turn almost at once.")


CAP = Analysis(
    "cap",
    "Cap on an administered rate",
    "Price a cap on a rate that is set in steps, such as a mortgage or prime rate.",
    "Price cap",
    CapSettings,
    _run,
)
