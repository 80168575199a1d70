"""A small job for every analysis, on the samples. The self-test runs them all, and the warm-up some."""

import json
from dataclasses import replace
from functools import cached_property
from typing import Any

from ratesdesk.analyses._running import run_job
from ratesdesk.analyses._samples import samples
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job, Run
from ratesdesk.core._resources import shipped
from ratesdesk.core._selection import Selection

# Between them, these compile every kernel that usual settings need.
COMPILING = ("cap", "scenarios", "model-cap", "scorecard", "balance-sheet", "copula")


class SampleJobs:
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self.runs: dict[str, Run] = {}

    @cached_property
    def cases(self) -> dict[str, dict[str, Any]]:
        return dict(json.loads(shipped("resources", "self_test.json").read_text(encoding="utf-8")))

    @cached_property
    def datasets(self) -> dict[str, Dataset]:
        found = {
            sheet or key: sample.read(self._progress, sheet or None)
            for key, sample in samples().items()
            for sheet in sample.sheets or [""]
        }
        tenors = {"three": ("1Y", "2Y", "5Y"), "two": ("2Y", "10Y")}
        return found | {
            key: replace(found["treasury"], selection=Selection(columns=own)) for key, own in tenors.items()
        }

    def run(self, command: str) -> Run:
        if command not in self.runs:
            case = self.cases[command]
            calibration = self.run(case["after"]).report.calibration if "after" in case else None
            job = Job(command, tuple(self.datasets[own] for own in case["data"]), case.get("settings", {}), calibration)
            self.runs[command] = Run(len(self.runs) + 1, job, run_job(job, self._progress))
        return self.runs[command]
