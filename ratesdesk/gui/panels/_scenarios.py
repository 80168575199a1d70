"""The Scenarios dock. Its inputs are the saved calibrations."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal

from ratesdesk.analyses._models import CURVE_MODELS
from ratesdesk.core._project import Job, Run
from ratesdesk.gui._workspace import Workspace
from ratesdesk.gui.panels._analysis import AnalysisPanel
from ratesdesk.gui.widgets._basics import button, row

_ONLY = {"time_step": "quarterly", "measure": "real-world", "rates": "zero"}  # where a model leaves no choice
PATH_FILES = {".xlsx": "Excel", ".csv": "CSV"}


class ScenariosPanel(AnalysisPanel):
    title, key, invitation = "Scenarios", "scenarios", "Simulate"
    commands = ("scenarios",)
    input_heading = "Calibration"
    nothing_yet = "Calibrate a model in the Calibration dock first."
    paths_requested = Signal(str)  # the suffix of the file

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        tip = "Write every path of the scenarios on show"
        self.path_buttons = [
            button(f"Paths to {name}…", partial(self.paths_requested.emit, suffix), tip=tip)
            for suffix, name in PATH_FILES.items()
        ]
        self.afterwards.addLayout(row(*self.path_buttons))
        workspace.runs_changed.connect(self.list_inputs)
        workspace.shown_changed.connect(self._offer_paths)
        self._offer_paths()

    def _offer_paths(self) -> None:
        shown = self.workspace.shown
        for own in self.path_buttons:
            own.setEnabled(shown is not None and shown.job.analysis in self.commands)

    def list_inputs(self) -> None:
        """A new calibration becomes the choice."""
        before, known = self.chosen, self.inputs
        self.inputs = [run for run in reversed(self.workspace.project.runs) if run.report.calibration]
        ranked = sorted(self.inputs, key=lambda run: (run in known, run is not before))
        names = [f"{run.number}. {run.report.title}" for run in self.inputs]
        self.source.fill(names, self.inputs.index(ranked[0]) if ranked else -1)
        self.after_listing(before)

    def name_of(self, own: Any) -> object:
        return own.number

    def input_changed(self) -> None:
        on_curve = bool(self.inputs) and self.chosen.report.calibration.model in CURVE_MODELS
        for name, fixed in (("time_step", on_curve), ("measure", not on_curve), ("rates", not on_curve)):
            self.form.fix(name, _ONLY[name] if fixed and self.inputs else None)
        used = self.chosen.job.datasets if self.inputs else ()
        pairs = ((own, self.workspace.dataset_like(own.identity)) for own in used)
        if any(now and (now.history is None or now.rates.digest != own.rates.digest) for own, now in pairs):
            self.message.say("warning", "The data have changed since this calibration. Calibrate again to use them.")
        elif self.message.property("role") == "warning":
            self.message.clear()

    def describe_input(self) -> str:
        return " · ".join(
            filter(None, [f"The model is {self.chosen.report.calibration.title}", self.chosen.report.byline])
        )

    def job(self, settings: dict[str, Any]) -> Job:
        return Job(self.analysis.command, self.chosen.job.datasets, settings, self.chosen.report.calibration)

    def lead_from(self, run: Run) -> Any:
        return run if run in self.inputs else None
