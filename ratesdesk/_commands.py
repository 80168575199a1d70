"""What each command does. Each gives whether all was as expected."""

import argparse
import os
import sys
import tempfile
from dataclasses import replace
from itertools import chain
from pathlib import Path

from ratesdesk._arguments import FILES, doubts, settings_of
from ratesdesk._version import __version__
from ratesdesk.analyses._analysis import Analysis
from ratesdesk.analyses._rerun import rerun
from ratesdesk.analyses._running import run_job
from ratesdesk.analyses._samples import main_job
from ratesdesk.analyses.calibration._models import MODELS
from ratesdesk.core._dataset import Dataset, share_columns
from ratesdesk.core._errors import InputError
from ratesdesk.core._import_options import ImportOptions
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job, Project, Run
from ratesdesk.core._report import Calibration, Report
from ratesdesk.core._selection import Selection
from ratesdesk.core._settings import fields_of
from ratesdesk.core._words import count, listing
from ratesdesk.files._disk import same_file
from ratesdesk.files._project_file import SUFFIX, is_project, load_project, save_project
from ratesdesk.files._reader import file_source, read_dataset
from ratesdesk.files.export._json import to_json
from ratesdesk.files.export._text import to_text
from ratesdesk.files.export._workbook import write_workbook
from ratesdesk.gui._display import has_display


def run(options: argparse.Namespace) -> bool:
    tasks = {"analysis": _run_analysis, "rerun": _run_again, "samples": _run_samples, "self-test": _test}
    return tasks[options.task](options)


def _progress() -> Progress:
    def show(fraction: float, stage: str) -> None:
        print(f"\r\033[K{stage} {fraction:.0%}", end="", file=sys.stderr, flush=True)

    return Progress(show if sys.stderr.isatty() else None)


def _files(options: argparse.Namespace) -> list[str]:
    return [file for name in FILES if (file := getattr(options, name, None))] + getattr(options, "curves", [])


def _read_files(options: argparse.Namespace, progress: Progress) -> tuple[Dataset, ...]:
    datasets: list[Dataset] = []
    for name in ("second_sheet", "second_date_order", "second_aggregate"):
        if getattr(options, name, None) and not options.second_file:
            flag = "--" + name.replace("_", "-")
            print(f"ratesdesk: warning: {flag} was not used, as there is no second FILE.", file=sys.stderr)
    for file in _files(options):
        if is_project(file):
            raise InputError(f"{file} is a project. Open it in the window, or use 'ratesdesk rerun'.")
        choices, only_table = settings_of(options, ImportOptions), not hasattr(options, "columns")
        selection = Selection() if only_table else settings_of(options, Selection)
        if only_table:
            choices = replace(choices, layout="table")
        elif options.analysis.takes_curves and not datasets:
            given = ((own, getattr(options, f"positions_{own.name}", None)) for own in fields_of(ImportOptions))
            selection = Selection()
            choices = ImportOptions(layout="table", **{own.name: own.parse(text) for own, text in given if text})
        elif options.analysis.takes_curves:
            sheets = options.curve_sheets.split(",") if options.curve_sheets else [""] * len(options.curves)
            if len(sheets) != len(options.curves):
                raise InputError("Name one sheet for each curve, or leave its place empty.", setting="curve_sheets")
            choices = replace(choices, sheet=sheets[len(datasets) - 1].strip() or choices.sheet)
        elif datasets and options.analysis.takes_table:  # the choices about rates say nothing of it
            selection = Selection()
            choices = ImportOptions(layout="table", sheet=options.second_sheet, date_order=options.second_date_order)
        elif datasets:
            choices = replace(choices, sheet=options.second_sheet or choices.sheet)
            selection = replace(selection, aggregate=options.second_aggregate or selection.aggregate)
        datasets.append(replace(read_dataset(file_source(file), choices, progress), selection=selection))
    return (datasets[0], *share_columns(datasets[1:])) if options.analysis.takes_curves else share_columns(datasets)


def _calibrating(options: argparse.Namespace, datasets: tuple[Dataset, ...]) -> Job:
    model = MODELS[options.model]
    own = {field.name for settings in (model.settings, options.analysis.settings) for field in fields_of(settings)}
    for field in (field for other in options.analysis.models or MODELS for field in fields_of(MODELS[other].settings)):
        if field.name not in own and getattr(options, field.name) is not None:
            raise InputError(f"{field.flag} is not an option of the model {model.command}.")
    if not min(1, len(model.inputs)) <= len(datasets) <= len(model.inputs):
        raise InputError(
            f"The model {model.command} takes {('no FILE', 'one FILE', 'one FILE or two')[len(model.inputs)]}."
        )
    return Job(model.command, datasets, settings_of(options, model.settings).to_plain())


