"""Every analysis on the samples, against the values that the tested source gives. It checks an installation."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ratesdesk.analyses._registry import run_job
from ratesdesk.analyses._samples import samples
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job, Project, Run
from ratesdesk.core._resources import shipped
from ratesdesk.core._selection import Selection
from ratesdesk.files._project_file import save_project
from ratesdesk.files._reader import file_source, read_dataset
from ratesdesk.files.export._workbook import write_workbook

_TOLERANCE = 2e-3  # searches stop at slightly different points on other processors


def _datasets(progress: Progress) -> dict[str, Dataset]:
    found = {
        sheet or key: sample.read(progress, sheet or None)
        for key, sample in samples().items()
        for sheet in sample.sheets or [""]
    }
    tenors = {"three": ("1Y", "2Y", "5Y"), "two": ("2Y", "10Y")}
    return found | {key: replace(found["treasury"], selection=Selection(columns=own)) for key, own in tenors.items()}


def check_analyses(project: Path, progress: Progress) -> Iterator[tuple[bool, str]]:
    """Whether each check passed, and what it saw. The runs are then saved as that project."""
    datasets, runs = _datasets(progress), dict[str, Run]()
    for command, case in json.loads(shipped("resources", "self_test.json").read_text(encoding="utf-8")).items():
        calibration = runs[case["after"]].report.calibration if "after" in case else None
        job = Job(command, tuple(datasets[own] for own in case["data"]), case.get("settings", {}), calibration)
        runs[command] = Run(len(runs) + 1, job, report := run_job(job, progress))
        table, key, expected = case["first"]
        found = float(report.table(table)[key].values[0])
        yield math.isclose(found, expected, rel_tol=_TOLERANCE), f"{command}: {key} is {found:.6g}, for {expected:.6g}"

    curve, workbook = runs["curve"].report, project.with_suffix(".xlsx")
    write_workbook([curve, runs["balance-sheet"].report], workbook, progress)
    source, options = file_source(workbook), datasets["bank"].options
    sheet = next(own for own in read_dataset(source, options, progress).inspection.sheets if own.endswith("Curve"))
    again = read_dataset(source, replace(options, sheet=sheet), progress).records
    yield again is not None and len(again) == len(curve.table("curve")), "A workbook is written and read again"
    save_project(
        Project(tuple({own.identity: own for own in datasets.values()}.values()), tuple(runs.values())),
        project,
        progress,
    )
