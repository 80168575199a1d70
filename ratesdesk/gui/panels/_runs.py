"""The Runs dock: work in progress, and finished results to go back to."""

from collections import Counter

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from ratesdesk.core import Run
from ratesdesk.gui.panels._panel import Panel
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import TaskBar, label, stack, tooltip


def _lines(run: Run) -> list[str]:
    """What it is, what it was run on, and what may tell it from a run that is the same in both."""
    job, figures = run.job, run.report.figures
    names = [own.name if len(own.name) < 21 else f"{own.name[:9]}…{own.name[-10:]}" for own in job.datasets[:1]]
    if job.analysis == "import":
        return ["Data", *names]
    details = [job.calibration.title] if job.calibration else [f"{own.label}: {own.text}" for own in figures[:1]]
    return [run.report.title, "".join(names), *details]


class RunsPanel(Panel):
    key = "runs"

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        self.bars: list[TaskBar] = []
        self._listed: list[Run] = []
        self._running = stack()
        self._hint = label("Results are listed here. Click one to bring it back.", "muted")
        self.list = QListWidget()
        self.list.setAccessibleName("Finished runs")
        self.list.setWordWrap(True)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.remove_action = QAction("Remove from the project", self.list)
        self.remove_action.setShortcut(QKeySequence.StandardKey.Delete)
        self.remove_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.remove_action.triggered.connect(self._remove)
        self.list.addAction(self.remove_action)
        stack(self._running, self._hint, self.list, on=self).setContentsMargins(10, 2, 8, 8)

        self.list.itemSelectionChanged.connect(self._bring_back)
        workspace.runs_changed.connect(self._list_runs)
        workspace.shown_changed.connect(self._select_shown)
        workspace.workers.changed.connect(self._list_tasks)

    def _list_tasks(self) -> None:
        tasks = [task for task in self.workspace.workers.tasks.values() if task.title]
        while len(self.bars) < len(tasks):
            self.bars.append(TaskBar(self.workspace.workers))
            self._running.addWidget(self.bars[-1])
        for index, bar in enumerate(self.bars):
            bar.watch(tasks[index] if index < len(tasks) else None)

    def _list_runs(self) -> None:
        self._listed = list(reversed(self.workspace.project.runs))
        self.list.blockSignals(True)
        self.list.clear()
        described = [_lines(run) for run in self._listed]
        alike = Counter(tuple(own[:2]) for own in described)
        for run, lines in zip(self._listed, described, strict=True):
            shown = lines if alike[tuple(lines[:2])] > 1 else lines[:2]
            names = [own.name for own in run.job.datasets]
            item = QListWidgetItem(f"{run.number}. " + "\n".join(filter(None, shown)), self.list)
            item.setToolTip(tooltip(" ".join([*(f"{name}:" for name in names), *run.report.findings[-1:]])))
        self.list.blockSignals(False)
        self._hint.setVisible(not self._listed)
        self._select_shown()

    def _select_shown(self) -> None:
        shown = self.workspace.shown
        self.list.blockSignals(True)
        self.list.setCurrentRow(self._listed.index(shown) if shown in self._listed else -1)
        self.list.blockSignals(False)

    def _selected(self) -> Run | None:
        return next((self._listed[self.list.row(item)] for item in self.list.selectedItems()), None)

    def _bring_back(self) -> None:
        if run := self._selected():
            self.workspace.bring_back(run)

    def _remove(self) -> None:
        if run := self._selected():
            self.workspace.remove(run.report.title, run=run)
