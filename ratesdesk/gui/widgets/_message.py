"""A refusal or a warning, shown in place, with buttons for what can be done about it."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from ratesdesk.core import InputError
from ratesdesk.gui.widgets._basics import STRETCH, button, clear_layout, label, restyle, row, stack


class Message(QFrame):
    def __init__(self, *, dismissable: bool = False) -> None:
        super().__init__()
        self._dismissable = dismissable
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._buttons = row(spacing=16)
        stack(self._label, row(self._buttons, STRETCH), on=self, margin=8, spacing=0)
        self.hide()

    @property
    def text(self) -> str:
        return self._label.text()

    def say(self, level: str, text: str, actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        restyle(self, "role", level)
        self._label.setText(text)
        clear_layout(self._buttons)
        for words, act in {**(actions or {}), **({"Dismiss": self.clear} if self._dismissable else {})}.items():
            self._buttons.addWidget(button(words, act, "link"))
        self.show()

    def refuse(self, error: InputError) -> None:
        self.say("error", str(error))

    def clear(self) -> None:
        self._label.clear()
        self.hide()
