"""Work on the thread pool. Only plain data crosses threads, and every callback runs on the GUI thread."""

import gc
import queue
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, QThreadPool, QTimer, Signal

from ratesdesk.core import Cancelled, InputError, Progress

_STACK_BYTES = 8 * 1024 * 1024  # OpenBLAS overflows the macOS default


@dataclass(eq=False)
class Task:
    channel: str  # a new task supersedes the one on its channel
    title: str  # empty for work too quick or too routine to list
    done: Callable[[Any], None]
    refused: Callable[[InputError], None]
    # Work in steps, or a save, has something to report even if it is cancelled. It stays listed until it ends.
    answers_when_cancelled: bool = False
    progress: Progress = field(default_factory=Progress)


class Workers(QObject):
    changed = Signal()  # a task started or ended
    ticked = Signal()  # time to look at the progress of the tasks
    crashed = Signal(object)
    _ended = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.tasks: dict[str, Task] = {}
        self._outcomes: queue.SimpleQueue[tuple[Progress, Any]] = queue.SimpleQueue()
        self._pool = QThreadPool(self)
        self._pool.setStackSize(_STACK_BYTES)
        threading.stack_size(_STACK_BYTES)
        # Enough that a quick task never queues behind long ones.
        self._pool.setMaxThreadCount(max(8, self._pool.maxThreadCount()))
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        # The GUI thread waits this long for a busy worker each time Qt calls back into Python, many times a repaint.
        sys.setswitchinterval(0.0005)
        # A collection on a worker could destroy Qt objects on the wrong thread.
        gc.disable()
        self._modules = len(sys.modules)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def start(
        self,
        channel: str,
        title: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        refused: Callable[[InputError], None],
        *,
        answers_when_cancelled: bool = False,
    ) -> None:
        """`work` runs on the pool and must touch no Qt object. As a rule, a cancelled task calls nothing back."""
        if channel in self.tasks:
            self.tasks[channel].progress.cancel()
        task = self.tasks[channel] = Task(channel, title, done, refused, answers_when_cancelled)
        progress, outcomes, ended = task.progress, self._outcomes, self._ended

        def run() -> None:
            try:
                progress.check()
                outcomes.put((progress, work(progress)))
            except BaseException as error:  # a panic in a compiled library is no Exception
                outcomes.put((progress, error))
            ended.emit()

        self._pool.start(run)
        self.changed.emit()

    def cancel(self, channel: str) -> None:
        if task := self.tasks.get(channel):
            task.progress.cancel()
            if not task.answers_when_cancelled:
                del self.tasks[channel]
            self.changed.emit()

    def cancel_all(self) -> None:
        """For when the project goes, and so no answer is wanted."""
        for task in self.tasks.values():
            task.progress.cancel()
        self.tasks.clear()
        self.changed.emit()

    def shut_down(self) -> None:
        self.cancel_all()
        self._timer.stop()
        self._pool.waitForDone()

    def _deliver(self) -> None:
        progress, outcome = self._outcomes.get_nowait()
        task = next((task for task in self.tasks.values() if task.progress is progress), None)
        if task is None:
            return
        del self.tasks[task.channel]
        try:
            if isinstance(outcome, InputError):
                task.refused(outcome)
            elif isinstance(outcome, MemoryError):
                task.refused(InputError("There is not enough memory. Close other programs, or use less data."))
            elif not isinstance(outcome, BaseException):
                task.done(outcome)
            elif not isinstance(outcome, Cancelled):
                self.crashed.emit(outcome)
        finally:
            self.changed.emit()

    def _tick(self) -> None:
        if self.tasks:
            self.ticked.emit()
        if len(sys.modules) > self._modules + 100:
            # Libraries leave a million objects that never die, and a full collection would take 200 ms to visit them.
            self._modules = len(sys.modules)
            gc.freeze()
        # As the collector would do by itself; but a full collection can be slow, so it waits for a quiet moment.
        due = [count > limit for count, limit in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0] and due[2] and not self.tasks:
            gc.collect(2)
        elif due[0]:
            gc.collect(1 if due[1] else 0)
