"""How a run is drawn in the Runs dock: its title, what it rests on, and a mark if it is out of date."""

from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ratesdesk.gui.widgets import colour

ROW = Qt.ItemDataRole.UserRole
_Index = QModelIndex | QPersistentModelIndex
_PADDING = 6
_WRAP = int(Qt.TextFlag.TextWordWrap)


class RunRow:
    """It is a plain object, because Qt would turn a tuple into a list."""

    def __init__(self, title: str, details: list[str], mark: str, *, earlier: bool) -> None:
        self.title = title
        self.details = details  # each on one line
        self.mark = mark
        self.earlier = earlier


class _Line(NamedTuple):
    text: str
    font: QFont
    ink: str
    height: int


class RunDelegate(QStyledItemDelegate):
    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def _lines(self, index: _Index) -> list[_Line]:
        row: RunRow = index.data(ROW)
        width = self._view.viewport().width() - 2 * _PADDING
        font = self._view.font()
        small = QFont(font)
        small.setPixelSize(12)
        bold = QFont(small)
        bold.setBold(True)
        metrics = QFontMetrics(small)
        title_height = QFontMetrics(font).boundingRect(QRect(0, 0, width, 0), _WRAP, row.title).height()
        lines = [_Line(row.title, font, "muted" if row.earlier else "text", title_height)]
        for detail in row.details:
            lines.append(
                _Line(metrics.elidedText(detail, Qt.TextElideMode.ElideMiddle, width), small, "muted", metrics.height())
            )
        if row.mark:
            lines.append(
                _Line(row.mark, small if row.earlier else bold, "muted" if row.earlier else "warning", metrics.height())
            )
        return lines

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        return QSize(1, sum(line.height for line in self._lines(index)) + 2 * _PADDING)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colour("tint")))
            painter.drawRoundedRect(option.rect, 5, 5)
        area = option.rect.adjusted(_PADDING, _PADDING, -_PADDING, 0)
        for line in self._lines(index):
            painter.setFont(line.font)
            painter.setPen(QColor(colour(line.ink)))
            painter.drawText(area, _WRAP, line.text)
            area.setTop(area.top() + line.height)
        painter.restore()
