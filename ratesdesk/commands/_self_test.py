"""Every analysis on the samples, against the values that the tested source gives. It checks an installation."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ratesdesk.core import Progress, Project
from ratesdesk.files import file_source, read_dataset
from ratesdesk.files.export import write_workbook
from ratesdesk.files.projects import save_shared
from ratesdesk.workflow import SampleJobs

_TOLERANCE = 2e-3  # searches stop at slightly different points on other processors


def check_analyses(project: Path, progress: Progress) -> Iterator[tuple[bool, str]]:
    """Whether each check passed, and what it saw. The runs are then saved as that project."""
    jobs = SampleJobs(progress)
    datasets, runs = jobs.datasets, jobs.runs
    for command, case in jobs.cases.items():
        table, key, expected = case["first"]
        value = float(jobs.run(command).report.table(table)[key].values[0])
        yield math.isclose(value, expected, rel_tol=_TOLERANCE), f"{command}: {key} is {value:.6g}, for {expected:.6g}"

    curve, workbook = runs["curve"].report, project.with_suffix(".xlsx")
    write_workbook([curve, runs["balance-sheet"].report], workbook, progress)
    source, options = file_source(workbook), datasets["bank"].options
    sheet = next(name for name in read_dataset(source, options, progress).inspection.sheets if name.endswith("Curve"))
    again = read_dataset(source, replace(options, sheet=sheet), progress).records
    yield again is not None and len(again) == len(curve.table("curve")), "A workbook is written and read again"
    one_of_each = {dataset.identity: dataset for dataset in datasets.values()}
    everything = Project(datasets=tuple(one_of_each.values()), runs=tuple(runs.values()))
    save_shared(everything, project, progress, since=None)
