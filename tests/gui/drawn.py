"""Checks that charts have really been painted: Qt releases have blanked pyqtgraph's plots."""

import numpy as np
from PySide6.QtGui import QColor, QImage

from ratesdesk.core import colour_of

HEATMAP_BLUE = "#2F6FDE"


def pixels_of(widget):
    """Returns the red, green and blue of the widget's pixels, a row for each of the three."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(-1, 4)[:, :3].T.astype(np.int16, order="C")


def count_near(pixels, ink):
    wanted = np.array(QColor(ink).getRgb()[:3], dtype=np.int16)
    return int((np.abs(pixels - wanted[:, None]).max(axis=0) < 40).sum())


def assert_drawn(desk, on_top=False):
    """Each line and set of points of each chart on show has left pixels of its own colour; or just the top one."""
    cards = [card for card in desk.view.cards if card.isVisible()]
    assert cards
    for card in cards:
        chart = next(chart for chart in desk.view.report.charts if chart.title == card.plot.accessibleName())
        inks = [colour_of(chart, index) for index, trace in enumerate(chart.traces) if trace.style != "band"]
        if on_top:
            inks = inks[-1:]
        pixels = pixels_of(card.plot)
        for ink in inks or [HEATMAP_BLUE]:
            assert count_near(pixels, ink) > 20, (chart.title, ink)
