"""Getting ready, a step at a time, for what the user has not yet asked for."""

import importlib
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, QTimer

from ratesdesk.core import Progress
from ratesdesk.gui._docks import ANALYSIS_DOCKS, Docks
from ratesdesk.gui.state import Workers
from ratesdesk.workflow import COMPILING, LIBRARIES, SampleJobs, load, load_analyses, one_thread_for_algebra

_Step = Callable[[], object]


class WarmUp(QObject):
    """Nothing depends on it: whatever is needed sooner is done then."""

    def __init__(self, docks: Docks, workers: Workers) -> None:
        super().__init__(docks)
        self._workers, self._progress, self._thread = workers, Progress(), threading.Thread()
        # What makes Qt classes or widgets must be on this thread, so it comes in short pieces.
        self._for_window: list[_Step] = [
            partial(self._in_background, load_analyses),
            *(partial(importlib.import_module, module) for module in ("PySide6.QtOpenGLWidgets", "pyqtgraph")),
            *(partial(docks.panel, key) for key in ANALYSIS_DOCKS),
        ]
        rehearse = SampleJobs(self._progress).run
        self._for_jobs: list[_Step] = [
            one_thread_for_algebra,  # before SciPy's own copy of BLAS loads
            *(partial(load, module) for module in LIBRARIES),
            *(partial(rehearse, command) for command in COMPILING),
        ]
        self._timer = QTimer(self, interval=25)
        self._timer.timeout.connect(self._step)
        self._timer.start()

    @property
    def finished(self) -> bool:
        return not self._timer.isActive()

    def stop(self) -> None:
        self._timer.stop()
        self._progress.cancel()

    def _step(self) -> None:
        if self._thread.is_alive():
            return
        if self._for_window:
            self._for_window.pop(0)()
        elif not self._for_jobs:
            self._timer.stop()
        elif not self._workers.tasks:
            self._in_background(self._for_jobs.pop(0))

    def _in_background(self, step: _Step) -> None:
        def run() -> None:
            with suppress(Exception):  # the job that needs it will say what is wrong
                step()

        self._thread = threading.Thread(target=run, name="warm-up")
        self._thread.start()
