import gc
import sys
import time

import pytest
from PySide6.QtCore import QEvent, QEventLoop, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QPushButton

from ratesdesk.gui._window import MainWindow
from tests.gui.shared_work import share_work_on_samples

LEFT = Qt.MouseButton.LeftButton
QUICK_BGM = {"ar_lags": 0, "garch_orders": "1,1"}  # with no search for the orders


class Desk:
    """A window, and the things that a user does to it."""

    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self.monkeypatch = qtbot, monkeypatch
        self.window = MainWindow()
        self.window.show()
        self.window.activateWindow()
        qtbot.waitExposed(self.window)
        self.workspace, self.view, self.data = self.window.workspace, self.window.report_view, self.window.data

    @property
    def panels(self):
        return {panel.key: panel for panel in (self.data, *self.window.docks.analyses)}

    def idle(self):
        """Waits for the work in hand. Its result is painted once at the end, and not after each chart."""
        deadline = time.monotonic() + 60
        while self.workspace.workers.tasks or self.view.undrawn:
            assert time.monotonic() < deadline, f"Still busy with {list(self.workspace.workers.tasks)}"
            self.view.setUpdatesEnabled(False)
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # as the real event loop would
        QApplication.sendPostedEvents()
        self.view.setUpdatesEnabled(True)
        QApplication.processEvents()

    def click(self, widget, wait=True):
        assert widget.isVisible()
        assert widget.isEnabled()
        self.qtbot.mouseClick(widget, LEFT)
        if wait:
            self.idle()

    def press(self, parent, text):
        self.click(
            next(widget for widget in parent.findChildren(QPushButton) if widget.text() == text and widget.isVisible())
        )

    def go(self, key):
        tab = self.window.docks.tabs[key]
        self.click(next(widget for widget in tab.associatedObjects() if widget.inherits("QToolButton")), wait=False)
        panel = self.data if key == "data" else self.window.docks.panel(key)
        assert not panel.visibleRegion().isEmpty()
        return panel

    def type(self, form, name, text):
        editor = form.editors[name]
        editor.setFocus()
        editor.selectAll()
        self.qtbot.keyClicks(editor, text)
        self.qtbot.keyClick(editor, Qt.Key.Key_Tab)

    def fill(self, form, **settings):
        for name, value in settings.items():
            form.set(name, value)

    def pick(self, box, text):
        index = box.findText(text)
        assert index >= 0
        box.setCurrentIndex(index)
        box.activated.emit(index)
        self.idle()

    def drop(self, path):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path))])
        how = Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(600, 300), *how))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(600, 300), *how))
        self.idle()

    def will_choose(self, path):
        for name in ("getOpenFileName", "getSaveFileName"):
            self.monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    def will_answer(self, answer):
        asked = []
        button = getattr(QMessageBox.StandardButton, answer)
        self.monkeypatch.setattr(QMessageBox, "question", lambda *words: (asked.append(words[2]), button)[1])
        return asked

    @property
    def title(self):
        return self.view.title.text()


@pytest.fixture
def open_desk(qtbot, monkeypatch):
    desks, switch_interval = [], sys.getswitchinterval()
    share_work_on_samples(monkeypatch)
    gc.collect()
    gc.freeze()  # so that later collections pass over the libraries' objects

    def start():
        desks.append(Desk(qtbot, monkeypatch))
        return desks[-1]

    yield start
    for desk in desks:
        crashed = desk.window.error_dialog
        details = crashed.details.toPlainText() if crashed and crashed.isVisible() else ""
        desk.will_answer("Discard")
        desk.window.close()
        desk.window.deleteLater()
        assert not details
    qtbot.wait(1)
    gc.collect()
    # A window's workers change both of these for the whole process.
    gc.enable()
    sys.setswitchinterval(switch_interval)


@pytest.fixture
def desk(open_desk):
    return open_desk()


@pytest.fixture
def calibrated(desk):
    """The samples are open, and the Treasury yields are calibrated."""
    desk.click(desk.window.welcome.samples_button)
    desk.click(desk.go("calibration").run_button)
    return desk
