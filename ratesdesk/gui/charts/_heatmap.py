"""Heat maps: a correlation matrix, or values by date and height."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtWidgets import QApplication

from ratesdesk.core import Table, shorten
from ratesdesk.gui.widgets import colour

_LABELLED_CELLS, _MOST_TICKS = 12, 16
_PIXELS_ACROSS, _PIXELS_UP = 1_200, 160
_LEVELS = ("#2B2F77", "#2F6FDE", "#2BB5A8", "#E8D44D", "#E07B26", "#B5243B")


def _key(inks: Sequence[str], low: float, high: float) -> str:
    steps = zip(inks, np.linspace(low, high, len(inks)), strict=True)
    return " &nbsp; ".join(
        f'<span style="color:{ink}">■</span>&nbsp;{value:z.{1 if high - low > 1 else 2}f}' for ink, value in steps
    )


class MatrixMap:
    def __init__(self, plot: pg.PlotItem, table: Table) -> None:
        self._names, *self._columns = table.columns
        values, inks = (
            np.array([own.values for own in self._columns], dtype=float),
            ("#E07B26", colour("surface"), "#2F6FDE"),
        )
        self.legend = _key(inks, -1, 1)
        plot.invertY(True)
        plot.addItem(pg.ImageItem(values, levels=(-1, 1), lut=pg.ColorMap(None, inks).getLookupTable(nPts=201)))
        for side, texts in (("bottom", [own.label for own in self._columns]), ("left", self._names.cells())):
            ticks = [(index + 0.5, shorten(text, 12)) for index, text in enumerate(texts)]
            plot.getAxis(side).setTicks([ticks[:: 1 + len(ticks) // _MOST_TICKS]])
        font = QApplication.font()
        font.setPixelSize(10)
        for (across, down), value in np.ndenumerate(values) if len(values) <= _LABELLED_CELLS else ():
            ink = "white" if abs(value) > 0.7 else colour("text")
            text = pg.TextItem(self._columns[across].text(down), ink, anchor=(0.5, 0.5))
            text.setFont(font)
            text.setPos(across + 0.5, down + 0.5)
            plot.addItem(text, ignoreBounds=True)

    def readout(self, point: QPointF) -> str:
        if not (0 <= point.x() < len(self._columns) and 0 <= point.y() < len(self._names.values)):
            return ""
        own, down = self._columns[int(point.x())], int(point.y())
        return f"{self._names.text(down)} and {own.label}: {own.text(down)}"


class HistoryMap:
    def __init__(self, plot: pg.PlotItem, table: Table, heights: Sequence[float]) -> None:
        self._dates, *self._columns = table.columns
        self._x, self._heights = self._dates.values.astype("datetime64[s]").astype(float), np.array(heights)
        # An image needs an even grid: take the row in force at each time, and interpolate between heights.
        rows = np.searchsorted(self._x, np.linspace(self._x[0], self._x[-1], _PIXELS_ACROSS), side="right") - 1
        values = np.array([own.values[rows] for own in self._columns]).T
        place = np.interp(np.linspace(0, heights[-1], _PIXELS_UP), heights, np.arange(len(heights)))
        image = values[:, place.astype(int)] * (1 - place % 1) + values[:, np.ceil(place).astype(int)] * (place % 1)
        low, high = np.nanpercentile(image, [0.5, 99.5]) if np.isfinite(image).any() else (0, 1)
        self.legend = _key(_LEVELS, low, high)
        item = pg.ImageItem(
            image, levels=(low, max(high, low + 1e-9)), lut=pg.ColorMap(None, _LEVELS).getLookupTable(nPts=255)
        )
        item.setRect(QRectF(self._x[0], 0, self._x[-1] - self._x[0], heights[-1]))
        plot.addItem(item)

    def readout(self, point: QPointF) -> str:
        row = int(np.argmin(np.abs(self._x - point.x())))
        own = self._columns[int(np.argmin(np.abs(self._heights - point.y())))]
        return f"{self._dates.text(row)}:  {own.label} {own.text(row)}" if own.text(row) else ""
