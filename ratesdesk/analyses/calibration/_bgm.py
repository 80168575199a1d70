"""Calibrating BGM by (G)O-GARCH: the chapter's fit to the quotes, and the fit to forwards that prices rest on."""

import datetime
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ratesdesk.analyses.calibration._bgm_verdict import MOST_COMPONENTS, verdict
from ratesdesk.analyses.calibration._forward_history import (
    ForwardHistory,
    ForwardSettings,
    forward_history,
    market_until,
)
from ratesdesk.analyses.calibration._garch_views import Fitted, caplet_volatilities, garch_section
from ratesdesk.analyses.calibration._series_input import ShiftSettings, explained, step_notes, step_of
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    data_notes,
    has_market_history,
)
from ratesdesk.core import (
    QUARTER,
    Array,
    Figure,
    Floats,
    InputError,
    Job,
    Note,
    Progress,
    RateHistory,
    Report,
    Settings,
    complete_rows,
    count,
    info,
    listing,
    period_numbers,
    setting,
    warning,
)
from ratesdesk.quant import BGM
from ratesdesk.quant.garch import Candidates, Design, orthogonal_garch
from ratesdesk.quant.models import BGMFit, calibrate, relative_changes

_ENOUGH_ROWS = 100  # or a year's, if that is more
_KINDS = {"o-garch": "O-GARCH", "go-garch": "GO-GARCH"}
_ORDERS = {f"{a},{b}": (a, b) for a, b in Candidates().orders}


@dataclass(frozen=True)
class _Model(Settings):
    garch: str = setting(
        "o-garch", "Model", "GO-GARCH rotates the components so that their volatilities are more apart.", choices=_KINDS
    )
    components: int = setting(3, "Components", "How many principal components to model.", bounds=(1, MOST_COMPONENTS))
    surface_date: datetime.date | None = setting(
        None,
        "Correlations on",
        "The date of the correlation surface. Or drag the line on the chart.",
        blank="Last date",
    )
    ar_lags: int | None = setting(
        None, "AR lags", "The lags in each component's mean.", bounds=(0, 10), blank="0 to 3, by BIC", advanced=True
    )
    garch_orders: str | None = setting(
        None,
        "GARCH orders",
        "The numbers of α and of β terms.",
        choices={own: f"GARCH({own})" for own in _ORDERS},
        blank="By BIC",
        advanced=True,
    )


@dataclass(frozen=True)
class BGMSettings(ForwardSettings, ShiftSettings, _Model):
    @property
    def design(self) -> Design:
        lags = Candidates().lags if self.ar_lags is None else (self.ar_lags,)
        orders = (_ORDERS[self.garch_orders],) if self.garch_orders else Candidates().orders
        return Design(self.components, self.garch == "go-garch", Candidates(lags, orders))


def _unbroken(rates: RateHistory, complete: Array) -> Array:
    """The complete rows since their last gap: GARCH needs one move after another. A holiday week is no gap."""
    rows = np.flatnonzero(complete)
    own = rates.take_rows(rows)
    gaps = np.flatnonzero(own.gaps() & (np.diff(period_numbers(own.dates, own.frequency or "daily")) > 2))
    return rows[gaps[-1] + 1 :] if len(gaps) else rows


def _usable(rates: RateHistory, values: Floats, what: str) -> tuple[Array, Array, list[Note]]:
    """The rows and columns to fit. A column that is new, or has ended, would cost all the others their history."""
    current = np.isfinite(values[-1])
    lengths = np.array([len(_unbroken(rates, own)) if own[-1] else 0 for own in np.isfinite(values).T])
    columns = current & (lengths >= min(lengths.max(), max(_ENOUGH_ROWS, 1 / step_of(rates))))
    rows, notes = _unbroken(rates, complete_rows(values[:, columns])), []
    if rows[0]:
        text = f"The fit to the {what} starts on {rates.dates[rows[0]]}, since when they are all there without a gap."
        notes.append(warning(f"{text} Not used: the {count(int(rows[0]), 'date')} before that."))
    if skipped := len(rates) - rows[0] - len(rows):
        notes.append(info(f"The fit to the {what} steps over {count(int(skipped), 'date')} on which some are missing."))
    return rows, columns, notes


