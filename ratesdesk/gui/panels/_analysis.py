"""A dock that runs analyses: choose the input, fill in the form, press the button."""

from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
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
    own_controls: tuple[str, ...] = ()  # settings that the subclass shows in its own way
    input_heading = ""  # where the input is not a dataset
    nothing_yet = "Open a rate history in the Data dock first."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.inputs: list[Any] = []
        self._newest: object = None
        self.second_picked = ""  # the second input, once the user has chosen it
        self.method, self.source, self.second = Choice(), Choice(), Choice()
        self._headings = label(role="heading"), label(role="heading")
        self.method.addItems([ANALYSES[command].title for command in self.commands])
        self.method.setAccessibleName("Analysis")
        self._summary, self._about_input = label(role="muted"), label(role="small")
        self.forms = {command: Form(ANALYSES[command].settings, without=self.own_controls) for command in self.commands}
        self.run_button = button("", self.run, "primary")
        self.task_bar = TaskBar(workspace.workers)
        self.extras, self.afterwards = stack(), stack()
        body = QWidget()
        stack(
            self.method,
            self._summary,
            stack(self._headings[0], self.source, self._about_input, self._headings[1], self.second, spacing=4),
            *self.forms.values(),
            self.extras,
            self.run_button,
            self.task_bar,
            self.message,
            self.afterwards,
            STRETCH,
            on=body,
            spacing=10,
        ).setContentsMargins(12, 2, 12, 12)
        self._area = scrolling(body, "panel")
        stack(self._area, on=self)
        self.method.setVisible(len(self.commands) > 1)

        self.method.activated.connect(self._show_analysis)
        self.source.activated.connect(self._choose)
        self.second.activated.connect(self._choose_second)
        for command, form in self.forms.items():
            form.edited.connect(partial(self.keep, command))
            form.submitted.connect(self.run_button.click)
        workspace.loaded.connect(self.restore_inputs)
        workspace.datasets_changed.connect(self.list_inputs)
        workspace.workers.changed.connect(self._show_state)
        self._lay_out()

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
        """Called when the analysis or the input changes. There may be no input."""

    def name_of(self, own: Any) -> object:
        """How a project remembers that an input was chosen."""
        return list(own.identity)

    def list_inputs(self) -> None:
        """Follow the Data dock where its dataset suits; else keep the choice, or find one that does."""
        current, before = self.workspace.current, self.chosen
        self.inputs = [own for own in self.workspace.project.datasets if own.history is not None]
        kept = [own for own in self.inputs if before and own.identity == before.identity]
        fresh: list[Any] = [own for own in self.inputs if own is current and own is not self._newest]
        self._newest = current
        ranked = [own for own in (*fresh, *kept, *self.inputs) if self.suits(own)] + fresh + kept + self.inputs
        self.source.fill([own.name for own in self.inputs], self.inputs.index(ranked[0]) if ranked else -1)
        others = sorted(
            (own for own in reversed(self.inputs) if own is not self.chosen),
            key=lambda own: (own.name != self.second_picked, own.source != self.chosen.source, not self.suits(own)),
        )
        self.second.fill([own.name for own in self.inputs], self.inputs.index(others[0]) if others else -1)
        self.after_listing(before)

    def after_listing(self, before: object) -> None:
        if self.chosen is not before:
            self._show_input()
        else:
            self.input_changed()

    def restore_inputs(self) -> None:
        """Choose what was chosen when the project was saved, and then fill in the forms, which depend on it."""
        names = [self.name_of(own) for own in self.inputs]
        for box, saved in zip(
            (self.source, self.second), self.workspace.project.inputs.get(self.key, ()), strict=False
        ):
            if saved in names:
                box.setCurrentIndex(names.index(saved))
        for command, form in self.forms.items():
            with suppress(InputError):  # saved by a version with other settings: keep what is there
                form.load(ANALYSES[command].settings.from_plain(self.workspace.project.forms.get(command, {})))
        self._show_input()

    def choose_analysis(self, command: str) -> None:
        self.method.setCurrentIndex(self.commands.index(command))
        self._show_analysis()

    def choose_input(self, own: Any) -> None:
        if own in self.inputs and own is not self.chosen:
            self.source.setCurrentIndex(self.inputs.index(own))
            self._choose()

    def _choose(self) -> None:
        if self.second.currentIndex() == self.source.currentIndex() and not self.second_picked:
            self.second.setCurrentIndex((self.source.currentIndex() + 1) % len(self.inputs))
        self._show_input()
        self._keep_inputs()

    def _choose_second(self) -> None:
        self.second_picked = self.second.currentText()
        self._choose()

    def _used(self) -> list[Any]:
        boxes = (self.source, self.second)[: 1 if self.input_heading else len(self.analysis.inputs)]
        return [self.inputs[box.currentIndex()] for box in boxes if box.currentIndex() >= 0]

    def _keep_inputs(self) -> None:
        self.workspace.keep_input(self.key, [self.name_of(own) for own in self._used()])

    def describe_input(self) -> str:
        return f"{count(len(self.chosen.rates.names), 'series', 'series')} · {span(self.chosen.rates)}"

    def job(self, settings: dict[str, Any]) -> Job:
        needless = self.analysis.data_unless and settings[self.analysis.data_unless] is not None
        return Job(self.analysis.command, () if needless else tuple(self._used()), settings)

    def lead_from(self, run: Run) -> Any:
        """The input with which this panel would go on from a result, or None."""
        used = {own.identity for own in run.job.datasets}
        return next((own for own in self.inputs if own.identity in used and self.suits(own)), None)

    def follow(self, run: Run) -> None:
        if (lead := self.lead_from(run)) is not None:
            self.choose_analysis(self.commands[0])
            self.choose_input(lead)
            self.run_button.click()

    def go_on_from(self, run: Run, command: str, changes: dict[str, Any]) -> None:
        """Run a command on the data of a result, with the settings that the two share."""
        self.choose_analysis(command)
        self.choose_input(self.workspace.dataset_like(run.job.datasets[0].identity))
        kept = self.workspace.project.forms.get(command, {})
        shared = {field.name for field in fields_of(self.analysis.settings)}
        settings = kept | {name: own for name, own in run.job.settings.items() if name in shared} | changes
        self.form.load(self.analysis.settings.from_plain(settings))
        self.input_changed()
        self.keep(command)
        self.workspace.run(Job(command, run.job.datasets, settings), self.refuse)

    def run(self, *, live: bool = False) -> None:
        self._clear_message()
        try:
            settings = self.form.value().to_plain()
            job = self.job(settings)
            if job.calibration is None and self.workspace.unapplied in job.datasets:
                raise InputError("The Data dock shows choices that could not be applied. Correct or undo them first.")
        except InputError as error:
            self.refuse(error)
            return
        self.workspace.keep_form(self.analysis.command, settings)
        self._keep_inputs()
        self.workspace.run(job, self.refuse, live=live)

    def refuse(self, error: InputError) -> None:
        if error.setting in _DATA_SETTINGS and error.setting not in self.form.fields:
            error = InputError(f"{error} That is set in the Data dock.")
        self.show_refusal(error, [self.form], self.run)
        QTimer.singleShot(30, self, lambda: self._area.ensureWidgetVisible(self.message))  # once it is laid out

    def _clear_message(self) -> None:
        self.message.clear()
        self.form.mark()

    def keep(self, command: str, *_: object) -> None:
        with suppress(InputError):  # it is explained when the user runs it
            self.workspace.keep_form(command, self.forms[command].value().to_plain())

    def _show_analysis(self) -> None:
        self._lay_out()
        self._show_input()

    def _lay_out(self) -> None:
        roles = (self.input_heading,) if self.input_heading else self.analysis.inputs
        for heading, box, role in zip(self._headings, (self.source, self.second), (*roles, "", ""), strict=False):
            heading.setText(role)
            box.setAccessibleName(role)
            for widget in (heading, box):
                widget.setVisible(bool(role))
        self._about_input.setText(self.nothing_yet)
        self._about_input.setVisible(bool(roles))
        for form in self.forms.values():
            form.setVisible(form is self.form)
        self._summary.setText(self.analysis.summary)
        self.run_button.setText(self.analysis.action)
        self._show_state()

    def _show_input(self) -> None:
        self._clear_message()
        self._about_input.setText(self.describe_input() if self.inputs else self.nothing_yet)
        self.input_changed()
        self._show_state()

    def _show_state(self) -> None:
        tasks = self.workspace.workers.tasks
        # While data are being read again, a run would use the old ones.
        ready = bool(self.inputs or self.analysis.data_unless or not self.analysis.inputs)
        self.run_button.setEnabled(ready and not any(own.startswith(READING) for own in tasks))
        self.source.setEnabled(bool(self.inputs))
        self.second.setEnabled(bool(self.inputs))
        self.task_bar.watch(tasks.get(self.analysis.command))
