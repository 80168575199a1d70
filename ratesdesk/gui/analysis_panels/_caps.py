"""The Caps dock."""

import numpy as np
from PySide6.QtWidgets import QWidget

from ratesdesk.analyses import ANALYSES, CAPS
from ratesdesk.analyses.common import is_administered
from ratesdesk.core import Dataset, InputError, Run
from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel, Lead
from ratesdesk.gui.state import Workspace

_LIVE = ("cap", "market-cap")  # their results follow these fields as the user types:
_STRIKES = ("above", "below", "strike", "floor_strike", "budget", "volatility", "normal_volatility")
_STALE = "The result on show is for the earlier terms."


class CapsPanel(AnalysisPanel):
    key, invitation = "caps", "Price a cap"
    commands = tuple(own.command for own in CAPS)
    table_samples = ("book", "mortgage")

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        for command in _LIVE:
            self.forms[command].typed.connect(self._follow_typing)
        self.input_changed()

    def suits(self, dataset: Dataset) -> bool:
        if self.analysis.command == "market-cap":
            return bool(np.sum(dataset.rates.tenors > 0) > 1)
        return bool(is_administered(dataset.rates).any())

    def input_changed(self) -> None:
        if not isinstance(self.chosen, Dataset):
            self.form.offer("series", (), blank=False)
            return
        rates = self.chosen.rates
        likeliest_first = np.argsort(~is_administered(rates), kind="stable")
        self.form.offer("series", [rates.names[index] for index in likeliest_first], blank=False)

    def _follow_typing(self, name: str) -> None:
        shown = self.workspace.shown
        if name in _STRIKES and shown and shown.job.analysis == self.analysis.command:
            try:
                self.form.shown_value()
            except InputError as error:  # half typed, so no fault to mark in red
                self.message.say("warning", f"{error} {_STALE}")
            else:
                self.run_live()

    def refuse(self, error: InputError) -> None:
        shown = self.workspace.shown
        if shown and shown.job.analysis == self.analysis.command and self.analysis.command in _LIVE:
            error = InputError(f"{error} {_STALE}", setting=error.setting, suggestion=error.suggestion)
        super().refuse(error)

    def lead_from(self, run: Run) -> Lead | None:
        """After a curve model's scenarios comes a cap under it. After others, one on an administered rate."""
        for own in self.calibrations(ANALYSES["model-cap"]):
            if own.report.calibration is run.job.calibration:
                return Lead(self.invitation, "model-cap", own)
        used = {own.identity for own in run.job.datasets}
        rates = [own for own in self.workspace.project.datasets if own.history and is_administered(own.rates).any()]
        if same := [own for own in rates if own.identity in used]:
            return Lead(self.invitation, "cap", same[0])
        on_samples = run.job.calibration and any(own.source.origin for own in run.job.datasets)
        if on_samples and (sample := next((own for own in rates if own.source.origin), None)):  # their tour goes on
            return Lead("Cap the sample mortgage", "cap", sample)
        return None
