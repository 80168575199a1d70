"""Starting the application."""

import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from ratesdesk.core import __version__
from ratesdesk.gui._warm_up import WarmUp
from ratesdesk.gui._window import MainWindow
from ratesdesk.gui.widgets import icon


def run_application(file: str | None) -> int:
    application = QApplication(["ratesdesk"])
    application.setApplicationName("RatesDesk")
    application.setApplicationVersion(__version__)
    application.setWindowIcon(icon("ratesdesk"))
    window = MainWindow()
    sys.excepthook = lambda kind, error, trace: window.show_unexpected(error)
    window.show()
    application.aboutToQuit.connect(WarmUp(window.docks, window.workspace.workers).stop)
    if file:
        window.open_path(Path(file))
    return application.exec()
