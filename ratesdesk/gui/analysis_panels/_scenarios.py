"""The Scenarios dock."""

from typing import ClassVar

from ratesdesk.analyses.calibration import CURVE_MODELS
from ratesdesk.core import Run
from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel

# The settings in which a kind of model leaves no choice.
_OF_A_CURVE_MODEL = {"time_step": "quarterly"}
_OF_A_SERIES_MODEL = {"measure": "real-world", "rates": "zero"}


class ScenariosPanel(AnalysisPanel):
    key = "scenarios"
    commands = ("scenarios",)
    invitations: ClassVar = {"scenarios": "Simulate"}

    def input_changed(self) -> None:
        calibration = self.pickers["calibration"].chosen
        fixed: dict[str, str] = {}
        if isinstance(calibration, Run):
            fixed = _OF_A_CURVE_MODEL if calibration.job.analysis in CURVE_MODELS else _OF_A_SERIES_MODEL
        for name in _OF_A_CURVE_MODEL | _OF_A_SERIES_MODEL:
            self.form.fix(name, fixed.get(name))
