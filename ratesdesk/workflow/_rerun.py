"""Repeating every saved run of a project, and reporting what differs."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ratesdesk.core import (
    Column,
    Fact,
    Figure,
    InputError,
    Job,
    Progress,
    Project,
    Report,
    Run,
    Table,
    __version__,
    column,
    count,
    info,
    listing,
    text_column,
    warning,
)
from ratesdesk.workflow._refresh import refresh
from ratesdesk.workflow._running import run_job

# Other processors and library versions round differently in the last digits.
_RELATIVE, _ABSOLUTE = 1e-8, 1e-9
# A search, or the root of a singular covariance, magnifies that. Such a run still differs, and its size is given.
_SLIGHT = 1e-4


class Difference(NamedTuple):
    table: str
    column: str
    text: str
    size: float = np.nan  # the largest change over the column's largest value, if only numbers changed


def rerun(project: Project, progress: Progress, *, from_files: bool = False) -> Report:
    """Uses the data saved in the project or, with `from_files`, each file as it is now."""
    outcomes: list[list[Difference]] = []
    repeated: list[tuple[Run, Report]] = []
    for index, run in enumerate(project.runs):
        inner = progress.part(index / len(project.runs), (index + 1) / len(project.runs))
        try:
            report = run_job(_from_files(run.job, repeated, inner) if from_files else run.job, inner)
        except InputError as error:
            found = [Difference("", "", f"It can no longer be run: {error}")]
        else:
            repeated.append((run, report))
            found = compare(run.report, report)
        outcomes.append(found)

    differing = [(run.number, found) for run, found in zip(project.runs, outcomes, strict=True) if found]
    differences = [(number, *own) for number, found in differing for own in found]
    same = np.array([not outcome for outcome in outcomes], dtype=bool)
    runs = (
        column("run", "Run", np.array([run.number for run in project.runs], dtype=int), 0),
        text_column("analysis", "Command", (run.job.analysis for run in project.runs)),
        text_column("title", "Title", (run.report.title for run in project.runs)),
        column("same", "Same", same),
    )
    numbers, tables, columns, details, sizes = zip(*differences, strict=True) if differences else [()] * 5
    listed = (
        column("run", "Run", np.array(numbers, dtype=int), 0),
        text_column("table", "Table", tables),
        text_column("column", "Column", columns),
        text_column("difference", "Difference", details),
        column("size_ppm", "Size (parts in a million)", 1e6 * np.array(sizes, dtype=float), 3),
    )
    source = "the files as they are now" if from_files else "the data saved in the project"
    verdict = "No number differs." if same.all() else f"Different now: {count(int((~same).sum()), 'run')}."
    if not from_files:  # in new data, a small change may be a real one
        verdict += _of_rounding(differing)
    return Report(
        "Repeat of the saved runs",
        (f"Repeated {count(len(same), 'run')} on {source}. {verdict}",),
        (Figure("Same", f"{same.sum()} of {len(same)}"),),
        tables=(
            Table("runs", "Runs", runs),
            Table("differences", "Differences", listed, main=bool(differences)),
        ),
        notes=(
            *(warning(f"Run {number} differs. {found[0].text}") for number, found in differing),
            info(f"Numbers count as the same within {_RELATIVE:g} of their size, or {_ABSOLUTE:g}."),
        ),
        provenance=(Fact("run", "version", "RatesDesk version", __version__, __version__),),
    )


def _of_rounding(differing: list[tuple[int, list[Difference]]]) -> str:
    """A sentence on the runs in which every difference is slight, if there are any."""
    largest = {number: float(np.max([own.size for own in found])) for number, found in differing}
    if not (slight := {number: size for number, size in largest.items() if size < _SLIGHT}):
        return ""
    return (
        f" In {'run' if len(slight) == 1 else 'runs'} {listing(slight, 20)}, no number moved by more than "
        f"{1e6 * max(slight.values()):.2g} in a million of its column's largest. "
        "Another processor's rounding can do that."
    )


def _from_files(job: Job, repeated: list[tuple[Run, Report]], progress: Progress) -> Job:
    again = {run.id: replace(run, report=report) for run, report in repeated}
    inputs = {
        name: tuple(again.get(item.id, item) if isinstance(item, Run) else refresh(item, progress) for item in items)
        for name, items in job.inputs.items()
    }
    return replace(job, inputs=inputs)


def compare(saved: Report, repeated: Report) -> list[Difference]:
    """Tables and columns that a later version adds are no difference."""
    now = {(table.name, own.key): own for table in repeated.tables for own in table.columns}
    return [
        found
        for table in saved.tables
        for own in table.columns
        if (found := _difference(table, own, now.get((table.name, own.key))))
    ]


def _size(saved: Column, now: Column) -> float:
    before, after = saved.values.astype(float), now.values.astype(float)
    known = np.isfinite(before) & np.isfinite(after)
    if not np.array_equal(before[~known], after[~known], equal_nan=True):
        return np.nan
    return float(np.abs(after[known] - before[known]).max() / np.abs([before[known], after[known]]).max())


def _difference(table: Table, saved: Column, now: Column | None) -> Difference | None:
    found = partial(Difference, table.title, saved.label)
    if now is None or now.kind != saved.kind:
        return found(f"'{saved.label}' is no longer in the result.")
    if len(now.values) != len(saved.values):
        return found(f"'{saved.label}' had {count(len(saved.values), 'row')}, and has {len(now.values):,}.")
    if saved.kind == "number":
        same = np.isclose(now.values, saved.values, rtol=_RELATIVE, atol=_ABSOLUTE, equal_nan=True)
    else:
        same = np.array([a == b for a, b in zip(saved.cells(), now.cells(), strict=True)], dtype=bool)
    if same.all():
        return None
    row = int(np.argmin(same))
    return found(
        f"'{saved.label}' differs in {count(int((~same).sum()), 'row')}: "
        f"row {row + 1} was {saved.values[row]}, and is {now.values[row]}.",
        _size(saved, now) if saved.kind == "number" else np.nan,
    )
