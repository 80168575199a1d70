"""The test of two windows out of sample: each is fitted again without the last dates, and then forecasts them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ratesdesk.analyses.calibration._log_ou import fit_rates
from ratesdesk.analyses.calibration._log_ou_pair import (
    OUTCOME_COLOUR,
    WINDOWS,
    band_columns,
    band_traces,
    paired_parameters_table,
)
from ratesdesk.analyses.common import Section
from ratesdesk.core import (
    Chart,
    Figure,
    InputError,
    Note,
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
from ratesdesk.quant.models import HeldOutTest, LogOUFit, clear_winner, held_out_test

_VERDICTS = {
    "whole": "the whole history forecast better",
    "after": "the data after the break forecast better",
    None: "the two windows forecast about equally well",
}
_MOST_CURVES = 8


def held_out_section(windows: Mapping[str, RateHistory], cut: np.datetime64, shift: float, keep: str) -> Section:
    """Test both `windows` on the dates after the `cut`. Warnings are about the window to `keep` for scenarios."""
    try:
        fits = _fit_up_to(cut, windows, shift)
    except InputError as error:
        text = f"There is no test on the dates after {cut}. {error} Hold out less, or start earlier."
        return Section(notes=(warning(text, "holdout"),), finding="The two windows could not be tested out of sample.")

    rates = windows["whole"]
    origin = rates.dates[rates.dates <= cut][-1]
    held_out = rates.take_rows(rates.dates > cut)
    years = (held_out.dates - origin).astype(int) / 365.25
    tests = {window: held_out_test(fit.model, years, held_out.values) for window, fit in fits.items()}

    parameters = replace(
        paired_parameters_table(fits), name="test_parameters", title="Parameters in the test", main=False
    )
    curves = _curves_table(held_out, tests)
    paths = _paths_table(held_out, tests)
    return Section(
        tables=(_coverage_table(held_out, tests), parameters, curves, paths),
        charts=_charts(held_out, curves, paths, origin),
        notes=_notes(held_out, tests, keep),
        finding=_finding(tests, origin),
        figures=tuple(Figure(f"In the band, {window}", f"{test.coverage:.0%}") for window, test in tests.items()),
    )


def _fit_up_to(cut: np.datetime64, windows: Mapping[str, RateHistory], shift: float) -> dict[str, LogOUFit]:
    if cut <= windows["after"].dates[0]:
        raise InputError("The window starts among them.")
    return {window: fit_rates(rates.take_rows(rates.dates <= cut), shift) for window, rates in windows.items()}


def _finding(tests: Mapping[str, HeldOutTest], origin: np.datetime64) -> str:
    return (
        f"From {origin} on, {_VERDICTS[clear_winner(tests)]}: the interval score is "
        f"{1e4 * tests['after'].score:,.0f} bp after the break, and "
        f"{1e4 * tests['whole'].score:,.0f} bp on the whole history."
    )


def _notes(held_out: RateHistory, tests: Mapping[str, HeldOutTest], keep: str) -> tuple[Note, ...]:
    dates = count(len(held_out), "date")
    notes = [info(f"The test is one stretch of {dates} that move together. It is evidence, not proof.")]
    winner = clear_winner(tests)
    if winner and winner != keep:
        text = f"The window kept for scenarios forecast worse than the other. Set For scenarios to {WINDOWS[winner]}."
        notes.append(warning(text, "keep"))
    kept = tests[keep]
    if kept.holds_too_few:
        text = f"Out of sample, the kept window's 90% band held only {kept.coverage:.0%} of the outcomes."
        notes.append(warning(text))
    return tuple(notes)


def _coverage_table(held_out: RateHistory, tests: Mapping[str, HeldOutTest]) -> Table:
    columns = [text_column("series", "Series", held_out.names)]
    columns += [
        column(f"{window}_coverage_pct", f"In the band, {window} (%)", 100 * test.hits / test.outcomes, 0)
        for window, test in tests.items()
    ]
    columns += [
        column(f"{window}_width_bp", f"Width, {window} (bp)", 1e4 * test.total_width / test.outcomes, 0)
        for window, test in tests.items()
    ]
    columns += [
        column(f"{window}_score_bp", f"Score, {window} (bp)", 1e4 * test.total_score / test.outcomes, 0)
        for window, test in tests.items()
    ]
    return Table("coverage", "Out of sample", tuple(columns))


def _curves_table(held_out: RateHistory, tests: Mapping[str, HeldOutTest]) -> Table:
    """The curve on the last date of each of the last quarters, latest first."""
    quarters = period_numbers(held_out.dates, "quarterly")
    quarter_ends = [*np.flatnonzero(np.diff(quarters)).tolist(), len(held_out) - 1]
    by_tenor = np.argsort(held_out.tenors, kind="stable")
    parts = {}
    for row in reversed(quarter_ends[-_MOST_CURVES:]):
        bands = {window: test.band.at(row, by_tenor) for window, test in tests.items()}
        parts[str(held_out.dates[row])] = (
            text_column("series", "Series", (held_out.names[position] for position in by_tenor)),
            column("years", "Tenor (years)", held_out.tenors[by_tenor], 2),
            column("actual_pct", "Actual (%)", percent(held_out.values[row, by_tenor]), 3),
            *band_columns(bands, "quantile"),
        )
    return stacked("held_out_curves", "Held-out curves", key="date", label="Date", parts=parts)


def _paths_table(held_out: RateHistory, tests: Mapping[str, HeldOutTest]) -> Table:
    """Each series over all the held-out dates."""
    parts = {}
    for position, name in enumerate(held_out.names):
        bands = {window: test.band.at(slice(None), position) for window, test in tests.items()}
        parts[name] = (
            column("date", "Date", held_out.dates),
            column("actual_pct", "Actual (%)", percent(held_out.values[:, position]), 3),
            *band_columns(bands, "quantile"),
        )
    return stacked("held_out", "Held-out dates", key="series", label="Series", parts=parts)


def _charts(held_out: RateHistory, curves: Table, paths: Table, origin: np.datetime64) -> tuple[Chart, ...]:
    def chart(title: str, table: Table, rows: tuple[int, int], *, x: str, x_label: str) -> Chart:
        actual = Trace(
            "Actual", table=table.name, x=x, y="actual_pct", style="points", rows=rows, colour=OUTCOME_COLOUR
        )
        return Chart(
            title=title,
            x_label=x_label,
            y_label="Rate (%)",
            traces=(*band_traces(table.name, x, rows), actual),
            group="held out",
            caption=f"Both bands were fitted to data up to {origin}. Nine in ten outcomes should fall inside.",
        )

    charts = []
    if _is_a_curve(held_out):
        for date, rows in curves.groups("date").items():
            charts.append(chart(f"The curve on {date}", curves, rows, x="years", x_label="Tenor (years)"))
    for name, rows in paths.groups("series").items():
        charts.append(chart(f"{name}, held out", paths, rows, x="date", x_label="Date"))
    return tuple(charts)


def _is_a_curve(rates: RateHistory) -> bool:
    """Whether there are several series, each with a tenor that no other has."""
    return len(rates.names) > 1 and bool((np.diff(np.sort(rates.tenors)) > 0).all())
