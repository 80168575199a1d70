"""The Caps dock."""

from typing import ClassVar

import numpy as np
from PySide6.QtWidgets import QWidget

from ratesdesk.analyses import CAPS
from ratesdesk.analyses.common import is_administered
from ratesdesk.core import InputError
from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel
from ratesdesk.gui.state import Workspace

_LIVE = ("cap", "market-cap")  # their results follow these fields as the user types:
_STRIKES = ("above", "below", "strike", "floor_strike", "budget", "volatility", "normal_volatility")
_STALE = "The result on show is for the earlier terms."


class CapsPanel(AnalysisPanel):
    key = "caps"
    commands = tuple(analysis.command for analysis in CAPS)
    invitations: ClassVar = dict.fromkeys(("cap", "model-cap", "market-cap"), "Price a cap")
    table_samples = ("book", "mortgage")

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        for command in _LIVE:
            self.forms[command].typed.connect(self._follow_typing)

    def input_changed(self) -> None:
        names: list[str] = []
        if dataset := self.pickers.dataset("rates") or self.pickers.dataset("curve"):
            likeliest_first = np.argsort(~is_administered(dataset.rates), kind="stable")
            names = [dataset.rates.names[index] for index in likeliest_first]
        self.form.offer("series", names, blank=False)

    def _shows_its_result(self) -> bool:
        shown = self.workspace.shown
        return shown is not None and shown.job.analysis == self.analysis.command

    def _follow_typing(self, name: str) -> None:
        if name in _STRIKES and self._shows_its_result():
            try:
                self.form.shown_value()
            except InputError as error:  # half typed, so no fault to mark in red
                self.message.say("warning", f"{error} {_STALE}")
            else:
                self.run_live()

    def refuse(self, error: InputError) -> None:
        if self._shows_its_result() and self.analysis.command in _LIVE:
            error = InputError(f"{error} {_STALE}", setting=error.setting, suggestion=error.suggestion)
        super().refuse(error)
