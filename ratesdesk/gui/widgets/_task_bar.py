"""A running task's progress, and its Cancel button."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QWidget

from ratesdesk.gui.state import Task, Workers
from ratesdesk.gui.widgets._basics import button, label, row, stack


class TaskBar(QWidget):
    def __init__(self, workers: Workers) -> None:
        super().__init__()
        self._workers = workers
        self._task: Task | None = None
        self._label = label(role="small")
        self.bar = QProgressBar(textVisible=False)
        self._step = label(role="small", wrap=False)  # of work in steps
        self._step.setMinimumWidth(1)
        self.cancel_button = button("Cancel", self._cancel, "link")
        top = row(self._label, self.cancel_button)
        top.setStretch(0, 1)
        stack(top, self.bar, self._step, on=self, spacing=2)
        workers.ticked.connect(self._update)
        self.hide()

    def watch(self, task: Task | None) -> None:
        self._task = task
        self._update()  # first, as a bar that is on show repaints the window at once
        self.setVisible(bool(task and task.title))

    def _update(self) -> None:
        if self._task:
            progress = self._task.progress
            self._label.setText("Stopping…" if progress.cancelled else f"{self._task.title} · {progress.fraction:.0%}")
            step = progress.stage if self._task.answers_when_cancelled else ""
            self._step.setText(self._step.fontMetrics().elidedText(step, Qt.TextElideMode.ElideRight, self.width()))
            self._step.setVisible(bool(step))
            self.bar.setValue(round(100 * progress.fraction))

    def _cancel(self) -> None:
        if self._task:
            self._workers.cancel(self._task.channel)
