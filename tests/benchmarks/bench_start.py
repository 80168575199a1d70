"""The time to the first window, against a bare pyqtgraph window. It needs a display."""

import os
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.data import Absent

# Each ends as soon as its event loop has painted the window.
UNTIL_PAINTED = """
import os
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication
class Watch(QObject):
    def eventFilter(self, widget, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: os._exit(0))
        return False
def watched(*_, loop=QApplication.exec):
    watch = Watch()
    for window in QApplication.allWidgets():
        window.installEventFilter(watch)
        window.update()
    loop()
QApplication.exec = watched
"""
OURS = "from ratesdesk.cli import main; main([])"
PEER = "import pyqtgraph as pg; pg.mkQApp(); w = pg.PlotWidget(); w.plot([1, 3, 2]); w.show(); QApplication.exec()"
WARM_UP = """
import time
import numpy as np
from PySide6.QtCore import QTimer
from ratesdesk.gui._app import MainWindow, QApplication, WarmUp
application, window = QApplication([]), MainWindow()
window.show()
warm_up, beats, timer = WarmUp(window.docks, window.workspace.workers), [time.perf_counter()], QTimer(interval=5)
timer.timeout.connect(lambda: (beats.append(time.perf_counter()), warm_up.finished and application.exit()))
timer.start()
application.exec()
print(beats[-1] - beats[0], np.diff(beats).max())
"""


def main():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise Absent("there is no display")
    times = {OURS: [], PEER: []}
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"RATESDESK_HOME": home, "PYTHONDONTWRITEBYTECODE": ""}
        for code in [OURS, PEER] * 7:
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, "-c", UNTIL_PAINTED + code],
                env=environment,
                check=True,
                timeout=20,
            )
            times[code].append(time.perf_counter() - start)
        ours, peer = min(times[OURS]), min(times[PEER])
        print(f"  First window: {ours:.2f} s, bare pyqtgraph {peer:.2f} s: {ours / peer:.2f} times as long")
        for start in ("first", "later"):
            cache = {"NUMBA_CACHE_DIR": home}
            said = subprocess.check_output([sys.executable, "-c", WARM_UP], env=environment | cache, timeout=200)
            seconds, pause = map(float, said.split())
            print(f"  Warm-up at a {start} start: {seconds:.1f} s, longest pause {pause * 1e3:.0f} ms")
