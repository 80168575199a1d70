import numpy as np
from PySide6.QtGui import QColor, QImage

from ratesdesk.core._palette import colour_of


def pixels_near(widget, ink):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    rgb = np.array(image.constBits()).reshape(-1, 4)[:, :3].astype(int)
    return int((np.abs(rgb - QColor(ink).getRgb()[:3]).max(axis=1) < 40).sum())


def assert_drawn(desk, on_top=False):
    """Each line and set of points of each chart on show has left pixels of its own colour; or just the top one."""
    cards = [card for card in desk.view.cards if card.isVisible()]
    assert cards
    for card in cards:
        chart = next(own for own in desk.view.report.charts if own.title == card.plot.accessibleName())
        inks = [colour_of(chart, index) for index, own in enumerate(chart.traces) if own.style != "band"]
        inks = inks[-1:] if on_top else inks
        for ink in inks or ["#2F6FDE"]:
            assert pixels_near(card.plot, ink) > 20, (chart.title, ink)
