"""A yield curve for one date, beside other methods and dates."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from ratesdesk.analyses.common import (
    Analysis,
    Input,
    Kind,
    data_notes,
    has_curve,
)
from ratesdesk.analyses.curves._curve_settings import METHODS, FitSettings
from ratesdesk.analyses.curves._curve_tables import charts, tables
from ratesdesk.analyses.curves._market import market_of
from ratesdesk.analyses.curves._one_date import calibration_of, fit_notes, fit_row, row_of
from ratesdesk.core import (
    Figure,
    InputError,
    Job,
    Note,
    Progress,
    Report,
    count,
    info,
    listing,
    percent,
    setting,
    tenor_name,
    warning,
)


@dataclass(frozen=True)
class CurveSettings(FitSettings):
    compare: tuple[str, ...] = setting((), "Other methods", "Methods to draw beside it.", choices=METHODS, blank="None")
    compare_dates: tuple[datetime.date, ...] = setting((), "Other dates", "Dates to draw beside it.", blank="None")
    extend_to: float | None = setting(
        None,
        "Extend to",
        "Show the curve out to this maturity.",
        unit="years",
        bounds=(0.25, 200),
        blank="Last quote",
        advanced=True,
    )


def _run(job: Job, settings: CurveSettings, progress: Progress) -> Report:
    market = market_of(job.dataset("rates"), settings)
    notes: list[Note] = []
    row = row_of(market, settings.date, "date", notes)
    main = fit_row(market, settings, row, settings.method, METHODS[settings.method], settings.extend_to)
    if settings.compare_dates:
        main = replace(main, label=str(main.date) + (f", {main.label}" if settings.compare else ""))

    wanted = [(settings, row, own, METHODS[own]) for own in dict.fromkeys(settings.compare) if own != settings.method]
    for date in dict.fromkeys(settings.compare_dates):
        other = row_of(market, date, "compare_dates", notes)
        wanted.append((settings, other, settings.method, str(market.rates.dates[other])))
    if (market.named(settings.without, "without") & main.quoted).any() and len(set(main.tenors)) == len(main.tenors):
        wanted.append((replace(settings, without=()), row, settings.method, "With every quote"))
    fits = [main]
    for arguments in wanted:
        progress.check()
        try:
            fits.append(fit_row(market, *arguments, settings.extend_to))
        except InputError as error:
            notes.append(warning(f"Not drawn: {arguments[-1]}. {error}"))

    names = np.array(market.rates.names)
    if not main.quoted.all():
        notes.append(info(f"Not quoted on this date: {listing(names[~main.quoted])}."))
    if not main.used.all():
        notes.append(info(f"Left out of the fit, and priced on the curve: {listing(names[main.quoted][~main.used])}."))
    if main.reach > main.tenors[main.used][-1]:
        notes.append(info(f"Beyond {tenor_name(main.tenors[main.used][-1])} the curve is extrapolated."))
    every = tables(fits)
    forwards = main.forwards_pct
    notes += [*fit_notes(main), *market.notes, *settings.method_notes([settings.method, *settings.compare])]
    notes.append(info("Zero and forward rates are continuous; forwards are instantaneous. A month is 1/12 year."))
    for own in dict.fromkeys(fit.row for fit in fits):
        notes += data_notes(market.dataset, market.rates.take_rows(slice(own, own + 1)))

    ends = main.tenors[main.used][[0, -1]]
    (short, long), (first, last) = percent(main.curve.zero(ends)), map(tenor_name, ends)
    errors, quotes = main.errors_bp[main.used], count(int(main.used.sum()), "quote")
    how = (
        f"reprices all {quotes}"
        if main.exact
        else f"fits the {quotes} with an RMS error of {np.sqrt(np.mean(errors**2)):.1f} bp"
    )
    way = "go" if abs(long - short) < 0.01 else "rise" if long > short else "fall"
    return Report(
        f"Yield curve on {main.date}",
        (
            f"Zero rates {way} from {short:.2f}% at {first} to {long:.2f}% at {last}, "
            f"and forward rates lie between {forwards.min():.2f}% and {forwards.max():.2f}%. "
            f"{METHODS[settings.method]} {how}.",
        ),
        (
            Figure(f"{first} zero rate", f"{short:.3f}%"),
            Figure(f"{last} zero rate", f"{long:.3f}%"),
            Figure("Largest error", f"{np.abs(errors).max():.2f} bp"),
            Figure("Smoothness Z", f"{main.smoothness:.3g}" if np.isfinite(main.smoothness) else "Too short"),
        ),
        charts(fits, every),
        every,
        tuple(notes),
        calibration=calibration_of(main, market, settings.method),
    )


CURVE = Analysis(
    "curve",
    "Curve for one date",
    "Fit a curve to one date's quotes.",
    "Fit curve",
    CurveSettings,
    _run,
    inputs=(Input("rates", "Data", Kind.RATES, suits=has_curve),),
)