def _saved_scorecard(options: argparse.Namespace) -> Calibration:
    runs = load_project(Path(options.scorecard)).runs
    saved = {
        run.number: own for run in runs if (own := run.report.calibration) and own.model in options.analysis.models
    }
    if not saved or options.run not in (None, *saved):
        held = f"Its scorecards are the runs {listing(saved, 20)}" if saved else "Build one with --project"
        raise InputError(f"{options.scorecard} has no such scorecard. {held}.")
    return saved[options.run or max(saved)]


def _run_analysis(options: argparse.Namespace) -> bool:
    analysis: Analysis = options.analysis
    progress, settings = _progress(), settings_of(options, analysis.settings).to_plain()
    if options.project and not is_project(options.project):
        raise InputError(f"The name of a project must end in {SUFFIX}.", setting="project")
    project = load_project(Path(options.project)) if options.project and Path(options.project).exists() else Project()
    extras = [(extra, path) for extra in analysis.extras if (path := getattr(options, extra.option))]
    for extra, path in extras:
        if path.suffix.lower() not in extra.buttons:
            raise InputError(f"{path.name} must end in {listing(extra.buttons, joiner='or')}.", setting=extra.option)
        if options.out and Path(options.out).resolve() == path.resolve():
            raise InputError(f"{path.name} is named for the result too. Choose another name.", setting=extra.option)
        _spare_inputs(options, extra.option)
    datasets = _read_files(options, progress)

    done, calibration, doubted = [], None, doubts(options, analysis.settings)
    if hasattr(options, "scorecard"):
        calibration = _saved_scorecard(options)
    elif analysis.needs_calibration:
        job = _calibrating(options, datasets[1:2] if analysis.takes_curves else datasets)
        doubted += doubts(options, MODELS[job.analysis].settings)
        done.append((job, run_job(job, progress)))
        calibration = done[0][1].calibration
    job = Job(analysis.command, datasets, settings, calibration)
    report = run_job(job, progress)
    done.append((job, replace(report, notes=(*doubted, *report.notes))))
    for extra, path in extras:
        extra.write(*done[-1], path, progress)
    _export(done[-1][1], options, progress)
    if options.project:
        runs = tuple(Run(number, *own) for number, own in enumerate(done, start=project.next_number))
        others = tuple(own for own in project.datasets if own.identity not in [new.identity for new in datasets])
        project = replace(project, datasets=others + datasets, runs=project.runs + runs)
        save_project(project, Path(options.project), progress)
    _print(done[-1][1], options)
    return True


def _run_again(options: argparse.Namespace) -> bool:
    progress = _progress()
    report = rerun(load_project(Path(options.file)), progress, from_files=options.refresh)
    _export(report, options, progress)
    _print(report, options)
    return bool(report.table("runs")["same"].values.all())


def _run_samples(options: argparse.Namespace) -> bool:
    reports = main_job(Progress())
    write_workbook(reports, Path(options.out), Progress())
    for report in reports:
        print(
            to_text(replace(report, tables=(), notes=tuple(n for n in report.notes if n.level == "warning"))),
            "\n",
        )
    print(f"Wrote {Path(options.out).absolute()}")
    return True


def _test(options: argparse.Namespace) -> bool:
    from ratesdesk.analyses._self_test import check_analyses
    from ratesdesk.gui._self_test import check_window

    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    failures = 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["RATESDESK_HOME"], project = folder, Path(folder) / f"test{SUFFIX}"  # not the user's preferences
        for passed, text in chain(check_analyses(project, Progress()), check_window(project)):
            failures += not passed
            print("ok    " if passed else "FAILED", text, flush=True)
    print(f"RatesDesk {__version__}: {count(failures, 'check')} failed.")
    return not failures


def _spare_inputs(options: argparse.Namespace, option: str) -> None:
    if any(same_file(target := getattr(options, option), file) for file in _files(options)):
        raise InputError(f"{target} is the input file. Choose another name.", setting=option)


def _export(report: Report, options: argparse.Namespace, progress: Progress) -> None:
    if options.out:
        _spare_inputs(options, "out")
        write_workbook([report], Path(options.out), progress)


def _print(report: Report, options: argparse.Namespace) -> None:
    if sys.stderr.isatty():
        print("\r\033[K", end="", file=sys.stderr)
    print(to_json(report) if options.json else to_text(report), flush=True)
    if options.out and not options.json:
        print(f"\nWrote {options.out}")
