"""Drawing a chart description with pyqtgraph."""

import datetime
import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from ratesdesk.core import Chart, Column, Floats, Report, Table, Trace, colour_of, shorten
from ratesdesk.gui.charts._heatmap import HistoryMap, MatrixMap
from ratesdesk.gui.widgets import colour

_SMOOTH_POINTS = 6_000  # beyond this in one chart, wide antialiased pens are too slow
_DOWNSAMPLED_POINTS = 20_000
_SMALLEST_LOGGED = 1e-100
_TWO_LINES = 32  # pixels


def _numbers(column: Column, log: bool = False) -> Floats:
    """Where a column's values lie on an axis: dates in seconds, and text by position."""
    if column.kind in ("date", "text"):
        return (
            np.arange(len(column.values)) if column.kind == "text" else column.values.astype("datetime64[s]")
        ).astype(float)
    values = column.values.astype(float)
    return np.log10(np.maximum(values, _SMALLEST_LOGGED)) if log else values


def _across(table: Table, trace: Trace) -> Floats:
    """Text is placed from the trace's own first row, so that traces with the same labels line up."""
    x = _numbers(table[trace.x])[trace.span]
    return x - x[:1] if table[trace.x].kind == "text" else x


def _reach(trace: Trace) -> float:
    return 0.5 if trace.style in ("bars", "box", "whisker") else 0.0


def has_dates(report: Report, chart: Chart) -> bool:
    return bool(chart.heights) or any(report.table(trace.table)[trace.x].kind == "date" for trace in chart.traces)


def _brief(amount: float) -> str:
    """250k or 1.5m, where pyqtgraph would write 1.5e+06."""
    size, letter = next(own for own in ((1e9, "bn"), (1e6, "m"), (1e3, "k"), (0, "")) if abs(amount) >= own[0])
    return f"{amount / (size or 1):g}{letter}"


class _ValueAxis(pg.AxisItem):
    """Can label logarithms. pyqtgraph's own log mode draws nine grid lines a decade, which hide the data."""

    powers = False

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.powers:
            return [f"{10**value:.2g}" for value in values]
        if spacing >= 1 and max(map(abs, values), default=0) >= 10_000:
            return [_brief(value) for value in values]
        return super().tickStrings(values, scale, spacing)

    def generateDrawSpecs(self, painter: Any) -> Any:
        """A label that would touch the one before goes a line lower, if there is room there."""
        specs = super().generateDrawSpecs(painter)
        if specs is None or self.orientation != "bottom":
            return specs
        kept, edges, metrics = [], [-np.inf, -np.inf], painter.fontMetrics()
        for box, flags, text in sorted(specs[2], key=lambda own: own[0].center().x()):
            middle, half = box.center().x(), metrics.horizontalAdvance(text) / 2
            if (line := next((i for i, edge in enumerate(edges) if middle - half > edge + 3), None)) is not None:
                kept.append((box.translated(0, line * metrics.ascent()), flags, text))
                edges[line] = middle + half
        return *specs[:2], kept


