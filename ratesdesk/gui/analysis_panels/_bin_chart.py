"""Bins as bars: the width is the count, and the height the bad rate. The cuts between them can be dragged."""

from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from ratesdesk.core import colour_at
from ratesdesk.gui.widgets import colour
from ratesdesk.quant.credit import UNSEEN, Bins, Counts, exact

_GAP = 0.015  # of all applicants, before each piece that is not a range


class BinChart(pg.PlotWidget):
    dragged = Signal(int, float, bool)  # the cut, the weight of applicants under it, and whether it was let go

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.lines: list[Any] = []
        self._bars: list[Any] = []
        self.setBackground(colour("surface"))
        self.setMouseEnabled(False, False)
        self.setAccessibleName("Bins")
        self.setMinimumHeight(200)
        self.plotItem.hideButtons()
        for side, text in (("bottom", "Applicants"), ("left", "Bad rate (%)")):
            axis = self.getAxis(side)
            axis.setPen(colour("rule"))
            axis.setTextPen(colour("muted"))
            axis.setLabel(text, color=colour("muted"))
            axis.enableAutoSIPrefix(False)

    def draw(self, bins: Bins, pieces: Counts, *, dragging: bool = False) -> None:
        for item in (*self._bars, *(() if dragging else self.lines)):
            self.removeItem(item)
        groups, widths, ranges = np.array(bins.groups), pieces.total, (len(bins.cuts) + 1) * (bins.categories is None)
        rates = 100 * np.nan_to_num(pieces.grouped(bins.groups).bad_rates)
        if ranges:  # the ranges in order, and then the rest
            shown = np.flatnonzero((groups != UNSEEN) & ((widths > 0) | (np.arange(len(groups)) < ranges)))
            groups, widths, gaps = groups[shown], widths[shown], (shown >= ranges) * _GAP * widths.sum()
        else:
            groups, widths = np.arange(len(bins)), pieces.grouped(bins.groups).total
            gaps = (groups > 0) * _GAP * widths.sum()
        ends, brushes = np.cumsum(widths + gaps), [colour_at(int(own)) for own in groups]
        self._bars = [
            pg.BarGraphItem(x0=ends - widths, x1=ends, height=rates[groups], brushes=brushes, pen=colour("surface"))
        ]
        for middle, own in zip(ends - widths / 2, groups, strict=True):
            self._bars.append(pg.TextItem(str(own + 1), colour("text"), anchor=(0.5, 1)))
            self._bars[-1].setPos(middle, rates[own])
        for item in self._bars:
            self.addItem(item)
        if dragging:
            for line, cut in zip(self.lines, bins.cuts, strict=True):
                line.label.setFormat(exact(cut))
            return
        self.lines = [self._line(number, ends[number], exact(cut)) for number, cut in enumerate(bins.cuts)]
        self.setRange(xRange=(0, ends[-1]), yRange=(0, 1.45 * max(rates.max(), 1)), padding=0.01)

    def _line(self, number: int, at: float, text: str) -> Any:
        words = {"position": 0.96 - 0.08 * (number % 3), "color": colour("text"), "fill": colour("surface")}
        pens = {"pen": pg.mkPen(colour("muted"), width=2), "hoverPen": pg.mkPen(colour("text"), width=4)}
        line = pg.InfiniteLine(at, movable=True, label=text, labelOpts=words, **pens)
        line.setCursor(Qt.CursorShape.SizeHorCursor)
        line.setZValue(10)
        line.sigDragged.connect(partial(self._report, number, False))
        line.sigPositionChangeFinished.connect(partial(self._report, number, True))
        self.addItem(line, ignoreBounds=True)
        return line

    def _report(self, number: int, done: bool, line: Any) -> None:
        self.dragged.emit(number, float(line.value()), done)
