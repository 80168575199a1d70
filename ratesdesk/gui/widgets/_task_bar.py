"""A running task's progress, and its Cancel button."""

from PySide6.QtWidgets import QProgressBar, QWidget

from ratesdesk.gui.state import Task, Workers
from ratesdesk.gui.widgets._basics import button, label, row, stack


class TaskBar(QWidget):
    def __init__(self, workers: Workers) -> None:
        super().__init__()
        self._workers = workers
        self._task: Task | None = None
        self._label, self.bar = label(role="small"), QProgressBar(textVisible=False)
        self.cancel_button = button("Cancel", self._cancel, "link")
        top = row(self._label, self.cancel_button)
        top.setStretch(0, 1)
        stack(top, self.bar, on=self, spacing=2)
        workers.ticked.connect(self._update)
        self.hide()

    def watch(self, task: Task | None) -> None:
        self._task = task
        self.setVisible(bool(task and task.title))
        self._update()

    def _update(self) -> None:
        if self._task:
            progress = self._task.progress
            text = f"{self._task.title} · {progress.fraction:.0%}"
            if self._task.answers_when_cancelled and (progress.cancelled or progress.stage):
                text += "\nStopping…" if progress.cancelled else f"\n{progress.stage}"
            self._label.setText(text)
            self.bar.setValue(round(100 * progress.fraction))

    def _cancel(self) -> None:
        if self._task:
            self._workers.cancel(self._task.channel)