class Plot(pg.PlotWidget):
    hovered = Signal(str)
    dragged = Signal(object)  # the date at which the chart's handle was let go

    def __init__(self, *, dates: bool) -> None:
        axes = {"left": _ValueAxis("left"), "bottom": pg.DateAxisItem(utcOffset=0) if dates else _ValueAxis("bottom")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.dates = dates
        self.handle: Any = None
        self.heatmap: HistoryMap | MatrixMap | None = None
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
            axis.setVisible(not chart.wide)
        # A second line of labels shares the room of the axis's title, so an axis with none needs its own.
        self.getAxis("bottom").setHeight(None if chart.x_label or chart.wide else _TWO_LINES)
        self.getAxis("left").setGrid(False if chart.heatmap else 255)
        self.getAxis("left").powers = chart.log_y
        if chart.y_names:
            self.getAxis("left").setTicks([list(enumerate(chart.y_names, start=1))])
        self.plotItem.invertY(False)
        self.heatmap = None
        if chart.heatmap:
            table = report.table(chart.heatmap)
            self.heatmap = (
                HistoryMap(self.plotItem, table, chart.heights) if chart.heights else MatrixMap(self.plotItem, table)
            )
        points = sum(len(report.table(trace.table)[trace.x].values[trace.span]) for trace in chart.traces)
        self.setAntialiasing(points < _SMOOTH_POINTS)
        for index, trace in enumerate(chart.traces):
            self._draw_trace(report.table(trace.table), trace, QColor(colour_of(chart, index)), points)
        self.handle = self._draw_handle(chart.handle.date) if chart.handle else None
        self._marker.setPen(colour("border"))
        self._marker.hide()
        self.plotItem.addItem(self._marker, ignoreBounds=True)
        self.plotItem.enableAutoRange()
        if chart.y_limits:
            self.setYRange(*chart.y_limits)

    def _draw_handle(self, date: datetime.date) -> Any:
        def let_go(line: Any) -> None:
            self.dragged.emit(np.datetime64(round(line.value() / 86_400), "D").item())

        pen, seconds = pg.mkPen("#1E9E7A", width=2), float(np.datetime64(date, "s").astype(int))
        words = {"label": "◂ drag ▸", "labelOpts": {"position": 0.95, "color": "#1E9E7A"}}
        line = pg.InfiniteLine(seconds, movable=True, pen=pen, hoverPen=pg.mkPen("#1E9E7A", width=4), **words)
        line.setCursor(Qt.CursorShape.SizeHorCursor)
        line.sigPositionChangeFinished.connect(let_go)
        self.plotItem.addItem(line, ignoreBounds=True)
        return line

    def _draw_trace(self, table: Table, trace: Trace, ink: QColor, points: int) -> None:
        x, y = _across(table, trace), _numbers(table[trace.y], self._chart.log_y)[trace.span]
        if table[trace.x].kind == "text":
            ticks = [(at, shorten(own, 14)) for at, own in zip(x, table[trace.x].values[trace.span], strict=True)]
            self.getAxis("bottom").setTicks([ticks if len(ticks) <= 16 else ticks[:: len(ticks) // 6]])
        elif trace.style == "bars" and table[trace.x].values.dtype.kind == "i" and len(x) <= 20:
            self.getAxis("bottom").setTicks([[(at, f"{at:g}") for at in x]])
        item: Any
        if trace.style == "band":
            ink.setAlpha(52 if QColor(colour("surface")).lightness() > 128 else 80)
            edges = pg.PlotCurveItem(x, y), pg.PlotCurveItem(x, _numbers(table[trace.upper or trace.y])[trace.span])
            item = pg.FillBetweenItem(*edges, brush=ink)
        elif self._chart.y_names:  # a grid of cells
            width = np.diff(np.unique(table[trace.x].values)).min(initial=1)
            item = pg.BarGraphItem(x=x, y=y, width=width, height=0.7, brush=ink, pen=ink)
        elif trace.style == "points":
            item = pg.ScatterPlotItem(
                x, y, size=8 if len(x) < 60 else 5, brush=ink, pen=colour("surface"), antialias=True
            )
        elif trace.style == "labels":
            font = QApplication.font()
            font.setPixelSize(11)
            for across, up, words in zip(x, y, table[trace.upper or trace.y].values[trace.span], strict=True):
                text = pg.TextItem(words, colour("text"), anchor=(0, 0.5), border=ink, fill=colour("surface"))
                text.setFont(font)
                text.setPos(across, up)
                self.plotItem.addItem(text, ignoreBounds=True)
            item = pg.ScatterPlotItem([0, x.max() + 1], [y.max() + 0.3, y.min() - 0.3], size=0, pen=None)  # the room
        elif trace.style in ("box", "whisker"):
            top, width = _numbers(table[trace.upper or trace.y])[trace.span], 0.5 if trace.style == "box" else 0.01
            item = pg.BarGraphItem(x=x, y0=y, y1=top, width=width, brush=ink, pen=ink)
        elif trace.style == "bars":
            item = pg.BarGraphItem(
                x=x, height=np.nan_to_num(y), width=0.7 * min(np.diff(x), default=1), brush=ink, pen=ink
            )
        else:
            if trace.style == "step":
                x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
            smooth, dashed = points < _SMOOTH_POINTS, trace.style == "dashed"
            width = (2 if len(self._chart.traces) < 6 and points < 1500 else 1.3) if smooth else 1
            width *= self.devicePixelRatioF() if smooth else 1  # pens count the screen's own pixels
            pen = pg.mkPen(ink, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
            item = pg.PlotDataItem(x, y, pen=pen, connect="finite", antialias=smooth)
            item.curve.setSegmentedLineMode("on" if width > 1 and not dashed else "off")
        self.plotItem.addItem(item)
        if len(x) > _DOWNSAMPLED_POINTS and isinstance(item, pg.PlotDataItem):
            item.setDownsampling(auto=True, method="peak")
            item.setClipToView(True)

    def readout(self, point: QPointF) -> str:
        """The values nearest to a point, given in the chart's own units."""
        if self.heatmap:
            return self.heatmap.readout(point)
        if self._chart.wide:
            return ""
        found, has_lines = [], any(trace.style != "points" for trace in self._chart.traces)
        for trace in self._chart.traces:
            table = self._report.table(trace.table)
            x = _across(table, trace)
            if (
                len(x)
                and x.min() - _reach(trace) <= point.x() <= x.max() + _reach(trace)
                and (trace.style != "points" or not has_lines)
            ):
                row = int(np.argmin(np.abs(x - point.x()))) + (trace.span.start or 0)
                if value := " to ".join(table[key].text(row) for key in (trace.y, trace.upper) if key):
                    away = abs(_numbers(table[trace.y], self._chart.log_y)[row] - point.y())
                    found.append((away, table[trace.x].text(row), f"{shorten(trace.label, 20)} {value}"))
        nearest = sorted(found)[:3]
        return f"{nearest[0][1]}:  " + "  ·  ".join(own[2] for own in found if own in nearest) if found else ""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        point = self.plotItem.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
        self._marker.setPos(point.x())
        self._marker.setVisible(not self._chart.heatmap and not self._chart.wide)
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
