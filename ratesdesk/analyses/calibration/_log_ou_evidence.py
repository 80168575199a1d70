"""Two log-OU calibrations set against each other, and against what happened."""

from dataclasses import replace

import numpy as np

from ratesdesk.analyses.calibration import _log_ou
from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    Chart,
    Column,
    Figure,
    Floats,
    InputError,
    RateHistory,
    Table,
    Trace,
    column,
    count,
    info,
    percent,
    period_numbers,
    stacked,
    text_column,
    warning,
)
from ratesdesk.quant import LogOU
from ratesdesk.quant.models import LogOUFit

WINDOWS = {"whole": "Whole history", "after": "After the break"}
_VERDICTS = {
    "whole": "the whole history forecast better",
    "after": "the data after the break forecast better",
    None: "the two windows forecast about equally well",
}
_TAIL = 0.05
_CLEARLY = 1.1  # one score must beat the other by this factor


def side_by_side(fits: dict[str, LogOUFit]) -> Table:
    whole, after = (_log_ou.parameters_table(fit).columns for fit in fits.values())
    pairs = (zip(WINDOWS, own, strict=True) for own in zip(whole[1:], after[1:], strict=True))
    columns = [
        replace(own, key=f"{key}_{own.key}", label=f"{own.label}, {key}")
        for pair in pairs
        for key, own in pair
        if own.key != "last_pct"
    ]
    columns.sort(key=lambda own: "_se" in own.key)
    return Table("parameters", "Parameters", (whole[0], *columns))


def _band_columns(bands: dict[str, tuple[Floats, Floats]], what: str) -> list[Column]:
    return [
        column(f"{key}_{edge}_pct", f"{level} {what}, {key} (%)", percent(values), 3)
        for key, band in bands.items()
        for edge, level, values in zip(("p05", "p95"), ("5%", "95%"), band, strict=True)
    ]


def _band_traces(table: str, x: str, rows: tuple[int, int]) -> tuple[Trace, ...]:
    return tuple(
        Trace(f"{label}, 5% to 95%", table, x, f"{key}_p05_pct", "band", f"{key}_p95_pct", rows, colour=index)
        for index, (key, label) in enumerate(WINDOWS.items())
    )


def _band(model: LogOU, years: Floats, start: Floats | None = None) -> tuple[Floats, Floats]:
    return model.quantile(_TAIL, years, start), model.quantile(1 - _TAIL, years, start)


