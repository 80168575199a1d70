"""The Scenarios dock. Its inputs are the saved calibrations."""

from ratesdesk.analyses.calibration import CURVE_MODELS
from ratesdesk.core import Run
from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel, Lead

_ONLY = {"time_step": "quarterly", "measure": "real-world", "rates": "zero"}  # where a model leaves no choice


class ScenariosPanel(AnalysisPanel):
    key, invitation = "scenarios", "Simulate"
    commands = ("scenarios",)

    def input_changed(self) -> None:
        on_curve = bool(self.inputs) and self.chosen.report.calibration.model in CURVE_MODELS
        for name, fixed in (("time_step", on_curve), ("measure", not on_curve), ("rates", not on_curve)):
            self.form.fix(name, _ONLY[name] if fixed and self.inputs else None)

    def lead_from(self, run: Run) -> Lead | None:
        return Lead(self.invitation, "scenarios", run) if run in self.inputs else None
