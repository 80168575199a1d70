"""A log-OU model from typed-in parameters."""

import datetime
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ratesdesk.analyses.calibration._log_ou import log_ou_calibration, restore_log_ou
from ratesdesk.analyses.calibration._log_ou_views import correlation_table
from ratesdesk.analyses.calibration._series_input import ShiftSettings
from ratesdesk.analyses.common import Analysis, Section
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
from ratesdesk.quant.models import Band, forecast_band
from ratesdesk.quant.numerics import nearest_correlation

_ROUNDING = 1e-9  # a correlation that moves by less than this has not been repaired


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
    """The shift comes last in the form."""


@dataclass(frozen=True)
class _Lists:
    """The settings' lists, with those that were left empty filled in. Rates are in percent."""

    names: Sequence[str]
    speeds: Sequence[float]
    levels: Sequence[float]
    volatilities: Sequence[float]
    correlations: Sequence[float]
    today: Sequence[float]


def _run(job: Job, settings: TypedSettings, progress: Progress) -> Report:
    lists, notes = _filled_in(settings)
    _check(lists, settings.shift)
    typed_correlation = _correlation_matrix(lists.correlations, len(lists.names))
    model = LogOU(
        names=lists.names,
        start=np.array(lists.today) / 100,
        speed=lists.speeds,
        log_level=np.log((np.array(lists.levels) + settings.shift) / 100),
        volatility=lists.volatilities,
        correlation=nearest_correlation(typed_correlation),
        shift=settings.shift / 100,
    )
    repair = _repair_section(model.names, typed_correlation, model.correlation)
    in_a_year = forecast_band(model, years=1.0)
    return Report(
        title="Log-OU, typed in",
        findings=(_finding(model, in_a_year),),
        charts=_charts(),
        tables=(_parameters_table(model, in_a_year), correlation_table(model), *repair.tables),
        notes=(*notes, *repair.notes),
        calibration=log_ou_calibration("log-ou-typed", model, _today(model, settings.date)),
    )


def _filled_in(settings: TypedSettings) -> tuple[_Lists, list[Note]]:
    """Unless names are typed, an empty list comes from the preset. The notes say what was filled in."""
    notes = []
    preset = {}
    if not settings.names:
        presets = json.loads(shipped("resources", "log_ou_presets.json").read_text(encoding="utf-8"))
        preset = presets[settings.preset]
        notes.append(info(f"What was not typed comes from {preset['source']}."))
        if settings.shift and not settings.volatilities:
            text = "The table's volatilities are for rates with no shift. With one, they give far wider scenarios."
            notes.append(warning(text, "shift"))
    if not settings.today:
        notes.append(info("No rates for today were given, so each series starts at its level.", "today"))
    levels = settings.levels or preset.get("levels", ())
    lists = _Lists(
        names=settings.names or preset["names"],
        speeds=settings.speeds or preset.get("speeds", ()),
        levels=levels,
        volatilities=settings.volatilities or preset.get("volatilities", ()),
        correlations=settings.correlations or preset.get("correlations", ()),
        today=settings.today or levels,
    )
    return lists, notes


def _check(lists: _Lists, shift: float) -> None:
    """Refuse a repeated name, a list of the wrong length, or a rate that the shift leaves at or below zero."""
    size = len(lists.names)
    if len({name.casefold() for name in lists.names}) < size:
        raise InputError("Each series needs a name of its own.", setting="names")
    for name, label, values in (
        ("speeds", "Speeds", lists.speeds),
        ("levels", "Levels", lists.levels),
        ("volatilities", "Volatilities", lists.volatilities),
        ("today", "Rates today", lists.today),
    ):
        if len(values) != size:
            text = f"{label} has {count(len(values), 'value')}, for {count(size, 'series', 'series')}."
            raise InputError(text, setting=name)
        if name in ("levels", "today") and min(values) + shift <= 0:
            raise InputError(f"{label} must be above {-shift:zg}%. Add a shift for lower rates.", setting=name)


