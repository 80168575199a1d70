"""A dock that runs analyses: choose the input, fill in the form, press the button."""

from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ratesdesk.analyses._analysis import Analysis
from ratesdesk.analyses._data_notes import span
from ratesdesk.analyses._registry import ANALYSES
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._errors import InputError
from ratesdesk.core._import_options import ImportOptions
from ratesdesk.core._project import Job, Run
from ratesdesk.core._selection import Selection
from ratesdesk.core._settings import fields_of
from ratesdesk.core._words import count
from ratesdesk.gui._workspace import Workspace
from ratesdesk.gui.panels._panel import READING, Panel
from ratesdesk.gui.widgets._basics import STRETCH, Choice, button, label, scrolling, stack
from ratesdesk.gui.widgets._form import Form
from ratesdesk.gui.widgets._task_bar import TaskBar

_DATA_SETTINGS = {field.name for settings in (Selection, ImportOptions) for field in fields_of(settings)}


class AnalysisPanel(Panel):
    """A subclass names its `commands`, and overrides the hooks that it needs."""

    commands: tuple[str, ...]
    invitation: str  # on the button that leads here from another result
    input_heading = "Data"
    nothing_yet = "Open a rate history in the Data dock first."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.inputs: list[Any] = []
        self._newest: object = None
        self.method, self.source = Choice(), Choice()
        self.method.addItems([ANALYSES[command].title for command in self.commands])
        self.method.setAccessibleName("Analysis")
        self.source.setAccessibleName(self.input_heading)
        self._summary, self._about_input = label(role="muted"), label(role="small")
        self.forms = {command: Form(ANALYSES[command].settings) for command in self.commands}
        self.run_button = button("", self.run, "primary")
        self.task_bar = TaskBar(workspace.workers)
        self.extras = stack()
        body = QWidget()
        stack(
            self.method,
            self._summary,
            stack(label(self.input_heading, "heading"), self.source, self._about_input, spacing=4),
            label("Settings", "heading"),
            *self.forms.values(),
            self.extras,
            self.run_button,
            self.task_bar,
            self.message,
            STRETCH,
            on=body,
            spacing=10,
        ).setContentsMargins(12, 2, 12, 12)
        stack(scrolling(body, "panel"), on=self)
        self.method.setVisible(len(self.commands) > 1)

        self.method.activated.connect(self._show_analysis)
        self.source.activated.connect(self._show_input)
        for command, form in self.forms.items():
            form.edited.connect(partial(self._keep, command))
            form.submitted.connect(self.run_button.click)
        workspace.replaced.connect(self._load_forms)
        workspace.datasets_changed.connect(self.list_inputs)
        workspace.workers.changed.connect(self._show_state)
        self._show_analysis()

    @property
    def analysis(self) -> Analysis:
        return ANALYSES[self.commands[self.method.currentIndex()]]

    @property
    def form(self) -> Form[Any]:
        return self.forms[self.analysis.command]

    @property
    def chosen(self) -> Any:
        return self.inputs[self.source.currentIndex()] if self.inputs else None

    def suits(self, dataset: Dataset) -> bool:
        """Whether a rate history is the kind that this panel is meant for. Any may still be chosen."""
        return True

    def input_changed(self) -> None:
        """Called when another input is chosen, or the chosen one changes."""

    def list_inputs(self) -> None:
        """Follow the Data dock where its dataset suits; else keep the choice, or find one that does."""
        current, before = self.workspace.current, self.chosen
        self.inputs = [own for own in self.workspace.project.datasets if own.history is not None]
        kept = [own for own in self.inputs if before and own.identity == before.identity]
        fresh: list[Any] = [own for own in self.inputs if own is current and own is not self._newest]
        self._newest = current
        ranked = [own for own in (*fresh, *kept, *self.inputs) if self.suits(own)] + fresh + kept + self.inputs
        self.offer_inputs([own.name for own in self.inputs], ranked[0] if ranked else None, before)

    def offer_inputs(self, names: list[str], choice: object, before: object) -> None:
        self.source.fill(names, self.inputs.index(choice) if self.inputs else -1)
        if self.chosen is not before:
            self._show_input()

    def describe_input(self) -> str:
        return f"{count(len(self.chosen.rates.names), 'series', 'series')} · {span(self.chosen.rates)}"

    def job(self, settings: dict[str, Any]) -> Job:
        return Job(self.analysis.command, (self.chosen,), settings)

    def lead_from(self, run: Run) -> Any:
        """The input with which this panel would go on from a result, or None."""
        used = {own.identity for own in run.job.datasets}
        return next((own for own in self.inputs if own.identity in used and self.suits(own)), None)

    def follow(self, run: Run) -> None:
        if (lead := self.lead_from(run)) is not None:
            if lead is not self.chosen:
                self.source.setCurrentIndex(self.inputs.index(lead))
                self._show_input()
            self.run_button.click()

    def run(self, *, live: bool = False) -> None:
        self._clear_message()
        try:
            settings = self.form.value().to_plain()
        except InputError as error:
            self._refuse(error)
            return
        self.workspace.keep_form(self.analysis.command, settings)
        self.workspace.run(self.job(settings), self._refuse, live=live)

    def _refuse(self, error: InputError) -> None:
        if error.setting in _DATA_SETTINGS and error.setting not in self.form.fields:
            error = InputError(f"{error} That is set in the Data dock.")
        self.show_refusal(error, [self.form], self.run)

    def _clear_message(self) -> None:
        self.message.clear()
        self.form.mark()

    def _keep(self, command: str, *_: object) -> None:
        with suppress(InputError):  # it is explained when the user runs it
            self.workspace.keep_form(command, self.forms[command].value().to_plain())

    def _load_forms(self) -> None:
        for command, form in self.forms.items():
            with suppress(InputError):  # saved by a version with other settings: keep what is there
                form.load(ANALYSES[command].settings.from_plain(self.workspace.project.forms.get(command, {})))

    def _show_analysis(self) -> None:
        for form in self.forms.values():
            form.setVisible(form is self.form)
        self._summary.setText(self.analysis.summary)
        self.run_button.setText(self.analysis.action)
        self._show_input()

    def _show_input(self) -> None:
        self._clear_message()
        self._about_input.setText(self.describe_input() if self.inputs else self.nothing_yet)
        self.source.setEnabled(bool(self.inputs))
        if self.inputs:
            self.input_changed()
        self._show_state()

    def _show_state(self) -> None:
        tasks = self.workspace.workers.tasks
        # While data are being read again, a run would use the old ones.
        self.run_button.setEnabled(bool(self.inputs) and not any(own.startswith(READING) for own in tasks))
        self.task_bar.watch(tasks.get(self.analysis.command))
