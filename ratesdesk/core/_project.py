"""Runs, and the project that holds them."""

from dataclasses import dataclass, field
from typing import Any

from ratesdesk.core._dataset import Dataset
from ratesdesk.core._report import Calibration, Report


@dataclass(frozen=True, eq=False)
class Job:
    """Everything needed to repeat a result."""

    analysis: str
    datasets: tuple[Dataset, ...]
    settings: dict[str, Any] = field(default_factory=dict)
    calibration: Calibration | None = None


@dataclass(frozen=True, eq=False)
class Run:
    number: int
    job: Job
    report: Report


@dataclass(frozen=True, eq=False)
class Project:
    datasets: tuple[Dataset, ...] = ()
    runs: tuple[Run, ...] = ()
    forms: dict[str, dict[str, Any]] = field(default_factory=dict)  # analysis: the settings in its form
    inputs: dict[str, Any] = field(default_factory=dict)  # dock: the dataset or run chosen in it

    @property
    def next_number(self) -> int:
        return max((run.number for run in self.runs), default=0) + 1