def _correlation_matrix(values: Sequence[float], size: int) -> Floats:
    """The matrix from all of its values, from those below its diagonal, or from one for every pair."""
    if len(values) == size * size and size > 1:
        matrix = np.reshape(values, (size, size)).astype(float)
        if not np.allclose(matrix, matrix.T) or (np.diag(matrix) != 1).any():
            raise InputError(
                "A whole correlation matrix must be symmetric, with 1 on its diagonal.", setting="correlations"
            )
        return matrix
    pairs = size * (size - 1) // 2
    if len(values) not in (1, pairs):
        raise InputError(
            f"{size} series need {pairs} correlations, or {size * size}, or 1; not {len(values)}.",
            setting="correlations",
        )
    below_diagonal = np.zeros((size, size))
    below_diagonal[np.tril_indices(size, -1)] = values
    return below_diagonal + below_diagonal.T + np.eye(size)


def _repair_section(names: Sequence[str], typed: Floats, used: Floats) -> Section:
    """The correlations that had to change for the matrix to be valid, if any did."""
    changes = np.abs(used - typed)
    if changes.max() <= _ROUNDING:
        return Section()
    seconds, firsts = np.nonzero(np.tril(changes > _ROUNDING))
    pairs = [
        f"{names[first]} and {names[second]}" for first, second in zip(firsts.tolist(), seconds.tolist(), strict=True)
    ]
    columns = (
        text_column("pair", "Pair", pairs),
        column("typed", "Typed", typed[seconds, firsts], 6),
        column("used", "Used", used[seconds, firsts], 6),
    )
    text = (
        f"These correlations cannot all hold at once. The nearest that can were used; one moved by {changes.max():.3f}."
    )
    return Section(tables=(Table("repair", "Repair", columns),), notes=(warning(text, "correlations"),))


def _finding(model: LogOU, in_a_year: Band) -> str:
    return (
        f"These parameters were typed in, not fitted. In a year, {model.names[-1]} lies between "
        f"{percent(in_a_year.low)[-1]:.2f}% and {percent(in_a_year.high)[-1]:.2f}% nine times in ten."
    )


def _parameters_table(model: LogOU, in_a_year: Band) -> Table:
    columns = (
        text_column("series", "Series", model.names),
        column("speed", "Speed κ (a year)", model.speed, 4),
        column("level_pct", "Level θ (%)", percent(model.level), 4),
        column("volatility", "Volatility σ", model.volatility, 4),
        column("half_life_years", "Half-life (years)", model.half_life, 2),
        column("last_pct", "Today (%)", percent(model.start), 3),
        column("p05_pct", "5% in a year (%)", percent(in_a_year.low), 3),
        column("p95_pct", "95% in a year (%)", percent(in_a_year.high), 3),
    )
    return Table("parameters", "Parameters", columns)


def _charts() -> tuple[Chart, ...]:
    traces = (
        Trace("5% to 95%", table="parameters", x="series", y="p05_pct", style="band", upper="p95_pct"),
        Trace("Today", table="parameters", x="series", y="last_pct", style="points"),
    )
    return (
        Chart(title="Rates in a year", x_label="Series", y_label="Rate (%)", traces=traces),
        Chart("Correlation of shocks", heatmap="correlation"),
    )


def _today(model: LogOU, date: datetime.date | None) -> RateHistory:
    """A history of one date, from which scenarios start."""
    return RateHistory(
        dates=np.array([date or datetime.date.today()]),
        names=model.names,
        values=model.start[None],
        tenors=np.array([parse_tenor(name) for name in model.names], dtype=float),
    )


LOG_OU_TYPED = Analysis(
    command="log-ou-typed",
    title="Log-OU, typed in",
    summary="Use parameters from elsewhere, such as a paper or a regulator.",
    action="Use these parameters",
    settings=TypedSettings,
    run=_run,
    inputs=(),
    restore=restore_log_ou,
)
