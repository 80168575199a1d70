"""The sample workbooks, and the main job run on them."""

import json
from dataclasses import dataclass, replace

from ratesdesk.analyses._running import run_job
from ratesdesk.core._dataset import Dataset, Source
from ratesdesk.core._import_options import ImportOptions
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job
from ratesdesk.core._report import Report
from ratesdesk.core._resources import shipped
from ratesdesk.core._selection import Selection
from ratesdesk.files._reader import read_dataset


@dataclass(frozen=True)
class Sample:
    title: str
    file: str
    origin: str
    purpose: str
    columns: list[str]  # selected at first
    sheets: list[str]  # where it holds several datasets
    layout: str | None = None

    @property
    def source(self) -> Source:
        return Source(self.title, str(shipped("resources", "samples", self.file)), origin=self.origin)

    def read(self, progress: Progress, sheet: str | None = None) -> Dataset:
        dataset = read_dataset(self.source, ImportOptions(sheet=sheet, layout=self.layout), progress)
        return replace(dataset, selection=Selection(columns=tuple(self.columns)))


def samples() -> dict[str, Sample]:
    listed = json.loads(shipped("resources", "samples", "samples.json").read_text(encoding="utf-8"))
    return {key: Sample(**own) for key, own in listed.items()}


def main_job(progress: Progress) -> list[Report]:
    """Data, curve, calibration and scenarios for the Treasury yields; a cap on the mortgage rate."""
    yields, mortgage = ((samples()[key].read(progress),) for key in ("treasury", "mortgage"))
    reports = [run_job(Job(command, yields), progress) for command in ("import", "curve", "log-ou")]
    reports.append(run_job(Job("scenarios", yields, calibration=reports[-1].calibration), progress))
    return [*reports, run_job(Job("cap", mortgage), progress)]
