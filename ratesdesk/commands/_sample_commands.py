"""The commands that need no file of the user's."""

import argparse
import os
import tempfile
from dataclasses import replace
from itertools import chain
from pathlib import Path

from ratesdesk.commands._self_test import check_analyses
from ratesdesk.core import Progress, __version__, count, has_display
from ratesdesk.files.export import to_text, write_workbook
from ratesdesk.files.projects import SUFFIX
from ratesdesk.workflow import main_job


def run_samples(options: argparse.Namespace) -> bool:
    reports = main_job(Progress())
    write_workbook(reports, Path(options.out), Progress())
    for report in reports:
        warnings = tuple(note for note in report.notes if note.level == "warning")
        print(to_text(replace(report, tables=(), notes=warnings)), "\n")
    print(f"Wrote {Path(options.out).absolute()}")
    return True


def run_self_test(options: argparse.Namespace) -> bool:
    from ratesdesk.gui import check_window  # no other command loads Qt

    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    failures = 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["RATESDESK_HOME"] = folder  # not the user's preferences
        project = Path(folder) / f"test{SUFFIX}"
        for passed, text in chain(check_analyses(project, Progress()), check_window(project)):
            if not passed:
                failures += 1
            print("ok    " if passed else "FAILED", text, flush=True)
    print(f"RatesDesk {__version__}: {count(failures, 'check')} failed.")
    return not failures
