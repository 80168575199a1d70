"""The open project: its datasets, its runs, and the result on show. Panels talk through this alone."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from ratesdesk.core import Dataset, InputError, Job, Project, Report, Run, Settings
from ratesdesk.gui.state._workers import Workers
from ratesdesk.workflow import run_job


class Workspace(QObject):
    replaced = Signal()  # by another project
    loaded = Signal()  # and its datasets and runs have been listed
    datasets_changed = Signal()
    runs_changed = Signal()
    shown_changed = Signal()
    edited = Signal()
    removed = Signal(str, object)  # what, and a function that brings it back

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.workers = Workers(self)
        self.project = Project()
        self.current: Dataset | None = None
        self.shown: Run | None = None
        self.unapplied: Dataset | None = None  # its form in the Data dock shows choices that were refused
        self._latest_request = 0
        self._live: Run | None = None

    def load(self, project: Project) -> None:
        self.workers.cancel_all()
        self.project, self.current, self._live = project, project.datasets[-1] if project.datasets else None, None
        self.replaced.emit()
        self.datasets_changed.emit()
        self.runs_changed.emit()
        self.loaded.emit()
        self.show(project.runs[-1] if project.runs else None)

    def request(self) -> int:
        """Mark that the user asked for something. Only the latest request may take over the centre."""
        self._latest_request += 1
        return self._latest_request

    def is_latest(self, request: int) -> bool:
        return request == self._latest_request

    def show(self, run: Run | None) -> None:
        self.request()
        self.shown = run
        self.shown_changed.emit()

    def run(self, job: Job, title: str, refused: Callable[[InputError], None], *, live: bool = False) -> None:
        """A live run follows a slider: it is not listed while it runs, and replaces the live run before it."""
        request = self.request()

        def done(report: Report) -> None:
            run = self._add(
                job, report, request, lambda old: live and old is self._live and old.job.datasets == job.datasets
            )
            self._live = run if live else None

        self.workers.start(job.analysis, "" if live else title, partial(run_job, job), done, refused)

    def keep_live_run(self) -> None:
        """Once saved, a slider's result is not replaced by the next."""
        self._live = None

    def put_dataset(self, job: Job, report: Report, request: int, replacing: Dataset | None = None) -> None:
        """Add or replace the dataset of an import job. Each dataset keeps its latest import run only."""
        dataset = job.datasets[0]
        stale = {own.identity for own in (dataset, replacing) if own}
        datasets = tuple(own for own in self.project.datasets if own.identity not in stale)
        self._edit(datasets=(*datasets, dataset))
        if self.is_latest(request) or self.current is None or self.current.identity in stale:
            self.current = dataset
        self.datasets_changed.emit()
        self._add(job, report, request, lambda old: _imports(old, stale))

    def bring_back(self, run: Run) -> None:
        self.show(run)
        if run.job.analysis == "import" and (dataset := self.dataset_like(run.job.datasets[0].identity)):
            self.choose(dataset)

    def dataset_like(self, identity: Sequence[str | None]) -> Dataset | None:
        return next((own for own in self.project.datasets if own.identity == tuple(identity)), None)

    def choose(self, dataset: Dataset) -> None:
        self.current = dataset
        self.datasets_changed.emit()

    def import_run(self, dataset: Dataset) -> Run | None:
        return next((run for run in reversed(self.project.runs) if _imports(run, {dataset.identity})), None)

    def remove(self, name: str, dataset: Dataset | None = None, run: Run | None = None) -> None:
        """Results keep their own copy of the data, so removing a dataset takes only its import run."""
        run = self.import_run(dataset) if dataset else run

        def undo() -> None:
            if dataset and not self.dataset_like(dataset.identity):
                self._edit(datasets=(*self.project.datasets, dataset))
                self.choose(dataset)
            if run:
                taken = any(own.number == run.number for own in self.project.runs)
                again = replace(run, number=self.project.next_number) if taken else run
                self._edit(runs=tuple(sorted((*self.project.runs, again), key=lambda own: own.number)))
                self.runs_changed.emit()
                self.show(again)

        datasets = tuple(own for own in self.project.datasets if own is not dataset)
        self._edit(datasets=datasets, runs=tuple(own for own in self.project.runs if own is not run))
        if self.current is dataset:
            self.current = datasets[-1] if datasets else None
        self.datasets_changed.emit()
        self.runs_changed.emit()
        if self.shown is run:
            self.show(self.project.runs[-1] if self.project.runs else None)
        self.removed.emit(name, undo)

    def keep_form(self, command: str, settings: Settings) -> None:
        if settings.to_plain() != self.project.forms.get(command, type(settings)().to_plain()):
            self._edit(forms={**self.project.forms, command: settings.to_plain()})

    def keep_input(self, dock: str, choice: object) -> None:
        if self.project.inputs.get(dock) != choice:
            self._edit(inputs={**self.project.inputs, dock: choice})

    def _add(self, job: Job, report: Report, request: int, superseded: Callable[[Run], bool]) -> Run:
        kept = tuple(old for old in self.project.runs if not superseded(old))
        run = Run(replace(self.project, runs=kept).next_number, job, report)
        self._edit(runs=(*kept, run))
        self.runs_changed.emit()
        if self.is_latest(request) or (self.shown and superseded(self.shown)):
            self.shown = run
            self.shown_changed.emit()
        return run

    def _edit(self, **changes: Any) -> None:
        self.project = replace(self.project, **changes)
        self.edited.emit()


def _imports(run: Run, identities: set[tuple[str | None, ...]]) -> bool:
    return run.job.analysis == "import" and run.job.datasets[0].identity in identities
