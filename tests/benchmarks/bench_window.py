"""How quickly the window follows the slider, and how long other work keeps it from answering."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from ratesdesk.gui._window import MainWindow
from tests.benchmarks.bench_import import write
from tests.benchmarks.data import shared_file


def watch(window, start):
    """Seconds until the work that `start` begins is on screen, and the longest pause on the way."""
    loop, timer, beats = QEventLoop(), QTimer(interval=2), [time.perf_counter()]
    timer.timeout.connect(lambda: (beats.append(time.perf_counter()), window.workspace.workers.tasks or loop.quit()))
    timer.start()
    start()
    loop.exec()
    timer.stop()
    QApplication.processEvents()
    beats.append(time.perf_counter())
    return beats[-1] - beats[0], np.diff(beats).max()


def main():
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RATESDESK_HOME"] = folder
        application, jgb = QApplication([]), shared_file("jp_mof_jgbcme_all_en_2026.csv")
        window = MainWindow()
        window.show()
        watch(window, lambda: window.open_path(jgb))
        curves, calibration, scenarios, _ = window.analyses
        window.go_to(curves)
        watch(window, curves.run)
        steps = [watch(window, lambda row=row: curves.slider.setValue(row))[0] for row in range(0, 13_208, 44)]
        print(
            f"  Slider on {application.platformName()}: {np.median(steps) * 1e3:.0f} ms a move, "
            f"{np.quantile(steps, 0.99) * 1e3:.0f} ms at 99%"
        )

        curves.choose_analysis("curve-history")
        calibration.form.set("shift", 1.0)
        scenarios.form.set("paths", 200_000)
        write(Path(folder) / "large.xlsx", 100_000)
        for name, start in (
            ("History of 13,208 curves", curves.run),
            ("Calibration", calibration.run),
            ("200,000 scenarios", scenarios.run),
            ("Opening 100,000 x 20", lambda: window.open_path(Path(folder) / "large.xlsx")),
        ):
            seconds, pause = watch(window, start)
            print(f"  {name}: {seconds:.1f} s, longest pause {pause * 1e3:.0f} ms")
        window.workspace.workers.shut_down()
