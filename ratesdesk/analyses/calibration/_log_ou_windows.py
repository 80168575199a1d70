"""Log-OU on the whole history against the data after a break, judged out of sample (Chang and Chang, section 3)."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.calibration import _log_ou
from ratesdesk.analyses.calibration._break_search import BreakSettings, find_breaks
from ratesdesk.analyses.calibration._log_ou_evidence import WINDOWS, one_year_shocks, out_of_sample, side_by_side
from ratesdesk.analyses.calibration._series_input import ShiftSettings
from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    data_notes,
    has_market_history,
)
from ratesdesk.core import (
    Chart,
    Figure,
    Handle,
    InputError,
    Job,
    Note,
    Progress,
    Report,
    Settings,
    add_years,
    info,
    setting,
    warning,
)


@dataclass(frozen=True)
class _Window(Settings):
    after: datetime.date | None = setting(
        None,
        "Window starts",
        "The first date after the break. Or drag the line on the chart.",
        blank="After the last break",
    )
    holdout: float = setting(
        1.0,
        "Held out",
        "For the test, both windows are fitted again without these last years.",
        unit="years",
        bounds=(0.1, 30),
    )
    keep: str = setting("after", "For scenarios", "The window whose calibration is kept.", choices=WINDOWS)


@dataclass(frozen=True)
class WindowSettings(ShiftSettings, _Window):
    pass


def _run(job: Job, settings: WindowSettings, progress: Progress) -> Report:
    dataset = job.dataset("rates")
    rates = dataset.rates
    fits = {"whole": _log_ou.fit_rates(rates, settings.shift)}
    cut = add_years(rates.dates[-1:], np.array([-settings.holdout]))[0] + 3  # so as not to miss a week- or month-end
    notes: list[Note] = []
    if settings.after is None:
        if cut <= rates.dates[0]:
            raise InputError("The years held out cover the whole history.", setting="holdout")
        tested, notes = find_breaks(rates.take_rows(rates.dates <= cut), BreakSettings(), progress, whole=False)
        notes = [info(f"In the search for breaks alone: {own.text}") for own in notes]
        clear, _, start = max(own.last for own in tested)
        if not clear:
            notes.append(warning("No break is larger than chance would give, so the window's start means little."))
        notes.append(
            info(f"The window starts after the last break found in the data up to {cut}, so the test looks no further.")
        )
    else:
        start = np.datetime64(settings.after)
        notes.append(
            info("If the window's start was chosen with the held-out dates in view, the test flatters it a little.")
        )
    if not rates.dates[0] < start < rates.dates[-1]:
        raise InputError(f"The window must start between {rates.dates[0]} and {rates.dates[-1]}.", setting="after")
    windows = {"whole": rates, "after": rates.take_rows(rates.dates >= start)}
    try:
        fits["after"] = _log_ou.fit_rates(windows["after"], settings.shift)
    except InputError as error:
        raise InputError(f"From {start}: {error}", setting="after") from None

    test, shocks = out_of_sample(windows, cut, settings.shift, settings.keep), one_year_shocks(rates, fits)
    handle = Handle(windows["after"].dates[0].item(), "log-ou-windows", "after")
    history = _log_ou.history_table(rates, fits["after"])
    levels = tuple(replace(_log_ou.level_chart(fits["after"], i), handle=handle) for i in range(len(rates.names)))
    matrices = [
        replace(_log_ou.correlation_table(fit.model), name=f"correlation_{key}", title=f"Correlation, {key}")
        for key, fit in fits.items()
    ]
    maps = [
        Chart(f"Correlation: {WINDOWS[key].lower()}", heatmap=f"correlation_{key}", group="correlation") for key in fits
    ]
    for key, fit in fits.items():
        said = (*_log_ou.fit_notes(fit), *_log_ou.coverage_notes(windows[key], fit))
        # Only the kept window's doubts carry over into its scenarios.
        notes += [Note(own.level if key == settings.keep else "info", f"{WINDOWS[key]}: {own.text}") for own in said]
    kept = f"The calibration kept for scenarios is on {windows[settings.keep].span}."
    title = f"log-OU, fitted from {windows[settings.keep].dates[0]}"
    return Report(
        f"Log-OU: whole against from {windows['after'].dates[0]}",
        (f"{test.finding} {kept}",),
        (
            *test.figures,
            Figure("Levels identified", " · ".join(f"{key} {fit.level_identified.sum()}" for key, fit in fits.items())),
        ),
        (*levels, *test.charts, *shocks.charts, *(maps if len(rates.names) > 1 else ())),
        (side_by_side(fits), *test.tables, *matrices, *shocks.tables, history),
        (*test.notes, *notes, *shocks.notes, *data_notes(dataset, rates)),
        calibration=_log_ou.calibration_of("log-ou-windows", fits[settings.keep].model, windows[settings.keep], title),
    )


LOG_OU_WINDOWS = Analysis(
    "log-ou-windows",
    "Log-OU: whole or after a break",
    "Calibrate on the whole history and after a break, and test which forecasts better.",
    "Compare windows",
    WindowSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_market_history),),
    restore=_log_ou.LOG_OU.restore,
)
