"""A yield curve for one date."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses._analysis import Analysis
from ratesdesk.analyses._data_notes import data_notes
from ratesdesk.core._arrays import Floats, percent
from ratesdesk.core._dataset import Dataset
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
from ratesdesk.core._settings import Settings, setting
from ratesdesk.core._tenors import tenor_name
from ratesdesk.core._words import count, listing, shorten
from ratesdesk.quant import Curve, Quotes, fit_max_smoothness
from ratesdesk.quant.curves._quotes import COMPOUNDINGS


@dataclass(frozen=True)
class CurveSettings(Settings):
    date: datetime.date | None = setting(None, "Date", "The date of the quotes.", blank="Last date")
    method: str = setting(
        "max-smoothness",
        "Method",
        "How the curve is drawn between the quotes.",
        choices={"max-smoothness": "Maximum smoothness"},
    )
    quotes: str | None = setting(
        None,
        "Quotes are",
        "What the rates are. If not given: par yields, or deposits where no tenor is over a year.",
        choices={"par": "Par yields or swaps", "zero": "Zero rates", "deposit": "Deposits"},
    )
    coupons: int = setting(2, "Coupons", "Coupons a year of par quotes.", unit="a year", bounds=(1, 12))
    compounding: str = setting(
        "continuous",
        "Compounding",
        "The compounding of zero quotes.",
        choices={name: name.capitalize() for name in COMPOUNDINGS},
        advanced=True,
    )


def _run(job: Job, settings: CurveSettings, progress: Progress) -> Report:
    dataset = job.datasets[0]
    notes: list[Note] = []
    row = _row_of(dataset.rates, settings.date, notes)
    day, date = _quoted(row, notes), row.dates[0]
    kind = settings.quotes or ("deposit" if np.nanmax(dataset.rates.tenors) <= 1 else "par")
    notes.append(_convention_note(dataset, kind, settings))
    try:
        quotes = Quotes(
            day.tenors, day.values[0], kind=kind, coupons=settings.coupons, compounding=settings.compounding
        )
        curve = fit_max_smoothness(quotes)
    except InputError as error:
        raise InputError(f"{date}: {error}") from None

    last = quotes.maturities[-1]
    fine = _grid("chart", "Chart points", curve, np.union1d(np.linspace(0, last, 201), quotes.maturities), False)
    fitted = quotes.implied(curve)
    errors = (fitted - quotes.rates) * 1e4
    fit = (
        text_column("tenor", "Tenor", map(tenor_name, quotes.maturities)),
        column("years", "Years", quotes.maturities, 3),
        column("quote_pct", "Quote (%)", percent(quotes.rates), 4),
        column("fitted_pct", "Fitted (%)", percent(fitted), 4),
        column("error_bp", "Error (bp)", errors, 4),
    )
    forwards, quoted = fine["forward_pct"].values, percent(quotes.rates)
    if np.ptp(forwards) > max(4, 6 * np.ptp(quoted)):
        notes.append(
            warning(
                f"Forward rates swing from {forwards.min():.2f}% to {forwards.max():.2f}%, far more than the "
                "quotes. An exact fit magnifies noise: look for a bad quote, or use fewer tenors."
            )
        )
    short, long = percent(curve.zero(quotes.maturities[[0, -1]]))
    ends = [tenor_name(years) for years in quotes.maturities[[0, -1]]]
    traces = (
        Trace("Zero rate", "chart", "years", "zero_pct"),
        Trace("Forward rate", "chart", "years", "forward_pct"),
        Trace(f"{kind.capitalize()} quotes", "fit", "years", "quote_pct", "points"),
    )
    return Report(
        f"Yield curve on {date}",
        (
            f"Zero rates {'rise' if long >= short else 'fall'} from {short:.2f}% at {ends[0]} to {long:.2f}% at "
            f"{ends[1]}, and forward rates lie between {forwards.min():.2f}% and {forwards.max():.2f}%. This is "
            f"the smoothest forward curve that reprices all {len(quoted)} {kind} quotes.",
        ),
        (
            Figure(f"{ends[0]} zero rate", f"{short:.3f}%"),
            Figure(f"{ends[1]} zero rate", f"{long:.3f}%"),
            Figure("Slope", f"{(long - short) * 100:+,.0f} bp"),
            Figure("Largest error", f"{np.abs(errors).max():.4f} bp"),
        ),
        (Chart("Zero and forward curves", "Maturity (years)", "Rate (%)", traces),),
        (
            _grid("curve", "Curve", curve, np.union1d(np.arange(1, int(last * 4 + 1e-9) + 1) / 4, last), True),
            Table("fit", "Fit to the quotes", fit),
            fine,
        ),
        (
            *notes,
            info("Zero and forward rates are continuous; forwards are instantaneous."),
            *data_notes(dataset, row),
        ),
    )


def _grid(name: str, title: str, curve: Curve, years: Floats, main: bool) -> Table:
    columns = (
        column("years", "Years", years, 2),
        column("zero_pct", "Zero rate (%)", percent(curve.zero(years)), 4),
        column("forward_pct", "Forward rate (%)", percent(curve.forward(years)), 4),
        column("discount", "Discount factor", curve.discount(years), 6),
    )
    return Table(name, title, columns, main)


def _row_of(rates: RateHistory, date: datetime.date | None, notes: list[Note]) -> RateHistory:
    """The row of that date or, after a weekend or holiday, the one just before."""
    with_tenor = rates.tenors > 0
    if with_tenor.sum() < 2:
        raise InputError(
            f"A curve needs at least two series with a tenor, and {listing(map(shorten, rates.names))} "
            f"{'give' if len(rates.names) > 1 else 'gives'} {with_tenor.sum() or 'none'}. "
            "Choose more series, or set their tenors.",
            setting="tenors",
        )
    wanted = rates.dates[-1] if date is None else np.datetime64(date)
    row = int(np.searchsorted(rates.dates, wanted, side="right")) - 1
    reach = FREQUENCIES[rates.frequency or "daily"].usual_days[1]
    if row < 0 or (wanted - rates.dates[row]).astype(int) > reach:
        nearest = rates.dates[max(row, 0)]
        raise InputError(
            f"There are no quotes on {wanted}. The chosen data run from {rates.dates[0]} to {rates.dates[-1]}; "
            f"try {nearest}.",
            setting="date",
            suggestion=nearest.item(),
        )
    if rates.dates[row] != wanted:
        notes.append(warning(f"There are no quotes on {wanted}, so those of {rates.dates[row]} were used."))
    return rates.take_rows(slice(row, row + 1))


def _quoted(rates: RateHistory, notes: list[Note]) -> RateHistory:
    """The series of a single row that have a tenor and a quote."""
    names, quoted, with_tenor = np.array(rates.names), ~np.isnan(rates.values[0]), rates.tenors > 0
    if not with_tenor.all():
        notes.append(info(f"Left out, with no tenor above zero: {listing(names[~with_tenor])}."))
    if (with_tenor & ~quoted).any():
        notes.append(info(f"Not quoted on this date: {listing(names[with_tenor & ~quoted])}."))
    used = np.flatnonzero(with_tenor & quoted)
    if len(used) < 2:
        raise InputError(
            f"{rates.dates[0]} has {count(len(used), 'quote')} ({listing(names[used]) or 'none'}), and a curve "
            "needs at least two. Choose another date.",
            setting="date",
        )
    return rates.take_series(used.tolist())


def _convention_note(dataset: Dataset, kind: str, settings: CurveSettings) -> Note:
    meaning = {
        "par": f"par yields with {count(settings.coupons, 'coupon')} a year",
        "zero": f"zero rates with {settings.compounding} compounding",
        "deposit": "deposits, with simple interest for the tenor in years",
    }[kind]
    if settings.quotes:
        return info(f"The quotes are {meaning}.")
    text = f"The kind of quote was not given, so they were taken as {meaning}."
    if re.search(r"(?i)zero|spot", " ".join([dataset.name, *dataset.inspection.headers])):
        return warning(f"{text} The file's names suggest zero rates.", "quotes")
    return info(text, "quotes")


CURVE = Analysis(
    "curve",
    "Yield curve",
    "Fit zero and forward curves to one date's quotes.",
    "Fit curve",
    CurveSettings,
    _run,
)
