"""The commands that act on a whole project."""

import argparse
from pathlib import Path

from ratesdesk.commands._output import export, show, terminal_progress
from ratesdesk.files.projects import load_project
from ratesdesk.workflow import rerun


def run_again(options: argparse.Namespace) -> bool:
    progress = terminal_progress()
    report = rerun(load_project(Path(options.file)), progress, from_files=options.refresh)
    export(report, options, progress)
    show(report, options)
    return bool(report.table("runs")["same"].values.all())
