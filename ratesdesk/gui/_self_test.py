"""Opening the real window on a project, and drawing each of its results."""

import time
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtWidgets import QApplication

from ratesdesk.gui._window import MainWindow
from ratesdesk.gui.widgets import icon

_PATIENCE = 120  # seconds


def check_window(project: Path) -> Iterator[tuple[bool, str]]:
    application = QApplication.instance() or QApplication(["ratesdesk"])
    window = MainWindow()

    def settle() -> None:
        end = time.monotonic() + _PATIENCE
        while (window.workspace.workers.tasks or window.report_view.undrawn) and time.monotonic() < end:
            application.processEvents()
            time.sleep(0.005)
        application.processEvents()

    window.show()
    window.open_path(project)
    settle()
    runs, blank = window.workspace.project.runs, []
    for run in runs:
        window.workspace.show(run)
        settle()
        image = window.report_view.cards[0].grab().toImage()
        inks = {image.pixel(x, y) for x in range(0, image.width(), 3) for y in range(60, image.height(), 3)}
        if len(inks) < 8:
            blank.append(run.job.analysis)
    text = (
        f"The window opens on {QApplication.platformName()}, and draws {len(runs) - len(blank)} of {len(runs)} results"
    )
    yield bool(runs) and not blank and window.error_dialog is None, text
    yield not icon("ratesdesk").pixmap(32).isNull(), "Its icons load"
    window.show_manual()
    settle()
    window.workspace.workers.shut_down()
    window.files.close()
