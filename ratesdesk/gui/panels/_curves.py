"""The Curves dock, with a slider that runs through the history."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider

from ratesdesk.core._dataset import Dataset
from ratesdesk.core._errors import InputError
from ratesdesk.gui._workspace import Workspace
from ratesdesk.gui.panels._analysis import AnalysisPanel
from ratesdesk.gui.widgets._basics import STRETCH, label, row, stack


class CurvesPanel(AnalysisPanel):
    title, key, invitation = "Curves", "curves", "Fit a curve"
    commands = ("curve",)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._moved = False
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Date")
        self.slider.setEnabled(False)
        self._first, self._last = label(role="small", wrap=False), label(role="small", wrap=False)
        heading = label("Drag through the history", "heading")
        self.extras.addLayout(stack(heading, self.slider, row(self._first, STRETCH, self._last), spacing=2))
        self.slider.valueChanged.connect(self._slide)
        self.form.edited.connect(self._place_slider)
        workspace.workers.changed.connect(self._catch_up)

    def suits(self, dataset: Dataset) -> bool:
        return bool(np.sum(dataset.rates.tenors > 0) > 1)

    def input_changed(self) -> None:
        dates = self.chosen.rates.dates
        self._moved = False
        self._first.setText(str(dates[0]))
        self._last.setText(str(dates[-1]))
        if not dates[0] <= self._date() <= dates[-1]:
            self.form.set("date", None)  # it belonged to other data
        self._place_slider()

    def _date(self) -> np.datetime64:
        try:
            return np.datetime64(self.form.value().date or self.chosen.rates.dates[-1])
        except InputError:
            return self.chosen.rates.dates[-1]

    def _place_slider(self) -> None:
        if self.inputs:
            dates = self.chosen.rates.dates
            self.slider.blockSignals(True)
            self.slider.setRange(0, len(dates) - 1)
            self.slider.setPageStep(max(len(dates) // 20, 1))
            self.slider.setValue(int(np.searchsorted(dates, self._date(), side="right")) - 1)
            self.slider.blockSignals(False)
            self.slider.setEnabled(len(dates) > 1)

    def _slide(self, position: int) -> None:
        if self.inputs:
            self.form.set("date", self.chosen.rates.dates[position].item())
            self._moved = True
            self._catch_up()

    def _catch_up(self) -> None:
        """One fit at a time, for wherever the slider is by then: superseding each would show none."""
        if self._moved and self.inputs and self.analysis.command not in self.workspace.workers.tasks:
            self._moved = False
            self.run(live=True)
