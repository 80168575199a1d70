"""Showing two log-OU calibrations side by side: on the whole history, and on the data after a break."""

from collections.abc import Mapping
from dataclasses import replace

from ratesdesk.analyses.calibration._log_ou_views import parameters_table
from ratesdesk.core import Column, Table, Trace, column, percent
from ratesdesk.quant.models import Band, LogOUFit

WINDOWS = {"whole": "Whole history", "after": "After the break"}
OUTCOME_COLOUR = 7  # in the palette, apart from the windows' colours


def paired_parameters_table(fits: Mapping[str, LogOUFit]) -> Table:
    """Each parameter in both windows, and then each standard error. The last rate is the same in both."""
    tables = {window: parameters_table(fit) for window, fit in fits.items()}
    keys = [parameter.key for parameter in tables["whole"].columns if parameter.key not in ("series", "last_pct")]
    estimates = [key for key in keys if "_se" not in key]
    errors = [key for key in keys if "_se" in key]
    columns = [tables["whole"]["series"]]
    for key in estimates + errors:
        for window, table in tables.items():
            columns.append(replace(table[key], key=f"{window}_{key}", label=f"{table[key].label}, {window}"))
    return Table("parameters", "Parameters", tuple(columns))


def band_columns(bands: Mapping[str, Band], quantity: str) -> list[Column]:
    """The edges of each window's band. Their labels call them the 5% and the 95% `quantity`."""
    columns = []
    for window, band in bands.items():
        columns.append(column(f"{window}_p05_pct", f"5% {quantity}, {window} (%)", percent(band.low), 3))
        columns.append(column(f"{window}_p95_pct", f"95% {quantity}, {window} (%)", percent(band.high), 3))
    return columns


def band_traces(table: str, x: str, rows: tuple[int, int]) -> list[Trace]:
    """Each window's band, from a table that has `band_columns`."""
    return [
        Trace(
            f"{label}, 5% to 95%",
            table=table,
            x=x,
            y=f"{window}_p05_pct",
            style="band",
            upper=f"{window}_p95_pct",
            rows=rows,
            colour=colour,
        )
        for colour, (window, label) in enumerate(WINDOWS.items())
    ]
