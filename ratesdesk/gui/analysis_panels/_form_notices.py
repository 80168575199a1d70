"""What a dock says of its form: that it has moved on from its result, or is a what-if on an earlier run."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ratesdesk.core import Run, listing
from ratesdesk.gui.widgets import STRETCH, Message, button, label, row, stack


class MovedOn(QWidget):
    """Shown where the form would no longer give the result beside it."""

    def __init__(self, recall: Callable[[], None]) -> None:
        super().__init__()
        self.label = label(role="muted")
        self.recall_button = button("Go back to its settings", recall, "link")
        stack(self.label, row(self.recall_button, STRETCH), on=self, spacing=0)
        self.hide()

    def show_changes(self, labels: list[str]) -> None:
        self.label.setText(f"The result on show differs from this form in: {listing(labels, 4)}.")
        self.setVisible(bool(labels))


class WhatIf(Message):
    """Shown from Duplicate and change until the user is done with it."""

    compare_requested = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.original: Run | None = None

    def begin(self, original: Run) -> None:
        self.original = original
        text = f"This is a copy of run {original.number}. Change what you like, and run it. The original is kept."
        self.say("info", text, {"Done": self.end})

    def show_result(self, result: Run) -> None:
        if original := self.original:
            actions = {"Compare them": lambda: self.compare_requested.emit(original, result), "Done": self.end}
            self.say("info", f"Run {result.number} is a what-if on run {original.number}.", actions)

    def end(self) -> None:
        self.original = None
        self.clear()
