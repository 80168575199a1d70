"""The Curves dock: one date with a slider and ticks that act at once, the whole history, and union entry."""

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSlider, QWidget

from ratesdesk.core import Dataset, InputError
from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import STRETCH, label, row, stack

_ONE_DATE, _HISTORY = "curve", "curve-history"
_Check = Qt.CheckState


class CurvesPanel(AnalysisPanel):
    key, invitation = "curves", "Fit a curve"
    commands = (_ONE_DATE, _HISTORY, "convergence")
    own_controls = ("without",)

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Date")
        self._first, self._last = label(role="small", wrap=False), label(role="small", wrap=False)
        self.quotes = QListWidget()
        self.quotes.setObjectName("ticks")
        self.quotes.setAccessibleName("Quotes to fit")
        self.quotes.setToolTip("Untick a quote to leave it out of the fit.")
        self.quotes.setFlow(QListWidget.Flow.LeftToRight)
        self.quotes.setWrapping(True)
        self.quotes.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.quotes.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self._sliding = QWidget()
        stack(self.slider, row(self._first, STRETCH, self._last), on=self._sliding, spacing=0)
        self.extras.addWidget(self._sliding)
        self.extras.addWidget(self.quotes)

        self.slider.valueChanged.connect(self._slide)
        self.quotes.itemChanged.connect(self._tick)
        self.forms[_ONE_DATE].edited.connect(self._follow_form)
        self.input_changed()

    def suits(self, dataset: Dataset) -> bool:
        return bool(np.sum(dataset.rates.tenors > 0) > 1)

    def input_changed(self) -> None:
        command = self.analysis.command
        self._sliding.setVisible(command == _ONE_DATE and bool(self.inputs))
        self.quotes.setVisible(command in (_ONE_DATE, _HISTORY) and bool(self.inputs))
        rates = self.chosen.rates if self.inputs else None
        names = [name for name, years in zip(rates.names, rates.tenors, strict=True) if years > 0] if rates else []
        self.form.offer("series", names)
        if rates is None or command not in (_ONE_DATE, _HISTORY):
            return
        self._first.setText(str(rates.dates[0]))
        self._last.setText(str(rates.dates[-1]))
        if not rates.dates[0] <= self._date() <= rates.dates[-1]:
            self.form.set("date", None)  # it belonged to other data
        self.form.set("without", tuple(name for name in self.form.others["without"] if name in names))
        self._list_quotes(names)
        self._place_slider()

    def _list_quotes(self, names: list[str]) -> None:
        self.quotes.blockSignals(True)
        self.quotes.clear()
        width = min(max([32, *map(self.fontMetrics().horizontalAdvance, names)]) + 34, 135)
        for name in names:
            item = QListWidgetItem(name, self.quotes)
            item.setSizeHint(QSize(width, 23))
            item.setCheckState(_Check.Unchecked if name in self.form.others["without"] else _Check.Checked)
        self.quotes.blockSignals(False)
        self.quotes.setFixedHeight(6 + 23 * min(-(-len(names) // (272 // width)), 4))

    def _date(self) -> np.datetime64:
        try:
            return np.datetime64(self.form.value().date or self.chosen.rates.dates[-1])
        except InputError:
            return self.chosen.rates.dates[-1]

    def _place_slider(self) -> None:
        dates = self.chosen.rates.dates
        self.slider.blockSignals(True)
        self.slider.setRange(0, len(dates) - 1)
        self.slider.setPageStep(max(len(dates) // 20, 1))
        self.slider.setValue(int(np.searchsorted(dates, self._date(), side="right")) - 1)
        self.slider.blockSignals(False)
        self.slider.setEnabled(len(dates) > 1)

    def _slide(self, position: int) -> None:
        self.form.set("date", self.chosen.rates.dates[position].item())
        self._refit()

    def _tick(self) -> None:
        items = map(self.quotes.item, range(self.quotes.count()))
        self.form.set("without", tuple(item.text() for item in items if item.checkState() == _Check.Unchecked))
        self.keep(self.analysis.command)
        self._refit()

    def _follow_form(self) -> None:
        if self.inputs:
            self._place_slider()
            if (shown := self.workspace.shown) and shown.job.analysis == _ONE_DATE:
                self._refit()

    def _refit(self) -> None:
        if self.analysis.command == _ONE_DATE:
            self.run_live()
