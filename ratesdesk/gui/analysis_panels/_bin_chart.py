"""Bins as bars: the width is the count, and the height the bad rate. The cuts between them can be dragged."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from ratesdesk.core import Array, Floats, colour_at
from ratesdesk.gui.widgets import colour
from ratesdesk.quant.credit import UNSEEN, Bins, Counts, exact, range_count

_GAP = 0.015  # of all applicants, before each piece that is not a range
_HEADROOM = 1.45  # of the tallest bar, which leaves room for the labels of the cuts


class _Bars(NamedTuple):
    groups: Array  # each bar's bin
    widths: Floats
    right_edges: Floats


def _lay_out(bins: Bins, piece_counts: Counts) -> _Bars:
    """Text has a bar for each bin. A number has one for each range, in order, and then for each other filled piece."""
    if bins.categories is not None:
        groups = np.arange(len(bins))
        widths = piece_counts.grouped(bins.groups).total
        after_a_gap = groups > 0
    else:
        piece_groups = np.array(bins.groups)
        is_range = np.arange(len(piece_groups)) < range_count(bins)
        shown = (piece_groups != UNSEEN) & (is_range | (piece_counts.total > 0))
        groups = piece_groups[shown]
        widths = piece_counts.total[shown]
        after_a_gap = ~is_range[shown]
    gaps = np.where(after_a_gap, _GAP * widths.sum(), 0.0)
    return _Bars(groups=groups, widths=widths, right_edges=np.cumsum(widths + gaps))


class BinChart(pg.PlotWidget):
    dragged = Signal(int, float, bool)  # the cut, the weight of applicants under it, and whether it was let go

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.lines: list[Any] = []  # one for each cut
        self._bars_and_numbers: list[Any] = []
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

    def draw(self, bins: Bins, piece_counts: Counts, *, dragging: bool = False) -> None:
        """While a line is dragged, the lines and the axes stay as they are, so that it stays under the mouse."""
        bars = _lay_out(bins, piece_counts)
        bad_rates_pct = 100 * np.nan_to_num(piece_counts.grouped(bins.groups).bad_rates)
        self._draw_bars(bars, heights=bad_rates_pct[bars.groups])
        if dragging:
            for line, cut in zip(self.lines, bins.cuts, strict=True):
                line.label.setFormat(exact(cut))
            return
        for line in self.lines:
            self.removeItem(line)
        self.lines = [self._add_line(number, bars.right_edges[number], cut) for number, cut in enumerate(bins.cuts)]
        top = _HEADROOM * max(bad_rates_pct.max(), 1)
        self.setRange(xRange=(0, bars.right_edges[-1]), yRange=(0, top), padding=0.01)

    def _draw_bars(self, bars: _Bars, heights: Floats) -> None:
        for graphic in self._bars_and_numbers:
            self.removeItem(graphic)
        rectangles = pg.BarGraphItem(
            x0=bars.right_edges - bars.widths,
            x1=bars.right_edges,
            height=heights,
            brushes=[colour_at(int(group)) for group in bars.groups],
            pen=colour("surface"),
        )
        self._bars_and_numbers = [rectangles]
        for group, middle, height in zip(bars.groups, bars.right_edges - bars.widths / 2, heights, strict=True):
            number = pg.TextItem(str(group + 1), colour("text"), anchor=(0.5, 1))
            number.setPos(middle, height)
            self._bars_and_numbers.append(number)
        for graphic in self._bars_and_numbers:
            self.addItem(graphic)

    def _add_line(self, number: int, position: float, cut: float) -> Any:
        label_height = 0.96 - 0.08 * (number % 3)  # staggered, so that the labels of near cuts do not overlap
        line = pg.InfiniteLine(
            position,
            movable=True,
            label=exact(cut),
            labelOpts={"position": label_height, "color": colour("text"), "fill": colour("surface")},
            pen=pg.mkPen(colour("muted"), width=2),
            hoverPen=pg.mkPen(colour("text"), width=4),
        )
        line.setCursor(Qt.CursorShape.SizeHorCursor)
        line.setZValue(10)
        line.sigDragged.connect(partial(self._report_drag, number, False))
        line.sigPositionChangeFinished.connect(partial(self._report_drag, number, True))
        self.addItem(line, ignoreBounds=True)
        return line

    def _report_drag(self, number: int, let_go: bool, line: Any) -> None:
        self.dragged.emit(number, float(line.value()), let_go)
