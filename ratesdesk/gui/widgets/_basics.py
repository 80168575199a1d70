"""Labels, buttons and layouts in the house style. Text is plain, so users' names are never markup."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QVBoxLayout,
    QWidget,
)

STRETCH = None
_Item = QWidget | QLayout | None


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    own = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    own.setText(text)
    own.setProperty("role", role)
    if wrap:  # a long name with no spaces must not widen the window
        own.setMinimumWidth(1)
    return own


def button(text: str, act: Callable[[], object] | None = None, role: str = "", tip: str = "") -> QPushButton:
    own = QPushButton(text.replace("&", "&&"))
    own.setProperty("role", role)
    own.setToolTip(tooltip(tip))
    own.setAutoDefault(True)  # so that Enter presses it
    if role == "link":
        own.setCursor(Qt.CursorShape.PointingHandCursor)
    if act:
        own.clicked.connect(lambda: act())
    return own


def frame(role: str = "card") -> QFrame:
    own = QFrame()
    own.setProperty("role", role)
    return own


def tooltip(text: str) -> str:
    """Tooltips are always rich text."""
    return f"<p>{html.escape(text)}</p>" if text else ""


class Entry(QLineEdit):
    """Leaves Ctrl+E to Export. On X11, a field would take it for "end of line"."""

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.key() == Qt.Key.Key_E
            and event.modifiers() == Qt.KeyboardModifier.ControlModifier
        ):
            return False
        return super().event(event)


class Choice(QComboBox):
    """A combo box that fits a narrow dock, and that scrolling past does not change."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def fill(self, texts: list[str], index: int) -> None:
        if texts != [self.itemText(own) for own in range(self.count())]:
            self.clear()
            self.addItems(texts)
        self.setCurrentIndex(index)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt would cut a long name off, with no sign that there is more."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        elide = self.fontMetrics().elidedText
        option.currentText = elide(self.currentText(), Qt.TextElideMode.ElideRight, self.width() - 34)
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 700))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def _fill(layout: QBoxLayout, items: tuple[_Item, ...], on: QWidget | None, margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    if on:
        on.setLayout(layout)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def stack(*items: _Item, on: QWidget | None = None, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    return _fill(QVBoxLayout(), items, on, margin, spacing)


def row(*items: _Item, on: QWidget | None = None, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    return _fill(QHBoxLayout(), items, on, margin, spacing)


def scrolling(body: QWidget, name: str) -> QScrollArea:
    """`name` is "page" or "panel", which the style sheet colours."""
    area = QScrollArea(widgetResizable=True)
    area.setObjectName(name)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    body.setObjectName(f"{name}Body")
    area.setWidget(body)
    return area


def empty(layout: QLayout) -> None:
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


def commit_typing() -> None:
    """Finish the edit in the focused field, as leaving it would."""
    if isinstance(editor := QApplication.focusWidget(), QLineEdit) and editor.isModified():
        editor.editingFinished.emit()


def restyle(widget: QWidget, name: str, value: str) -> None:
    """Set a property that the style sheet selects on."""
    if (widget.property(name) or "") != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
