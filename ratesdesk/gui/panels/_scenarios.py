"""The Scenarios dock. Its inputs are the saved calibrations."""

from functools import partial

from PySide6.QtCore import Signal

from ratesdesk.analyses._models import CURVE_MODELS
from ratesdesk.core._project import Run
from ratesdesk.gui._workspace import Workspace
from ratesdesk.gui.panels._analysis import AnalysisPanel, Lead
from ratesdesk.gui.widgets._basics import button, row

_ONLY = {"time_step": "quarterly", "measure": "real-world", "rates": "zero"}  # where a model leaves no choice
PATH_FILES = {".xlsx": "Excel", ".csv": "CSV"}


class ScenariosPanel(AnalysisPanel):
    title, key, invitation = "Scenarios", "scenarios", "Simulate"
    commands = ("scenarios",)
    paths_requested = Signal(str)  # the suffix of the file

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        tip = "Write every path of the scenarios on show"
        self.path_buttons = [
            button(f"Paths to {name}…", partial(self.paths_requested.emit, suffix), tip=tip)
            for suffix, name in PATH_FILES.items()
        ]
        self.afterwards.addLayout(row(*self.path_buttons))
        workspace.shown_changed.connect(self._offer_paths)
        self._offer_paths()

    def _offer_paths(self) -> None:
        shown = self.workspace.shown
        for own in self.path_buttons:
            own.setEnabled(shown is not None and shown.job.analysis in self.commands)

    def input_changed(self) -> None:
        on_curve = bool(self.inputs) and self.chosen.report.calibration.model in CURVE_MODELS
        for name, fixed in (("time_step", on_curve), ("measure", not on_curve), ("rates", not on_curve)):
            self.form.fix(name, _ONLY[name] if fixed and self.inputs else None)

    def lead_from(self, run: Run) -> Lead | None:
        return Lead(self.invitation, "scenarios", run) if run in self.inputs else None
