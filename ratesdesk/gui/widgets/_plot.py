"""Drawing a chart description with pyqtgraph."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from ratesdesk.core._arrays import Floats
from ratesdesk.core._palette import colour_of
from ratesdesk.core._report import Chart, Column, Report, Table, Trace
from ratesdesk.core._words import shorten
from ratesdesk.gui._theme import colour

_SMOOTH_POINTS = 6_000  # beyond this in one chart, wide antialiased pens are too slow
_DOWNSAMPLED_POINTS = 20_000
_LABELLED_CELLS, _MOST_TICKS = 12, 16


def _numbers(column: Column) -> Floats:
    return column.values.astype("datetime64[s]").astype(float) if column.kind == "date" else column.values.astype(float)


def has_dates(report: Report, chart: Chart) -> bool:
    return any(report.table(trace.table)[trace.x].kind == "date" for trace in chart.traces)


class Plot(pg.PlotWidget):
    hovered = Signal(str)

    def __init__(self, *, dates: bool) -> None:
        axes = {"bottom": pg.DateAxisItem(utcOffset=0)} if dates else None
        super().__init__(axisItems=axes, enableMenu=False)
        self.dates = dates
        self._report, self._chart = Report("", ()), Chart("")
        self._marker = pg.InfiniteLine(angle=90)
        self.setToolTip("Drag to pan, Ctrl+wheel to zoom, double-click to reset.")
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(0, 4, 10, 0)
        self.getAxis("left").setTickDensity(1.8)
        font = QApplication.font()
        font.setPixelSize(11)
        for side in ("left", "bottom"):
            self.getAxis(side).setStyle(tickFont=font, maxTickLevel=0 if side == "left" else 1, tickAlpha=255)
            self.getAxis(side).enableAutoSIPrefix(False)

    def draw(self, report: Report, chart: Chart) -> None:
        self._report, self._chart = report, chart
        self.plotItem.clear()
        self.setBackground(colour("surface"))
        for side, text in (("bottom", chart.x_label), ("left", chart.y_label)):
            axis = self.getAxis(side)
            axis.setPen(colour("rule"))
            axis.setTextPen(colour("muted"))
            axis.setLabel(html.escape(text), color=colour("muted"), **{"font-size": "11px"})
            axis.showLabel(bool(text))
            axis.setTicks(None)
            axis.setZValue(-10)
        self.getAxis("left").setGrid(False if chart.heatmap else 255)
        self.plotItem.invertY(bool(chart.heatmap))
        if chart.heatmap:
            self._draw_heatmap(report.table(chart.heatmap))
        points = sum(len(report.table(trace.table)[trace.x].values[trace.span]) for trace in chart.traces)
        self.setAntialiasing(points < _SMOOTH_POINTS)
        for index, trace in enumerate(chart.traces):
            self._draw_trace(report.table(trace.table), trace, QColor(colour_of(chart, index)), points)
        self._marker.setPen(colour("border"))
        self._marker.hide()
        self.plotItem.addItem(self._marker, ignoreBounds=True)
        self.plotItem.enableAutoRange()

    def _draw_trace(self, table: Table, trace: Trace, ink: QColor, points: int) -> None:
        x, y = (_numbers(table[key])[trace.span] for key in (trace.x, trace.y))
        item: Any
        if trace.style == "band":
            ink.setAlpha(52)
            edges = pg.PlotCurveItem(x, y), pg.PlotCurveItem(x, _numbers(table[trace.upper or trace.y])[trace.span])
            item = pg.FillBetweenItem(*edges, brush=ink)
        elif trace.style == "points":
            item = pg.ScatterPlotItem(x, y, size=8, brush=ink, pen=colour("surface"), antialias=True)
        elif trace.style == "bars":
            item = pg.BarGraphItem(x=x, height=y, width=0.7 * np.diff(x).min(initial=1), brush=ink, pen=ink)
        else:
            if trace.style == "step":
                x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
            smooth, dashed = points < _SMOOTH_POINTS, trace.style == "dashed"
            width = (2 if len(self._chart.traces) < 6 and points < 1500 else 1.3) if smooth else 1
            pen = pg.mkPen(ink, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
            item = pg.PlotDataItem(x, y, pen=pen, connect="finite", antialias=smooth)
            item.curve.setSegmentedLineMode("on" if width > 1 and not dashed else "off")
        self.plotItem.addItem(item)
        if len(x) > _DOWNSAMPLED_POINTS and isinstance(item, pg.PlotDataItem):
            item.setDownsampling(auto=True, method="peak")
            item.setClipToView(True)

    def _draw_heatmap(self, table: Table) -> None:
        names, *columns = table.columns
        values = np.array([column.values for column in columns], dtype=float)
        scale = pg.ColorMap([0, 0.5, 1], ["#E07B26", colour("surface"), "#2F6FDE"])
        self.plotItem.addItem(pg.ImageItem(values, levels=(-1, 1), lut=scale.getLookupTable(nPts=201)))
        for side, texts in (("bottom", [column.label for column in columns]), ("left", names.cells())):
            ticks = [(index + 0.5, shorten(text, 12)) for index, text in enumerate(texts)]
            self.getAxis(side).setTicks([ticks[:: 1 + len(ticks) // _MOST_TICKS]])
        font = QApplication.font()
        font.setPixelSize(10)
        for (across, down), value in np.ndenumerate(values) if len(columns) <= _LABELLED_CELLS else ():
            text = pg.TextItem(
                columns[across].text(down), "white" if abs(value) > 0.7 else colour("text"), anchor=(0.5, 0.5)
            )
            text.setFont(font)
            text.setPos(across + 0.5, down + 0.5)
            self.plotItem.addItem(text, ignoreBounds=True)

    def readout(self, point: QPointF) -> str:
        """The values nearest to a point, given in the chart's own units."""
        if self._chart.heatmap:
            names, *columns = self._report.table(self._chart.heatmap).columns
            if not (0 <= point.x() < len(columns) and 0 <= point.y() < len(names.values)):
                return ""
            own, down = columns[int(point.x())], int(point.y())
            return f"{names.text(down)} and {own.label}: {own.text(down)}"
        found = []
        for trace in self._chart.traces:
            table = self._report.table(trace.table)
            x = _numbers(table[trace.x])[trace.span]
            if len(x) and x.min() <= point.x() <= x.max() and trace.style != "points":
                row = int(np.argmin(np.abs(x - point.x()))) + (trace.span.start or 0)
                if value := " to ".join(table[key].text(row) for key in (trace.y, trace.upper) if key):
                    away = abs(float(table[trace.y].values[row]) - point.y())
                    found.append((away, table[trace.x].text(row), f"{shorten(trace.label, 20)} {value}"))
        nearest = sorted(found)[:3]
        return f"{nearest[0][1]}:  " + "  ·  ".join(own[2] for own in found if own in nearest) if found else ""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        point = self.plotItem.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
        self._marker.setPos(point.x())
        self._marker.setVisible(not self._chart.heatmap)
        self.hovered.emit(self.readout(point))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._marker.hide()
        self.hovered.emit("")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.plotItem.enableAutoRange()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()  # so that the page scrolls
