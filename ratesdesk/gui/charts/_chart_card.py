"""A chart with its title, legend and read-out, which can be copied or saved as an image."""

import html
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QFrame, QSizePolicy, QToolButton

from ratesdesk.core import Chart, InputError, Report, colour_of, shorten
from ratesdesk.files.disk import atomic_write
from ratesdesk.gui.charts._plot import Plot, has_dates
from ratesdesk.gui.widgets import Choice, choose_target, colour, icon, label, row, stack

_SYMBOLS = {"points": "●", "band": "■", "bars": "■", "box": "■", "whisker": "│", "dashed": "╍"}
_PLOT_HEIGHT, _DRAWING_HEIGHT = 270, 380


class ChartCard(QFrame):
    refused = Signal(object)
    date_chosen = Signal(str, str, object)  # a command, its setting, and the date for it

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.plot: Plot | None = None
        self.chooser, self._title = Choice(), label(role="heading")
        self._legend, self._readout = label(role="small"), label(role="small", wrap=False)
        self._caption = label(role="small")
        self._legend.setTextFormat(Qt.TextFormat.RichText)
        self._readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.chooser.setAccessibleName("Chart shown")
        self.chooser.setMaximumWidth(260)
        self._picked = ""  # by the user; it stays on show as results change
        self.chooser.activated.connect(self._pick)
        self._tools = []
        for name, tip, act in (("copy", "Copy as an image", self.copy), ("save", "Save as an image", self._save)):
            tool = QToolButton()
            tool.setIcon(icon(name))
            tool.setToolTip(tip)
            tool.setAccessibleName(tip)
            tool.clicked.connect(act)
            self._tools.append(tool)
        header = row(self._title, self.chooser, None, *self._tools, spacing=2)
        header.setStretch(0, 20)
        header.setStretch(1, 20)
        self._layout = stack(header, self._legend, self._readout, self._caption, None, on=self, margin=10, spacing=2)
        self._report = Report("", ())
        self._charts: list[Chart] = []

    def present(self, report: Report, charts: list[Chart]) -> None:
        """One chart, or a group of them to choose from."""
        self._report, self._charts = report, charts
        titles = [shorten(chart.title, 70) for chart in charts]
        self.chooser.fill(titles, titles.index(self._picked) if self._picked in titles else 0)
        self._show_controls(True)
        self._draw()

    def _show_controls(self, shown: bool) -> None:
        self.chooser.setVisible(shown and len(self._charts) > 1)
        self._title.setVisible(self.chooser.isHidden())
        for tool in self._tools:
            tool.setVisible(shown)

    def _pass_on(self, date: object) -> None:
        if handle := self._charts[self.chooser.currentIndex()].handle:
            self.date_chosen.emit(handle.command, handle.setting, date)

    def _pick(self) -> None:
        self._picked = self.chooser.currentText()
        self._draw()

    def _draw(self) -> None:
        chart = self._charts[self.chooser.currentIndex()]
        dates = has_dates(self._report, chart)
        if self.plot is None or self.plot.dates != dates:
            if self.plot is not None:
                self.plot.hide()
                self.plot.deleteLater()
            self.plot = Plot(dates=dates)
            self.plot.dragged.connect(self._pass_on)
            self.plot.hovered.connect(self._readout.setText)
            self._layout.insertWidget(2, self.plot)
        self.plot.setFixedHeight(_DRAWING_HEIGHT if chart.wide else _PLOT_HEIGHT)
        self._legend.setVisible(not chart.wide)
        self._title.setText(chart.title)
        self.plot.setAccessibleName(chart.title)
        self.plot.draw(self._report, chart)
        entries = [_entry(chart, index) for index in range(len(chart.traces))]
        self._legend.setText(self.plot.heatmap.legend if self.plot.heatmap else " &nbsp; ".join(entries))
        self._caption.setText(chart.caption)
        self._caption.setVisible(bool(chart.caption))

    def image(self) -> QImage:
        """At twice the size on screen, with the title in place of the controls."""
        self._show_controls(False)
        self._layout.activate()
        image = QImage(self.size() * 2, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(2)
        image.fill(colour("surface"))
        self.render(image, QPoint())
        self._show_controls(True)
        return image

    def copy(self) -> None:
        QApplication.clipboard().setImage(self.image())

    def _save(self) -> None:
        if path := choose_target(self, "Save chart", Path.home() / "chart.png", "PNG image"):
            buffer = QBuffer()
            self.image().save(buffer, "PNG")  # type: ignore[call-overload]
            try:
                with atomic_write(path) as stream:
                    stream.write(buffer.data().data())
            except InputError as error:
                self.refused.emit(error)


def _entry(chart: Chart, index: int) -> str:
    trace, ink = chart.traces[index], colour_of(chart, index)
    if trace.style == "band":  # bands lie on top of each other, so each is darker than the last
        depth = sum(own.style == "band" and own.colour == trace.colour for own in chart.traces[: index + 1])
        ink = f"#{min(90 * depth, 255):02X}{ink[1:]}"
    name = html.escape(shorten(trace.label))
    return f'<nobr><span style="color:{ink}">{_SYMBOLS.get(trace.style, "━")}</span>&nbsp;{name}</nobr>'
