"""History's one-year shifts against each window's band: the paper's Figure 2, with exact quantiles."""

from collections.abc import Mapping

import numpy as np

from ratesdesk.analyses.calibration._log_ou_pair import OUTCOME_COLOUR, band_columns, band_traces
from ratesdesk.analyses.common import Section
from ratesdesk.core import Array, Chart, Floats, RateHistory, Trace, column, info, percent, stacked
from ratesdesk.quant.models import LogOUFit, one_year_shift_band, one_year_shifts

_MOST_MARKS = 1_500  # a daily history would only paint the same marks again


def shifts_section(rates: RateHistory, fits: Mapping[str, LogOUFit]) -> Section:
    """The paper draws 1,000 scenarios from each starting rate. The quantiles here need none."""
    all_shifts = one_year_shifts(rates.dates, rates.values)
    all_bands = {window: one_year_shift_band(fit.model, rates.values) for window, fit in fits.items()}
    parts = {}
    captions = {}
    for position, name in enumerate(rates.names):
        rows = _rows_to_draw(rates.values[:, position], all_shifts[:, position])
        if len(rows) < 2:
            continue
        shifts = all_shifts[rows, position]
        bands = {window: band.at(rows, position) for window, band in all_bands.items()}
        parts[name] = (
            column("date", "From", rates.dates[rows]),
            column("start_pct", "Starting rate (%)", percent(rates.values[rows, position]), 3),
            column("shift_pct", "Shift in a year (%)", percent(shifts), 3),
            *band_columns(bands, "shift"),
        )
        held = {window: band.holds(shifts).mean() for window, band in bands.items()}
        captions[name] = (
            f"Of {name}'s one-year shifts, the whole history's band holds {held['whole']:.0%} and the "
            f"after-break band {held['after']:.0%}."
        )
    if not parts:
        return Section(notes=(info("The history is too short for one-year shifts."),))
    table = stacked("shocks", "One-year shifts", key="series", label="Series", parts=parts)
    charts = tuple(_chart(name, rows, captions[name]) for name, rows in table.groups("series").items())
    return Section(tables=(table,), charts=charts)


def _rows_to_draw(starting_rates: Floats, shifts: Floats) -> Array:
    """The rows that have a shift, thinned evenly, in order of the starting rate."""
    rows = np.flatnonzero(~np.isnan(shifts))
    rows = rows[:: 1 + len(rows) // _MOST_MARKS]
    return rows[np.argsort(starting_rates[rows], kind="stable")]


def _chart(name: str, rows: tuple[int, int], caption: str) -> Chart:
    history = Trace(
        "History", table="shocks", x="start_pct", y="shift_pct", style="points", rows=rows, colour=OUTCOME_COLOUR
    )
    return Chart(
        title=f"One-year shifts in {name}",
        x_label="Starting rate (%)",
        y_label="Shift (% points)",
        traces=(*band_traces("shocks", "start_pct", rows), history),
        group="shocks",
        caption=caption,
    )
