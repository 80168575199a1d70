"""How quickly the window follows the slider, and how long other work keeps it from answering."""

import os
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from ratesdesk.analyses.scenarios._scenario_paths import PATHS
from ratesdesk.gui._window import MainWindow
from tests.benchmarks.bench_import import write
from tests.benchmarks.data import shared_file


def watch(window, start):
    """Seconds until the work that `start` begins is on screen, and the longest pause on the way."""
    loop, timer, beats = QEventLoop(), QTimer(interval=2), [time.perf_counter()]

    def beat():
        beats.append(time.perf_counter())
        if not (window.workspace.workers.tasks or window.report_view.undrawn):
            loop.quit()

    timer.timeout.connect(beat)
    timer.start()
    start()
    loop.exec()
    timer.stop()
    QApplication.processEvents()
    beats.append(time.perf_counter())
    return beats[-1] - beats[0], np.diff(beats).max()


def cancel(window, start, after):
    """Seconds from Cancel until the worker has stopped."""
    loop, workers = QEventLoop(), window.workspace.workers
    start()
    QTimer.singleShot(round(1e3 * after), loop.quit)
    loop.exec()
    began = time.perf_counter()
    workers.cancel_all()
    workers._pool.waitForDone()
    return time.perf_counter() - began


def main():
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RATESDESK_HOME"] = folder
        application, jgb = QApplication([]), shared_file("jp_mof_jgbcme_all_en_2026.csv")
        window = MainWindow()
        window.show()
        watch(window, lambda: window.open_path(jgb))
        curves, calibration, scenarios, caps, *_ = window.docks.analyses
        window.docks.go_to(curves.key)
        watch(window, curves.run)
        steps = [watch(window, lambda row=row: curves.slider.setValue(row))[0] for row in range(0, 13_208, 44)]
        print(
            f"  Slider on {application.platformName()}: {np.median(steps) * 1e3:.0f} ms a move, "
            f"{np.quantile(steps, 0.99) * 1e3:.0f} ms at 99%"
        )

        def run(panel, command, **settings):
            window.docks.go_to(panel.key)
            panel.choose_analysis(command)
            for name, value in settings.items():
                panel.form.set(name, value)
            QApplication.processEvents()
            return panel.run

        write(Path(folder) / "large.xlsx", 100_000)
        QFileDialog.getSaveFileName = lambda *words: (str(Path(folder) / Path(words[2]).name), "")
        for name, prepare in (
            ("History of 13,208 curves", lambda: run(curves, "curve-history")),
            ("Log-OU", lambda: run(calibration, "log-ou", shift=1.0)),
            ("200,000 log-OU scenarios", lambda: run(scenarios, "scenarios", paths=200_000)),
            ("BGM", lambda: run(calibration, "bgm", shift=2.0)),
            ("HJM", lambda: run(calibration, "hjm")),
            ("100,000 HJM scenarios", lambda: run(scenarios, "scenarios", paths=100_000, horizon=30.0)),
            ("2,000 HJM scenarios", lambda: run(scenarios, "scenarios", paths=2_000, horizon=10.0)),
            ("Their paths to CSV", lambda: partial(window.exports.extra, PATHS, ".csv")),
            ("Their paths to Excel", lambda: partial(window.exports.extra, PATHS, ".xlsx")),
            ("Backtest on 4 dates", lambda: run(calibration, "backtest", origins=4, shift=2.0)),
            ("Opening 100,000 x 20", lambda: partial(window.open_path, Path(folder) / "large.xlsx")),
        ):
            start = prepare()
            seconds, pause = watch(window, start)
            for written in Path(folder).glob("Simulated*"):
                written.unlink()
            stop = max(cancel(window, start, share * seconds) for share in (0.1, 0.3, 0.5, 0.7))
            print(f"  {name}: {seconds:.1f} s, longest pause {pause * 1e3:.0f} ms, Cancel {stop * 1e3:.0f} ms")
        watch(window, lambda: window.open_path(shared_file("us_fred_dprime_daily.csv")))
        watch(window, run(caps, "cap"))

        def type_strike(text):
            caps.form.editors["strike"].setText(text)
            caps.form.typed.emit("strike")

        keys = [watch(window, partial(type_strike, f"{strike:.2f}"))[0] for strike in np.linspace(4, 7, 40)]
        print(f"  A cap on US prime follows its strike in {np.median(keys) * 1e3:.0f} ms, with all six charts drawn")
        window.workspace.workers.shut_down()
