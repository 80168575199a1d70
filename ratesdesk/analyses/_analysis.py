"""What an analysis is. Its form, command, export and place in a project all follow from this."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job
from ratesdesk.core._report import Calibration, Chart, Figure, Note, Report, Table
from ratesdesk.core._settings import Settings
from ratesdesk.quant import RateModel


class Extra(NamedTuple):
    """A file, besides the workbook, that a result can be written as."""

    option: str  # on the command line
    name: str  # suggested for the file
    contents: str
    buttons: dict[str, str]  # for each suffix
    write: Callable[[Job, Report, Path, Progress], None]


@dataclass(frozen=True)
class Analysis:
    command: str
    title: str
    summary: str
    action: str  # the words on its button
    settings: type[Settings]
    run: Callable[[Job, Any, Progress], Report]  # given the job, an instance of `settings`, and progress
    # Set by an analysis that calibrates a model: rebuilds the model from its report's calibration.
    restore: Callable[[Calibration], RateModel] | None = None
    needs_calibration: bool = False
    models: tuple[str, ...] = ()  # the calibrations that it can use, the default first; if none, any
    inputs: tuple[str, ...] = ("Data",)  # a name for each dataset that it takes
    fewest_inputs: int | None = None  # where some may be left out
    takes_table: bool = False  # its last dataset is a table of records
    takes_curves: bool = False  # but for the rate histories that follow it, one for each currency
    extras: tuple[Extra, ...] = ()
    data_unless: str | None = None  # a setting that, where it is given, makes the datasets unnecessary


class Section(NamedTuple):
    """One subject of a long report."""

    tables: tuple[Table, ...] = ()
    charts: tuple[Chart, ...] = ()
    notes: tuple[Note, ...] = ()
    finding: str = ""
    figures: tuple[Figure, ...] = ()
