"""Where a command's result and progress go."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from ratesdesk.core import InputError, Progress, Report
from ratesdesk.files.disk import same_file
from ratesdesk.files.export import to_json, to_text, write_workbook

_CLEAR_LINE = "\r\033[K"


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="X.xlsx", help="write the result as a workbook")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def terminal_progress() -> Progress:
    def show(fraction: float, stage: str) -> None:
        print(f"{_CLEAR_LINE}{stage} {fraction:.0%}", end="", file=sys.stderr, flush=True)

    return Progress(show if sys.stderr.isatty() else None)


def spare_inputs(options: argparse.Namespace, option: str, inputs: Iterable[str]) -> None:
    """Refuse to write the file that an option names over one that is read."""
    target = getattr(options, option)
    if target and any(same_file(target, file) for file in inputs):
        raise InputError(f"{target} is the input file. Choose another name.", setting=option)


def export(report: Report, options: argparse.Namespace, progress: Progress) -> None:
    if options.out:
        write_workbook([report], Path(options.out), progress)


def show(report: Report, options: argparse.Namespace) -> None:
    if sys.stderr.isatty():
        print(_CLEAR_LINE, end="", file=sys.stderr)
    print(to_json(report) if options.json else to_text(report), flush=True)
    if options.out and not options.json:
        print(f"\nWrote {options.out}")