def one_year_shocks(rates: RateHistory, fits: dict[str, LogOUFit]) -> Section:
    """The paper's Figure 2, with exact quantiles in place of 1,000 scenarios."""
    wanted = rates.dates + 365
    later = np.minimum(np.searchsorted(rates.dates, wanted - 3), len(rates) - 1)
    shifts = np.where(
        (np.abs((rates.dates[later] - wanted).astype(int)) <= 4)[:, None], rates.values[later] - rates.values, np.nan
    )
    bands = {
        key: [edge - rates.values for edge in _band(fit.model, np.ones(len(rates)), rates.values)]
        for key, fit in fits.items()
    }
    parts, captions = {}, {}
    for i, name in enumerate(rates.names):
        rows = np.flatnonzero(~np.isnan(shifts[:, i]))
        rows = rows[:: 1 + len(rows) // 1_500]  # a daily history would only paint the same marks again
        if len(rows := rows[np.argsort(rates.values[rows, i], kind="stable")]) < 2:
            continue
        own, shift = {key: (low[rows, i], high[rows, i]) for key, (low, high) in bands.items()}, shifts[rows, i]
        parts[name] = (
            column("date", "From", rates.dates[rows]),
            column("start_pct", "Starting rate (%)", percent(rates.values[rows, i]), 3),
            column("shift_pct", "Shift in a year (%)", percent(shift), 3),
            *_band_columns(own, "shift"),
        )
        whole, after = (np.mean((low <= shift) & (shift <= high)) for low, high in own.values())
        captions[name] = (
            f"Of {name}'s one-year shifts, the whole history's band holds {whole:.0%} and the "
            f"after-break band {after:.0%}."
        )
    if not parts:
        return Section(notes=(info("The history is too short for one-year shifts."),))
    table = stacked("shocks", "One-year shifts", "series", "Series", parts)
    charts = tuple(
        Chart(
            f"One-year shifts in {name}",
            "Starting rate (%)",
            "Shift (% points)",
            (
                *_band_traces("shocks", "start_pct", rows),
                Trace("History", "shocks", "start_pct", "shift_pct", "points", rows=rows, colour=7),
            ),
            group="shocks",
            caption=captions[name],
        )
        for name, rows in table.groups("series").items()
    )
    return Section((table,), charts)


def out_of_sample(windows: dict[str, RateHistory], cut: np.datetime64, shift: float, keep: str) -> Section:
    rates = windows["whole"]
    try:
        if cut <= windows["after"].dates[0]:
            raise InputError("The window starts among them.")
        trained = {key: _log_ou.fit_rates(own.take_rows(own.dates <= cut), shift) for key, own in windows.items()}
    except InputError as error:
        text = f"There is no test on the dates after {cut}. {error} Hold out less, or start earlier."
        return Section(notes=(warning(text, "holdout"),), finding="The two windows could not be tested out of sample.")
    origin, later = rates.dates[rates.dates <= cut][-1], rates.take_rows(rates.dates > cut)
    years, actual = (later.dates - origin).astype(int) / 365.25, later.values
    bands, known = {key: _band(fit.model, years) for key, fit in trained.items()}, ~np.isnan(actual)
    inside = {key: (low <= actual) & (actual <= high) for key, (low, high) in bands.items()}
    # The interval score: the band's width, and twenty times any miss. Smaller is better.
    scores = {
        key: high - low + (np.maximum(low - actual, 0) + np.maximum(actual - high, 0)) / _TAIL
        for key, (low, high) in bands.items()
    }
    seen = np.where(known.any(axis=0), known.sum(axis=0), np.nan)
    columns = [text_column("series", "Series", rates.names)]
    columns += [
        column(f"{key}_coverage_pct", f"In the band, {key} (%)", 100 * own.sum(axis=0) / seen, 0)
        for key, own in inside.items()
    ]
    columns += [
        column(f"{key}_width_bp", f"Width, {key} (bp)", 1e4 * np.sum((high - low) * known, axis=0) / seen, 0)
        for key, (low, high) in bands.items()
    ]
    columns += [
        column(f"{key}_score_bp", f"Score, {key} (bp)", 1e4 * np.nansum(own, axis=0) / seen, 0)
        for key, own in scores.items()
    ]

    whole, after = (1e4 * float(np.nanmean(own)) for own in scores.values())
    winner = "after" if whole > _CLEARLY * after else "whole" if after > _CLEARLY * whole else None
    finding = f"From {origin} on, {_VERDICTS[winner]}"
    finding += f": the interval score is {after:,.0f} bp after the break, and {whole:,.0f} bp on the whole history."

    ends = np.flatnonzero(np.diff(period_numbers(later.dates, "quarterly"), append=-(10**6)))[-8:]
    order = np.argsort(rates.tenors, kind="stable")
    by_tenor = len(order) > 1 and (np.diff(rates.tenors[order]) > 0).all()
    parts = {
        str(later.dates[row]): (
            text_column("series", "Series", np.array(rates.names, dtype=object)[order]),
            column("years", "Tenor (years)", rates.tenors[order], 2),
            column("actual_pct", "Actual (%)", percent(actual[row, order]), 3),
            *_band_columns(
                {key: (low[row, order], high[row, order]) for key, (low, high) in bands.items()}, "quantile"
            ),
        )
        for row in ends[::-1]
    }
    curves = stacked("held_out_curves", "Held-out curves", "date", "Date", parts)
    paths = stacked(
        "held_out",
        "Held-out dates",
        "series",
        "Series",
        {
            name: (
                column("date", "Date", later.dates),
                column("actual_pct", "Actual (%)", percent(actual[:, i]), 3),
                *_band_columns({key: (low[:, i], high[:, i]) for key, (low, high) in bands.items()}, "quantile"),
            )
            for i, name in enumerate(rates.names)
        },
    )
    views = [
        (f"The curve on {date}", curves, "years", "Tenor (years)", rows)
        for date, rows in curves.groups("date").items()
        if by_tenor
    ]
    views += [(f"{name}, held out", paths, "date", "Date", rows) for name, rows in paths.groups("series").items()]
    caption = f"Both bands were fitted to data up to {origin}. Nine in ten outcomes should fall inside."
    charts = tuple(
        Chart(
            title,
            label,
            "Rate (%)",
            (
                *_band_traces(table.name, x, rows),
                Trace("Actual", table.name, x, "actual_pct", "points", rows=rows, colour=7),
            ),
            group="held out",
            caption=caption,
        )
        for title, table, x, label, rows in views
    )
    fitted = replace(side_by_side(trained), name="test_parameters", title="Parameters in the test", main=False)
    note = info(
        f"The test is one stretch of {count(len(later), 'date')} that move together. It is evidence, not proof."
    )
    notes = [note]
    if winner and winner != keep:
        text = f"The window kept for scenarios forecast worse than the other. Set For scenarios to {WINDOWS[winner]}."
        notes.append(warning(text, "keep"))
    if (held := inside[keep].sum() / known.sum()) < 0.75:
        notes.append(warning(f"Out of sample, the kept window's 90% band held only {held:.0%} of the outcomes."))
    figures = tuple(Figure(f"In the band, {key}", f"{own.sum() / known.sum():.0%}") for key, own in inside.items())
    return Section(
        (Table("coverage", "Out of sample", tuple(columns)), fitted, curves, paths),
        charts,
        tuple(notes),
        finding,
        figures,
    )
