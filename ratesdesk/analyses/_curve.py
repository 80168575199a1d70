"""A yield curve for one date, beside other methods and dates."""

import datetime
from dataclasses import dataclass, fields, replace

import numpy as np

from ratesdesk.analyses._analysis import Analysis
from ratesdesk.analyses._curve_settings import METHODS, FitSettings
from ratesdesk.analyses._curve_tables import LARGE_MISS, Fit, charts, swings_wildly, tables
from ratesdesk.analyses._data_notes import data_notes
from ratesdesk.analyses._market import Market, market_of
from ratesdesk.core._arrays import Floats, percent
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._errors import InputError
from ratesdesk.core._history import FREQUENCIES
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job
from ratesdesk.core._report import Figure, Note, Report, info, warning
from ratesdesk.core._settings import setting
from ratesdesk.core._tenors import tenor_name
from ratesdesk.core._words import count, listing
from ratesdesk.quant import fit_curve
from ratesdesk.quant.curves._smith_wilson import convergence_point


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
    market = market_of(job.datasets[0], settings)
    notes: list[Note] = []
    row = _row_of(market, settings.date, "date", notes)
    main = _fit(market, settings, row, settings.method, METHODS[settings.method])
    if settings.compare_dates:
        main = replace(main, label=str(main.date) + (f", {main.label}" if settings.compare else ""))

    wanted = [(settings, row, own, METHODS[own]) for own in dict.fromkeys(settings.compare) if own != settings.method]
    for date in dict.fromkeys(settings.compare_dates):
        other = _row_of(market, date, "compare_dates", notes)
        wanted.append((settings, other, settings.method, str(market.rates.dates[other])))
    if (market.named(settings.without, "without") & main.quoted).any() and len(set(main.tenors)) == len(main.tenors):
        wanted.append((replace(settings, without=()), row, settings.method, "With every quote"))
    fits = [main]
    for arguments in wanted:
        progress.check()
        try:
            fits.append(_fit(market, *arguments))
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
    forwards = percent(main.curve.forward(np.linspace(0, main.tenors[main.used][-1], 400)))
    notes += [*_doubts(main, forwards), *market.notes, *settings.method_notes([settings.method, *settings.compare])]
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
    )


def one_curve(dataset: Dataset, settings: FitSettings) -> tuple[Fit, list[Note]]:
    """For an analysis that values something on a date's curve."""
    own = CurveSettings(**{field.name: getattr(settings, field.name) for field in fields(FitSettings)})
    market = market_of(dataset, own)
    notes: list[Note] = []
    row = _row_of(market, own.date, "date", notes)
    fit = _fit(market, own, row, own.method, METHODS[own.method])
    forwards = percent(fit.curve.forward(np.linspace(0, fit.tenors[fit.used][-1], 400)))
    notes += [*_doubts(fit, forwards), *market.notes, *own.method_notes([own.method])]
    return fit, [*notes, *data_notes(dataset, market.rates.take_rows(slice(row, row + 1)))]


def _row_of(market: Market, date: datetime.date | None, setting: str, notes: list[Note]) -> int:
    """The row of that date or, after a weekend or holiday, the one just before."""
    rates = market.rates
    if date is None:
        row = len(rates) - 1 - int(np.argmax(np.sum(~np.isnan(rates.values[::-1]), axis=1) >= 2))
        if row < len(rates) - 1:
            notes.append(
                warning(f"The data end on {rates.dates[-1]}, but {rates.dates[row]} is the last with two quotes.")
            )
        return row
    wanted = np.datetime64(date)
    row = int(np.searchsorted(rates.dates, wanted, side="right")) - 1
    if row < 0 or (wanted - rates.dates[row]).astype(int) > FREQUENCIES[rates.frequency or "daily"].usual_days[1]:
        nearest = rates.dates[max(row, 0)]
        raise InputError(
            f"There are no quotes on {wanted}. The chosen data run from {rates.dates[0]} to {rates.dates[-1]}; "
            f"try {nearest}.",
            setting=setting,
            suggestion=nearest.item() if setting == "date" else None,
        )
    if rates.dates[row] != wanted:
        notes.append(warning(f"There are no quotes on {wanted}, so those of {rates.dates[row]} were used."))
    return row


def _fit(market: Market, settings: CurveSettings, row: int, name: str, label: str) -> Fit:
    rates, method = market.rates, settings.build(name)
    quoted = ~np.isnan(rates.values[row])
    used = quoted & market.used_by(settings, name)
    if used.sum() < 2:
        raise InputError(
            f"{rates.dates[row]} has {count(int(used.sum()), 'quote')} "
            f"({listing(np.array(rates.names)[used]) or 'none'}) "
            "to fit, and a curve needs at least two.",
            setting="date" if quoted.sum() < 2 else "without",
        )
    quotes = market.quotes(row, quoted)
    try:
        curve = fit_curve(market.quotes(row, used), method)
    except InputError as error:
        raise market.refusal(f"{rates.dates[row]}: {error}") from None
    reach = quotes.maturities[-1]
    if settings.method == "smith-wilson":
        reach = max(reach, convergence_point(rates.tenors[used][-1]))
    reach = settings.extend_to or reach
    with np.errstate(all="ignore"):
        if not np.isfinite(curve.discount(np.linspace(0, max(reach, quotes.maturities[-1]), 200))).all():
            raise InputError(
                f"{rates.dates[row]}: {METHODS[name]} gives no discount factor as far out as {reach:g} years."
            )
    return Fit(label, row, rates.dates[row], curve, method._exact, quotes, quoted, used[quoted], reach)


def _doubts(fit: Fit, forwards: Floats) -> list[Note]:
    notes, quoted = [], percent(fit.quotes.rates[fit.used])
    if swings_wildly(forwards, quoted):
        text = f"Forward rates swing from {forwards.min():.2f}% to {forwards.max():.2f}%, far more than the quotes."
        notes.append(warning(f"{text} Look for a bad quote, or use fewer tenors or another method."))
    betas = [abs(value) for name, value in fit.curve.parameters.items() if name.startswith("beta")]
    if betas and max(betas) > 1:
        text = "The betas are large and offset each other: the quotes fix the curve, but not its parameters."
        notes.append(warning(f"{text} Do not interpret them, or extend the curve beyond the quotes."))
    if not fit.exact and (worst := np.abs(fit.errors_bp[fit.used])).max() > LARGE_MISS:
        tenor = tenor_name(fit.tenors[fit.used][np.argmax(worst)])
        notes.append(warning(f"The curve misses the {tenor} quote by {worst.max():.0f} bp. Check it, or fit exactly."))
    return notes


CURVE = Analysis("curve", "Curve for one date", "Fit a curve to one date's quotes.", "Fit curve", CurveSettings, _run)