def fit_forwards(
    history: ForwardHistory, settings: BGMSettings, progress: Progress
) -> tuple[BGMFit, Array, list[Note]]:
    rates = history.rates
    rows, columns, notes = _usable(rates, history.forwards, "forwards")
    forwards, labels = np.expm1(history.forwards[rows][:, columns] * QUARTER) / QUARTER, rates.dates[rows].tolist()
    tenors = history.tenors(forwards.shape[1], history.used)
    shifted = partial(
        calibrate, forwards, step_of(rates), tenors, design=settings.design, labels=labels, progress=progress
    )
    try:
        fit = shifted(settings.shift / 100)
    except InputError as error:
        if settings.shift or not isinstance(error.suggestion, float):
            raise explained(error, notes[:1] * (error.setting is None)) from None
        # A fitted forward can touch zero where no quote does, which the user could not have foreseen.
        fit = shifted(error.suggestion / 100)
        text = f"The forwards were shifted by {error.suggestion:g}%, and their volatilities are of the shifted rates."
        notes.append(warning(f"{text} {str(error).partition('. Add')[0].partition('. That')[0]}.", "shift"))
    if not columns.all():
        notes.append(warning(f"The model ends at {fit.model.names[-1]}: longer forwards have too short a history."))
    return fit, rows, notes


def _fit_quotes(rates: RateHistory, settings: BGMSettings, progress: Progress) -> tuple[Fitted, list[Note]]:
    rows, columns, notes = _usable(rates, rates.values, "quotes")
    left_out = listing(np.array(rates.names)[~columns])
    rates = rates.take_rows(rows).take_series(np.flatnonzero(columns).tolist())
    returns = relative_changes(rates.values, settings.shift / 100, rates.names, rates.dates.tolist())
    try:
        garch = orthogonal_garch(returns, settings.design, progress)
    except InputError as error:
        raise explained(error, notes[:1]) from None
    if left_out:
        notes.append(warning(f"Left out of the fit to the quotes, as too new or with no last value: {left_out}."))
    return Fitted("", "quotes", rates.names, rates.tenors, rates.dates[1:], step_of(rates), garch), notes


def _run(job: Job, settings: BGMSettings, progress: Progress) -> Report:
    market = market_until(job.dataset("rates"), settings)
    step = step_of(market.rates)
    quoted = market.rates.take_series(np.flatnonzero(market.used_by(settings, settings.method)).tolist())
    if not quoted.names:
        raise InputError("Every quote is left out. Keep at least two.", setting="without")
    quotes, notes = _fit_quotes(quoted, settings, progress.part(0, 0.4))
    history = forward_history(market, settings, progress.part(0.4, 0.6))
    fit, rows, skipped = fit_forwards(history, settings, progress.part(0.6, 1))
    dates, own = history.rates.dates[rows[1:]], fit.model
    forwards = Fitted("forward_", "forwards", own.names, own.tenors, dates, step, fit.garch)
    day = np.datetime64(settings.surface_date or quotes.dates[-1])
    if not (first := min(quotes.first, forwards.first)) <= day <= quotes.dates[-1]:
        raise InputError(f"There are correlations from {first} to {quotes.dates[-1]}.", setting="surface_date")

    judged = verdict(fit)
    sections = (judged, garch_section(quotes, day), caplet_volatilities(fit), garch_section(forwards, day))
    size, kind = len(quotes.garch.components), _KINDS[settings.garch]
    share = quotes.garch.shares[:size].sum()
    if (fewest := min(size, len(fit.garch.components))) < settings.components:
        notes.append(info(f"The rates have only {count(fewest, 'independent component')}, so no more were fitted."))
    if settings.shift:
        notes.append(
            info(f"Rates were shifted by {settings.shift:g}%, and volatilities are of the shifted rates.", "shift")
        )
    title = f"BGM by {kind} with {count(len(fit.garch.components), 'factor')}"
    model = replace(fit.model, tenors=history.tenors(len(fit.model.forwards)))
    return Report(
        title,
        (
            f"{judged.finding} {sections[2].finding}"
            + " The shift keeps the fitted forwards above zero." * (own.shift > settings.shift / 100),
            f"On {quoted.take_rows(quoted.dates >= quotes.dates[0]).span}, {share:.1%} of the "
            "quotes' relative changes "
            f"come from {count(size, 'component')}. The first is {quotes.garch.components[0].name}.",
        ),
        (*judged.figures, Figure("Quotes explained", f"{share:.1%}"), *sections[2].figures),
        tuple(chart for section in sections for chart in section.charts),
        tuple(table for section in sections for table in section.tables),
        (
            *(note for section in sections for note in section.notes),
            *notes,
            *skipped,
            *step_notes(quoted),
            *history.notes,
            *data_notes(market.dataset, quoted),
        ),
        calibration=history.calibration("bgm", title, model, rows),
    )


BGM_ANALYSIS = Analysis(
    "bgm",
    "BGM by (G)O-GARCH",
    "Estimate volatilities and correlations that change over time, for pricing without an option market.",
    "Calibrate",
    BGMSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_market_history),),
    restore=lambda calibration: BGM(**calibration.parameters),
)
