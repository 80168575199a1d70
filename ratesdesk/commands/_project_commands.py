"""The commands that act on a whole project."""

import argparse
import re
from pathlib import Path
from typing import Any

from ratesdesk.analyses import ANALYSES
from ratesdesk.commands._output import export, show, spare_inputs, terminal_progress
from ratesdesk.core import InputError, Progress, Project, Report, Run, fields_of, listing, plain
from ratesdesk.files.disk import same_file
from ratesdesk.files.projects import load_project, open_shared, save_shared
from ratesdesk.workflow import (
    News,
    compare_runs,
    files_in_use,
    list_runs,
    rerun,
    update_all,
    update_faults,
    update_report,
)


def run_update(options: argparse.Namespace) -> bool:
    """Whatever could be redone is saved and reported, even if the command then ends with a refusal."""
    path = Path(options.file)
    saved = open_shared(path)
    new_files = _new_files(options.replace, saved.project)
    spare_inputs(options, "out", [options.file, *files_in_use(saved.project), *map(str, new_files.values())])
    news = News(files=new_files, settings=_new_settings(options.set, saved.project))
    update = update_all(saved.project, terminal_progress(), news)
    project = update.project
    if project is not saved.project:
        project = save_shared(project, path, Progress(), since=saved).project
    report = update_report(update, project)
    export(report, options, Progress())
    show(report, options)
    if update.cancelled:
        raise KeyboardInterrupt
    if not update.complete:
        raise InputError(" ".join(update_faults(update, project)))
    return True


def _new_files(replacements: list[str], project: Project) -> dict[str, Path]:
    """The file that each OLD=NEW names, by the path of the one that it replaces."""
    in_use = files_in_use(project, samples_too=True)
    new_files: dict[str, Path] = {}
    for text in replacements:
        # Either name may itself hold an equals sign.
        splits = [(text[: sign.start()], text[sign.end() :]) for sign in re.finditer("=", text)]
        matches = [(path, new) for old, new in splits if new for path in in_use if _is_named(path, old)]
        if not matches:
            names = listing((Path(path).name for path in in_use), 20) or "none"
            raise InputError(
                f"'{text}' is not OLD=NEW for a file of this project. Its files: {names}.", setting="replace"
            )
        if len(matches) > 1:
            paths = listing(path for path, _ in matches)
            raise InputError(f"'{text}' could mean {paths}. Give the whole path.", setting="replace")
        ((path, new),) = matches
        if path in new_files:
            raise InputError(f"{Path(path).name} is replaced twice.", setting="replace")
        new_files[path] = Path(new)
    return new_files


def _is_named(path: str, name: str) -> bool:
    """The project may have been saved on a system with the other kind of slash."""
    file_name = re.split(r"[\\/]", path)[-1]
    if name == Path(name).name:
        return name.casefold() in (file_name.casefold(), path.casefold())
    return str(Path(name).absolute()) == path or same_file(name, path)


def _new_settings(assignments: list[str], project: Project) -> dict[str, dict[str, Any]]:
    """The values that each OPTION=VALUE gives, by the id of the run. With RUN: before it, it is for that run alone."""
    new_settings: dict[str, dict[str, Any]] = {}
    for text in assignments:
        parts = re.fullmatch(r"(?:([0-9]{1,9}):)?([a-z0-9-]+)=(.*)", text)
        if parts is None:
            raise InputError(f"'{text}' is not OPTION=VALUE or RUN:OPTION=VALUE, such as tier-1=120e6.", setting="set")
        number, option, typed = parts.groups()
        runs = project.latest_runs
        if number:
            runs = (project.latest_of(_run_numbered(int(number), project, "set")),)
        fields = [
            (run, field)
            for run in runs
            for field in fields_of(ANALYSES[run.job.analysis].settings)
            if field.flag == f"--{option}" and field.kind is not bool
        ]
        if not fields:
            whose = f"Run {number} has no" if number else "No run has an"
            raise InputError(f"{whose} option --{option} that takes a value.", setting="set")
        if len({field for _, field in fields}) > 1:
            numbers = listing((run.number for run, _ in fields), 20)
            raise InputError(f"--{option} means different things in runs {numbers}. Write RUN:{text}.", setting="set")
        for run, field in fields:
            value = field.parse(typed)
            field.check(value)
            new_settings.setdefault(run.id, {})[field.name] = plain(value)
    return new_settings


def _run_numbered(number: int, project: Project, option: str) -> Run:
    runs = {run.number: run for run in project.runs}
    if number not in runs:
        raise InputError(f"There is no run {number}. The runs are {listing(runs, 20) or 'none'}.", setting=option)
    return runs[number]


def run_compare(options: argparse.Namespace) -> bool:
    project = load_project(Path(options.file))
    pair = _runs_named(options.runs, project) if options.runs else _last_two_alike(project)
    return _deliver(compare_runs(*pair), options, project)


def _runs_named(text: str, project: Project) -> tuple[Run, Run]:
    numbers = re.fullmatch(r"\s*([0-9]{1,9})\s*[,; ]\s*([0-9]{1,9})\s*", text)
    if numbers is None or int(numbers[1]) == int(numbers[2]):
        raise InputError(f"Give the numbers of two different runs, such as 1,2, and not '{text}'.", setting="runs")
    return _run_numbered(int(numbers[1]), project, "runs"), _run_numbered(int(numbers[2]), project, "runs")


def _last_two_alike(project: Project) -> tuple[Run, Run]:
    """The last run, after its own earlier result if it has one, or else after the last other run of its analysis."""
    if project.runs:
        *others, last = project.runs
        alike = [run for run in others if run.job.analysis == last.job.analysis]
        earlier = [run for run in alike if run.line == last.line]
        if alike:
            return (earlier or alike)[-1], last
    raise InputError("The last run has no other of its analysis to be compared with. Name two runs.", setting="runs")


def run_list(options: argparse.Namespace) -> bool:
    project = load_project(Path(options.file))
    return _deliver(list_runs(project), options, project)


def run_again(options: argparse.Namespace) -> bool:
    project = load_project(Path(options.file))
    report = rerun(project, terminal_progress(), from_files=options.refresh)
    _deliver(report, options, project)
    return bool(report.table("runs")["same"].values.all())


def _deliver(report: Report, options: argparse.Namespace, project: Project) -> bool:
    spare_inputs(options, "out", [options.file, *files_in_use(project)])
    export(report, options, terminal_progress())
    show(report, options)
    return True
