"""Two runs of one analysis side by side: the settings and data that differ, their figures, and their charts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ratesdesk.core import (
    Dataset,
    Figure,
    InputError,
    Job,
    Note,
    Report,
    Run,
    Settings,
    Table,
    count,
    fields_of,
    info,
    listing,
    shorten,
    text_column,
    warning,
)
from ratesdesk.workflow._figures import DIFFERENCES, FigurePair, paired_figures
from ratesdesk.workflow._loading import analysis_called
from ratesdesk.workflow._overlay import Side, overlay

_NONE = "None"


class _Entry(NamedTuple):
    """One setting or dataset behind a run."""

    label: str
    text: str
    exact: object  # what is compared
    default_text: str = _NONE  # what stands for it in a run that does not list it


class _Row(NamedTuple):
    label: str
    first: str
    second: str


def compare_runs(first: Run, second: Run) -> Report:
    if first.job.analysis != second.job.analysis:
        raise InputError(
            f"Run {first.number} is of {first.job.analysis}, and run {second.number} is of {second.job.analysis}. "
            "Only two runs of one analysis can be compared."
        )
    sides = [Side(run.report, key, f"run {run.number}") for run, key in ((first, "first"), (second, "second"))]
    headings = [side.label.capitalize() for side in sides]
    settings = _differences(dict(_choices(first.job)), dict(_choices(second.job)))
    data = _differences(dict(_data(first.job)), dict(_data(second.job)))
    figures = paired_figures(first.report, second.report)
    charts, chart_tables = overlay(*sides)
    return Report(
        title=f"Run {second.number} against run {first.number}",
        findings=(
            f"Run {first.number} is '{first.title}', and run {second.number} is '{second.title}'.",
            f"{_causes(settings, data)} {_effects(figures)}",
        ),
        figures=tuple(Figure(f"Change in: {pair.label}", pair.difference) for pair in figures if pair.difference),
        charts=charts,
        tables=(
            _figure_table(figures, headings),
            _table("settings", "Settings that differ", "setting", settings, headings),
            _table("data", "Data that differ", "input", data, headings),
            *chart_tables,
        ),
        notes=(
            *_warnings(first, second),
            info(f"{DIFFERENCES} It is run {second.number} less run {first.number}."),
        ),
        provenance=tuple(
            replace(fact, section=f"{side.label}: {fact.section}") for side in sides for fact in side.report.provenance
        ),
    )


def _inputs(job: Job) -> Iterator[tuple[str, str, Dataset | Run]]:
    """Each thing that a job was given, with a key and a label for its place."""
    for needed in analysis_called(job.analysis).inputs:
        for position, item in enumerate(job.given(needed.name), start=1):
            label = needed.label if position == 1 else f"{needed.label} {position}"
            yield f"{needed.name} {position}", label, item


def _choices(job: Job) -> Iterator[tuple[str, _Entry]]:
    """The settings that are not at their defaults: the job's own, and those of everything under it."""
    analysis = analysis_called(job.analysis)
    unused = analysis.settings_unused_by(job)
    yield from ((key, entry) for key, entry in _set(analysis.settings.from_plain(job.settings)) if key not in unused)
    for place, label, item in _inputs(job):
        if isinstance(item, Dataset):
            beneath = [*_set(item.selection), *_reading_choices(item)]
        else:
            made_by = _Entry("Analysis", analysis_called(item.job.analysis).title, item.job.analysis, "From the file")
            beneath = [("analysis", made_by), *_choices(item.job)]
        for key, entry in beneath:
            yield f"{place}/{key}", entry._replace(label=f"{label}: {entry.label}")


def _set(settings: Settings) -> Iterator[tuple[str, _Entry]]:
    for field in fields_of(type(settings)):
        value = getattr(settings, field.name)
        if value != field.default:
            yield field.name, _Entry(field.label, field.describe(value), value, field.describe(field.default))


def _reading_choices(dataset: Dataset) -> Iterator[tuple[str, _Entry]]:
    """Without those that say which data they are, and so are compared as data."""
    return ((key, entry) for key, entry in _set(dataset.options) if key not in ("sheet", "value_column", "layout"))


def _data(job: Job) -> Iterator[tuple[str, _Entry]]:
    for place, label, item in _inputs(job):
        for position, dataset in enumerate(item.job.all_datasets if isinstance(item, Run) else (item,)):
            if dataset.history is None:
                extent, digest = count(len(dataset.records or ()), "row"), dataset.file_digest
            else:
                extent, digest = dataset.rates.span, dataset.rates.digest
            text = f"{dataset.name}: {extent} (SHA-256 {digest[:8]})"
            yield f"{place}/{position}", _Entry(label, text, (dataset.name, digest))


def _differences(first: dict[str, _Entry], second: dict[str, _Entry]) -> list[_Row]:
    rows = []
    for key, entry in (first | second).items():
        one, other = first.get(key), second.get(key)
        if one is None or other is None or one.exact != other.exact:
            rows.append(
                _Row(entry.label, one.text if one else entry.default_text, other.text if other else entry.default_text)
            )
    return rows


def _causes(settings: list[_Row], data: list[_Row]) -> str:
    labels = listing((f"{row.label} ({shorten(row.first)} → {shorten(row.second)})" for row in settings), 4)
    if settings and data:
        return f"They differ in their data, and in: {labels}."
    if settings:
        return f"They have the same data, and differ in: {labels}."
    return "They have the same settings, and other data." if data else "They have the same settings and data."


def _effects(figures: list[FigurePair]) -> str:
    moved = sum(pair.first != pair.second for pair in figures)
    if not moved:
        return "No headline figure differs."
    return f"Headline figures that differ: {moved} of {len(figures)}."


def _figure_table(figures: list[FigurePair], headings: list[str]) -> Table:
    columns = (
        text_column("figure", "Figure", (pair.label for pair in figures)),
        text_column("first", headings[0], (pair.first for pair in figures)),
        text_column("second", headings[1], (pair.second for pair in figures)),
        text_column("difference", "Difference", (pair.difference for pair in figures)),
    )
    return Table("figures", "Headline figures", columns)


def _table(name: str, title: str, key: str, rows: list[_Row], headings: list[str]) -> Table:
    columns = (
        text_column(key, key.capitalize(), (row.label for row in rows)),
        text_column("first", headings[0], (row.first for row in rows)),
        text_column("second", headings[1], (row.second for row in rows)),
    )
    return Table(name, title, columns, main=bool(rows))


def _warnings(first: Run, second: Run) -> Iterator[Note]:
    """A comparison shows both runs' numbers, so it carries both runs' warnings."""
    in_first, in_second = (
        [note.text for note in run.report.notes if note.level == "warning"] for run in (first, second)
    )
    for run, texts, others in ((second, in_second, in_first), (first, in_first, in_second)):
        yield from (warning(f"Run {run.number}: {text}") for text in texts if text not in others)
    yield from (warning(f"Both runs: {text}") for text in in_second if text in in_first)
