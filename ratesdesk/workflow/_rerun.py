"""Repeating every saved run of a project, and reporting what differs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ratesdesk.core import (
    Column,
    Dataset,
    Figure,
    InputError,
    Job,
    Progress,
    Project,
    Report,
    Run,
    Table,
    column,
    count,
    info,
    listing,
    text_column,
    warning,
)
from ratesdesk.workflow._provenance import version_fact
from ratesdesk.workflow._refresh import refresh
from ratesdesk.workflow._running import run_job

# Other processors and library versions round differently in the last digits.
_RELATIVE = 1e-8
_ABSOLUTE = 1e-9
# A search, or the root of a singular covariance, magnifies that. Such a run still differs, and its size is given.
_SLIGHT = 1e-4


class Difference(NamedTuple):
    table: str
    column: str
    text: str
    size: float = np.nan  # the largest change over the column's largest value, if only numbers changed


def rerun(project: Project, progress: Progress, *, from_files: bool = False) -> Report:
    """Uses the data saved in the project or, with `from_files`, each file as it is now."""
    files = _FromFiles()
    differences: dict[int, list[Difference]] = {}  # by the number of the run
    for index, run in enumerate(project.runs):
        step = progress.part(index / len(project.runs), (index + 1) / len(project.runs))
        try:
            report = files.repeat(run, step).report if from_files else run_job(run.job, step)
        except InputError as error:
            differences[run.number] = [Difference(table="", column="", text=f"It can no longer be run: {error}")]
        else:
            if in_this_run := compare(run.report, report):
                differences[run.number] = in_this_run
    return _report(project, differences, from_files)


class _FromFiles:
    """Runs jobs on their files as they are now, and each run that others rest on only once."""

    def __init__(self) -> None:
        self._runs: dict[str, Run] = {}
        self._datasets: dict[Dataset, Dataset] = {}

    def repeat(self, run: Run, progress: Progress) -> Run:
        if run.id not in self._runs:
            inputs = {
                name: tuple(self._input(item, progress) for item in items) for name, items in run.job.inputs.items()
            }
            job = Job(run.job.analysis, inputs, run.job.settings)
            self._runs[run.id] = replace(run, job=job, report=run_job(job, progress))
        return self._runs[run.id]

    def _input(self, item: Dataset | Run, progress: Progress) -> Dataset | Run:
        if isinstance(item, Run):
            # A model that was kept without its data stays as it is.
            return self.repeat(item, progress) if item.job.inputs else item
        if item not in self._datasets:
            self._datasets[item] = refresh(item, progress)
        return self._datasets[item]


def _report(project: Project, differences: dict[int, list[Difference]], from_files: bool) -> Report:
    same = np.array([run.number not in differences for run in project.runs], dtype=bool)
    runs = (
        column("run", "Run", np.array([run.number for run in project.runs], dtype=int), 0),
        text_column("analysis", "Command", (run.job.analysis for run in project.runs)),
        text_column("title", "Title", (run.report.title for run in project.runs)),
        column("same", "Same", same),
    )
    source = "the files as they are now" if from_files else "the data saved in the project"
    verdict = f"Different now: {count(len(differences), 'run')}." if differences else "No number differs."
    if not from_files:  # in new data, a small change may be a real one
        verdict += _of_rounding(differences)
    return Report(
        title="Repeat of the saved runs",
        findings=(f"Repeated {count(len(same), 'run')} on {source}. {verdict}",),
        figures=(Figure("Same", f"{same.sum()} of {len(same)}"),),
        tables=(Table("runs", "Runs", runs), _differences_table(differences)),
        notes=(
            *(warning(f"Run {number} differs. {in_run[0].text}") for number, in_run in differences.items()),
            info(f"Numbers count as the same within {_RELATIVE:g} of their size, or {_ABSOLUTE:g}."),
        ),
        provenance=(version_fact(),),
    )


def _differences_table(differences: dict[int, list[Difference]]) -> Table:
    numbers = [number for number, in_run in differences.items() for _ in in_run]
    rows = [difference for in_run in differences.values() for difference in in_run]
    columns = (
        column("run", "Run", np.array(numbers, dtype=int), 0),
        text_column("table", "Table", (row.table for row in rows)),
        text_column("column", "Column", (row.column for row in rows)),
        text_column("difference", "Difference", (row.text for row in rows)),
        column("size_ppm", "Size (parts in a million)", 1e6 * np.array([row.size for row in rows], dtype=float), 3),
    )
    return Table("differences", "Differences", columns, main=bool(rows))


def _of_rounding(differences: dict[int, list[Difference]]) -> str:
    """A sentence on the runs in which every difference is slight, if there are any."""
    largest = {number: float(np.max([change.size for change in in_run])) for number, in_run in differences.items()}
    slight = {number: size for number, size in largest.items() if size < _SLIGHT}
    if not slight:
        return ""
    return (
        f" In {'run' if len(slight) == 1 else 'runs'} {listing(slight, 20)}, no number moved by more than "
        f"{1e6 * max(slight.values()):.2g} in a million of its column's largest. "
        "Another processor's rounding can do that."
    )


def compare(saved: Report, repeated: Report) -> list[Difference]:
    """Tables and columns that a later version adds are no difference."""
    now = {(table.name, new.key): new for table in repeated.tables for new in table.columns}
    differences = (
        _difference(table, saved_column, now.get((table.name, saved_column.key)))
        for table in saved.tables
        for saved_column in table.columns
    )
    return [difference for difference in differences if difference]


def _difference(table: Table, saved: Column, now: Column | None) -> Difference | None:
    def differs(how: str, size: float = np.nan) -> Difference:
        return Difference(table=table.title, column=saved.label, text=f"'{saved.label}' {how}.", size=size)

    if now is None or now.kind != saved.kind:
        return differs("is no longer in the result")
    if len(now.values) != len(saved.values):
        return differs(f"had {count(len(saved.values), 'row')}, and has {len(now.values):,}")
    if saved.kind == "number":
        same = np.isclose(now.values, saved.values, rtol=_RELATIVE, atol=_ABSOLUTE, equal_nan=True)
    else:
        same = np.array([before == after for before, after in zip(saved.cells(), now.cells(), strict=True)], dtype=bool)
    if same.all():
        return None
    row = int(np.argmin(same))
    example = f"row {row + 1} was {saved.values[row]}, and is {now.values[row]}"
    return differs(
        f"differs in {count(int((~same).sum()), 'row')}: {example}",
        _size(saved, now) if saved.kind == "number" else np.nan,
    )


def _size(saved: Column, now: Column) -> float:
    before, after = saved.values.astype(float), now.values.astype(float)
    known = np.isfinite(before) & np.isfinite(after)
    if not np.array_equal(before[~known], after[~known], equal_nan=True):
        return np.nan
    return float(np.abs(after[known] - before[known]).max() / np.abs([before[known], after[known]]).max())
