"""What a dock says of its form: how it stands to its result, to other data, and to the runs that it rests on."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ratesdesk.analyses.common import Analysis
from ratesdesk.core import Dataset, Field, Run, listing
from ratesdesk.gui.state import Workspace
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


class Carried(Message):
    """Shown where the form holds facts about another table, such as its date."""

    def __init__(self, clear_fields: Callable[[], None]) -> None:
        super().__init__()
        self._clear_fields = clear_fields

    def show_fields(self, fields: Sequence[Field]) -> None:
        text = f"Kept from other data: {listing(field.label for field in fields)}. Check before you run."
        if not fields:
            self.clear()
        elif text != self.text:  # its button must outlive the click that ends an edit
            self.say("warning", text, {"Clear": self._clear_fields})


class StaleInputs(Message):
    """Shown where a chosen run is not on the data that the Data dock now shows."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def show_for(self, analysis: Analysis, inputs: Mapping[str, Sequence[Dataset | Run]]) -> None:
        for needed in analysis.inputs:
            for item in inputs.get(needed.name, ()):
                if isinstance(item, Run) and (advice := self._advice_on(item)):
                    self.say("warning", f"The data have changed since this {needed.kind}. {advice}")
                    return
        self.clear()

    def _advice_on(self, run: Run) -> str:
        project = self._workspace.project
        if project.latest_of(run).id != run.id:
            return f"It has been redone as run {project.latest_of(run).number}."
        if run.id in self._workspace.out_of_date:
            return "Update all redoes it."
        for used in run.job.datasets:
            now = project.dataset_like(used.identity)
            if now and now.history and used.history and now.rates.digest != used.rates.digest:
                return "Other series or dates are chosen now. Run it again to use them."
        return ""


class WhatIf(Message):
    """Shown from Duplicate and change until the user is done with it."""

    compare_requested = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.original: Run | None = None

    def begin(self, original: Run, not_copied: list[str]) -> None:
        """`not_copied` has the label of whatever the dock cannot hold as that run had it."""
        self.original = original
        text = f"This is a copy of run {original.number}. Change what you like, and run it. The original is kept."
        if not_copied:
            text += f" These could not be copied as they were: {listing(not_copied)}."
        self.say("warning" if not_copied else "info", text, {"Done": self.end})

    def show_result(self, result: Run) -> None:
        if original := self.original:
            actions = {"Compare them": lambda: self.compare_requested.emit(original, result), "Done": self.end}
            self.say("info", f"Run {result.number} is a what-if on run {original.number}.", actions)

    def end(self) -> None:
        self.original = None
        self.clear()
