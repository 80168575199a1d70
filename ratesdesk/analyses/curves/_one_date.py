"""Fitting one date's curve, for whatever shows it or values something on it."""

import datetime

import numpy as np

from ratesdesk.analyses.common import data_notes
from ratesdesk.analyses.curves._curve_settings import METHOD_CLASSES, METHODS, FitSettings
from ratesdesk.analyses.curves._curve_tables import LARGE_MISS, Fit, swings_wildly
from ratesdesk.analyses.curves._market import Market, market_of
from ratesdesk.core import (
    FREQUENCIES,
    Calibration,
    Dataset,
    InputError,
    Note,
    Run,
    count,
    fields_of,
    listing,
    percent,
    tenor_name,
    warning,
)
from ratesdesk.quant import fit_curve
from ratesdesk.quant.curves import OneCurve, convergence_point


def curve_of(source: Dataset | Run, settings: FitSettings) -> tuple[Fit, list[Note]]:
    """The curve of a run, or one fitted to a rate history with `settings`; and what its users must be told."""
    if not isinstance(source, Run):
        return one_curve(source, settings)
    return one_curve(source.job.dataset("rates"), settings_of_curve(source), _saved_curve(source))


def calibration_of(fit: Fit, market: Market, method: str) -> Calibration:
    """A fitted curve as its run keeps it, so that whatever is valued on the run uses that very curve."""
    return Calibration(
        model="curve",
        title=METHODS[method],
        history=market.rates.take_rows(slice(fit.row, fit.row + 1)),
        parameters={"method": method, **fit.curve._to_plain()},
    )


def _saved_curve(run: Run) -> OneCurve | None:
    """The curve that a run kept. The runs of older projects kept none."""
    if run.report.calibration is None:
        return None
    parameters = run.report.calibration.parameters
    return METHOD_CLASSES[parameters["method"]]._curve_from_plain(parameters)


def settings_of_curve(run: Run) -> FitSettings:
    """How a run fitted its curve."""
    names = {field.name for field in fields_of(FitSettings)}
    return FitSettings.from_plain({name: value for name, value in run.job.settings.items() if name in names})


def one_curve(dataset: Dataset, settings: FitSettings, saved: OneCurve | None = None) -> tuple[Fit, list[Note]]:
    market = market_of(dataset, settings)
    notes: list[Note] = []
    row = row_of(market, settings.date, "date", notes)
    fit = fit_row(market, settings, row, settings.method, METHODS[settings.method], saved=saved)
    notes += [*fit_notes(fit), *market.notes, *settings.method_notes([settings.method])]
    return fit, [*notes, *data_notes(dataset, market.rates.take_rows(slice(row, row + 1)))]


def row_of(market: Market, date: datetime.date | None, setting: str, notes: list[Note]) -> int:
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


def fit_row(
    market: Market,
    settings: FitSettings,
    row: int,
    name: str,
    label: str,
    extend_to: float | None = None,
    saved: OneCurve | None = None,
) -> Fit:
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
        curve = saved or fit_curve(market.quotes(row, used), method)
    except InputError as error:
        raise market.refusal(f"{rates.dates[row]}: {error}") from None
    reach = quotes.maturities[-1]
    if settings.method == "smith-wilson":
        reach = max(reach, convergence_point(rates.tenors[used][-1]))
    reach = extend_to or reach
    with np.errstate(all="ignore"):
        if not np.isfinite(curve.discount(np.linspace(0, max(reach, quotes.maturities[-1]), 200))).all():
            raise InputError(
                f"{rates.dates[row]}: {METHODS[name]} gives no discount factor as far out as {reach:g} years."
            )
    return Fit(label, row, rates.dates[row], curve, method._exact, quotes, quoted, used[quoted], reach)


def fit_notes(fit: Fit) -> list[Note]:
    notes, forwards, quoted = [], fit.forwards_pct, percent(fit.quotes.rates[fit.used])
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
