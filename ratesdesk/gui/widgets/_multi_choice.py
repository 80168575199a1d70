"""A field in which several values can be ticked."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy

_ARROW_AND_PADDING = 38  # pixels


class MultiChoice(QPushButton):
    """A button that lists the ticked values, or shows `blank` while there are none, and opens a menu of them all."""

    edited = Signal()  # by the user, not by `set` or `offer`

    def __init__(self, blank: str) -> None:
        super().__init__()
        self._blank = blank
        self._menu = QMenu(self)
        self._menu.triggered.connect(self._toggle)
        self.setMenu(self._menu)
        self.setProperty("role", "field")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._choices: Mapping[str, str] = {}
        self.values: tuple[str, ...] = ()

    def offer(self, choices: Mapping[str, str]) -> None:
        """Fills the menu from a mapping of values to labels. Ticked values that are no longer offered are dropped."""
        if list(choices.items()) != list(self._choices.items()):
            self._menu.clear()
            for value, text in choices.items():
                action = self._menu.addAction(text.replace("&", "&&"))
                action.setCheckable(True)
                action.setData(value)
        self._choices = dict(choices)
        self.setEnabled(bool(choices))
        self.set([value for value in self.values if value in choices])

    def set(self, values: Sequence[str]) -> None:
        self.values = tuple(values)
        for action in self._menu.actions():
            action.setChecked(action.data() in values)
        text = ", ".join(self._choices.get(value, value) for value in values) or self._blank
        shown = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - _ARROW_AND_PADDING)
        self.setText("  " + shown.replace("&", "&&"))  # Qt drops the left padding of a button with a menu

    def _toggle(self, _: QAction) -> None:
        self.set([action.data() for action in self._menu.actions() if action.isChecked()])
        self.edited.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set(self.values)  # to cut the text to the new width
