"""Starting the application."""

import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from ratesdesk._version import __version__
from ratesdesk.analyses._registry import one_thread_for_algebra
from ratesdesk.analyses._warm_up import MODULES, load_in_background
from ratesdesk.gui._theme import icon
from ratesdesk.gui._window import MainWindow


def _warm_up(window: MainWindow) -> None:
    """A module at a time, and only while nothing runs."""
    waiting, timer = list(MODULES), QTimer(window, interval=150)

    def step() -> None:
        one_thread_for_algebra()  # before SciPy's own copy loads
        if not window.workspace.workers.tasks and load_in_background(waiting[0]):
            del waiting[0]
        if not waiting:
            timer.stop()

    timer.timeout.connect(step)
    timer.start()


def run_application(file: str | None) -> int:
    application = QApplication(["ratesdesk"])
    application.setApplicationName("RatesDesk")
    application.setApplicationVersion(__version__)
    application.setWindowIcon(icon("ratesdesk"))
    window = MainWindow()
    sys.excepthook = lambda kind, error, trace: window.show_unexpected(error)
    window.show()
    _warm_up(window)
    if file:
        window.open_path(Path(file))
    return application.exec()
