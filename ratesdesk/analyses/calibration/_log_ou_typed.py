"""A log-OU model from typed-in parameters."""

import datetime
import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratesdesk.analyses.calibration import _log_ou
from ratesdesk.analyses.calibration._series_input import ShiftSettings
from ratesdesk.analyses.common import Analysis
from ratesdesk.core import (
    Chart,
    Floats,
    InputError,
    Job,
    Note,
    Progress,
    RateHistory,
    Report,
    Settings,
    Table,
    Trace,
    column,
    count,
    info,
    parse_tenor,
    percent,
    setting,
    shipped,
    text_column,
    warning,
)
from ratesdesk.quant import LogOU
from ratesdesk.quant.numerics import nearest_correlation

_LISTS = {"speeds": "Speeds", "levels": "Levels", "volatilities": "Volatilities", "today": "Rates today"}


@dataclass(frozen=True)
class _Typed(Settings):
    preset: str = setting(
        "table-4",
        "Start from",
        "Chang and Chang's calibrations, in their Tables 3 and 4. They fill the lists that are left empty, "
        "unless names are typed.",
        choices={"table-3": "Taiwan, 2006-2010", "table-4": "Taiwan, after 2008"},
    )
    names: tuple[str, ...] = setting((), "Names", "One for each series, such as 1Y, 5Y.", blank="As published")
    speeds: tuple[float, ...] = setting(
        (), "Speeds κ", "One for each series.", unit="a year", bounds=(0, 500), blank="As published"
    )
    levels: tuple[float, ...] = setting(
        (), "Levels θ", "One for each series.", unit="%", bounds=(-20, 100), blank="As published"
    )
    volatilities: tuple[float, ...] = setting(
        (), "Volatilities σ", "Of the log rate, one for each series: 0.25 is 25%.", bounds=(0, 5), blank="As published"
    )
    correlations: tuple[float, ...] = setting(
        (),
        "Correlations",
        "Those below the diagonal, row by row; or the whole matrix; or one for all.",
        bounds=(-1, 1),
        blank="As published",
    )
    today: tuple[float, ...] = setting(
        (), "Rates today", "One for each series.", unit="%", bounds=(-20, 100), blank="The levels"
    )
    date: datetime.date | None = setting(None, "Date", "The date of today's rates.", blank="Today", advanced=True)


@dataclass(frozen=True)
class TypedSettings(ShiftSettings, _Typed):
    pass


def _run(job: Job, settings: TypedSettings, progress: Progress) -> Report:
    given: dict[str, Any] = {name: own for name, own in settings.to_plain().items() if own != []}
    notes: list[Note] = []
    if not settings.names:
        preset = json.loads(shipped("resources", "log_ou_presets.json").read_text(encoding="utf-8"))[settings.preset]
        notes.append(info(f"What was not typed comes from {preset.pop('source')}."))
        if settings.shift and not settings.volatilities:
            text = "The table's volatilities are for rates with no shift. With one, they give far wider scenarios."
            notes.append(warning(text, "shift"))
        given = preset | given
    names = given["names"]
    if len({name.casefold() for name in names}) < len(names):
        raise InputError("Each series needs a name of its own.", setting="names")
    if "today" not in given:
        notes.append(info("No rates for today were given, so each series starts at its level.", "today"))
    given.setdefault("today", given.get("levels"))
    for name, label in _LISTS.items():
        if len(values := given.get(name) or ()) != len(names):
            raise InputError(
                f"{label} has {count(len(values), 'value')}, for {count(len(names), 'series', 'series')}.", setting=name
            )
        if name in ("levels", "today") and min(values) + settings.shift <= 0:
            raise InputError(f"{label} must be above {-settings.shift:zg}%. Add a shift for lower rates.", setting=name)

    typed = _matrix(given.get("correlations", [0.0] * (len(names) == 1)), len(names))
    matrix, tables = nearest_correlation(typed), []
    if (moved := np.abs(matrix - typed).max()) > 1e-9:
        text = f"These correlations cannot all hold at once. The nearest that can were used; one moved by {moved:.3f}."
        notes.append(warning(text, "correlations"))
        rows, columns = np.nonzero(np.tril(np.abs(matrix - typed) > 1e-9))
        repair = (
            text_column("pair", "Pair", (f"{names[i]} and {names[j]}" for i, j in zip(columns, rows, strict=True))),
            column("typed", "Typed", typed[rows, columns], 6),
            column("used", "Used", matrix[rows, columns], 6),
        )
        tables.append(Table("repair", "Repair", repair))
    model = LogOU(
        names=names,
        start=np.array(given["today"]) / 100,
        speed=given["speeds"],
        log_level=np.log((np.array(given["levels"]) + settings.shift) / 100),
        volatility=given["volatilities"],
        correlation=matrix,
        shift=settings.shift / 100,
    )
    low, high = (percent(model.quantile(level, 1.0)) for level in (0.05, 0.95))
    parameters = (
        text_column("series", "Series", names),
        column("speed", "Speed κ (a year)", model.speed, 4),
        column("level_pct", "Level θ (%)", percent(model.level), 4),
        column("volatility", "Volatility σ", model.volatility, 4),
        column("half_life_years", "Half-life (years)", model.half_life, 2),
        column("last_pct", "Today (%)", percent(model.start), 3),
        column("p05_pct", "5% in a year (%)", low, 3),
        column("p95_pct", "95% in a year (%)", high, 3),
    )
    traces = (
        Trace("5% to 95%", "parameters", "series", "p05_pct", "band", "p95_pct"),
        Trace("Today", "parameters", "series", "last_pct", "points"),
    )
    tenors = np.array([parse_tenor(name) for name in names], dtype=float)
    today = RateHistory(np.array([settings.date or datetime.date.today()]), tuple(names), model.start[None], tenors)
    return Report(
        "Log-OU, typed in",
        (
            f"These parameters were typed in, not fitted. In a year, {names[-1]} lies between "
            f"{low[-1]:.2f}% and {high[-1]:.2f}% nine times in ten.",
        ),
        charts=(
            Chart("Rates in a year", "Series", "Rate (%)", traces),
            Chart("Correlation of shocks", heatmap="correlation"),
        ),
        tables=(Table("parameters", "Parameters", parameters), _log_ou.correlation_table(model), *tables),
        notes=tuple(notes),
        calibration=_log_ou.calibration_of("log-ou-typed", model, today),
    )


def _matrix(values: list[float], size: int) -> Floats:
    below = size * (size - 1) // 2
    if len(values) == size * size and size > 1:
        matrix = np.reshape(values, (size, size)).astype(float)
        if not np.allclose(matrix, matrix.T) or (np.diag(matrix) != 1).any():
            raise InputError(
                "A whole correlation matrix must be symmetric, with 1 on its diagonal.", setting="correlations"
            )
        return matrix
    if len(values) not in (1, below):
        raise InputError(
            f"{size} series need {below} correlations, or {size * size}, or 1; not {len(values)}.",
            setting="correlations",
        )
    matrix = np.zeros((size, size))
    matrix[np.tril_indices(size, -1)] = values
    return matrix + matrix.T + np.eye(size)


LOG_OU_TYPED = Analysis(
    "log-ou-typed",
    "Log-OU, typed in",
    "Use parameters from elsewhere, such as a paper or a regulator.",
    "Use these parameters",
    TypedSettings,
    _run,
    inputs=(),
    restore=_log_ou.LOG_OU.restore,
)
