"""A dock that runs analyses: choose the input, fill in the form, press the button."""

from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ratesdesk.analyses._analysis import Analysis
from ratesdesk.analyses._data_notes import span
from ratesdesk.analyses._models import MODELS
from ratesdesk.analyses._registry import ANALYSES
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._errors import InputError
from ratesdesk.core._import_options import ImportOptions
from ratesdesk.core._project import Job, Run
from ratesdesk.core._selection import Selection
from ratesdesk.core._settings import fields_of
from ratesdesk.core._words import count, listing
from ratesdesk.gui._workspace import Workspace
from ratesdesk.gui.panels._panel import READING, Panel
from ratesdesk.gui.widgets._basics import STRETCH, Choice, button, label, scrolling, stack
from ratesdesk.gui.widgets._form import Form
from ratesdesk.gui.widgets._task_bar import TaskBar

_DATA_SETTINGS = {field.name for settings in (Selection, ImportOptions) for field in fields_of(settings)}


class Lead(NamedTuple):
    invitation: str
    command: str
    input: Dataset | Run


class AnalysisPanel(Panel):
    """A subclass names its `commands`, and overrides the hooks that it needs."""

    commands: tuple[str, ...]
    invitation: str  # on the button that leads here from another result
    own_controls: tuple[str, ...] = ()  # settings that the subclass shows in its own way

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.inputs: list[Any] = []
        self._others: list[Dataset] = []  # for the second input
        self._newest: object = None
        self._aside: dict[bool, Any] = {}  # the last choice, by whether it is a calibration
        self._behind = ""  # the command whose form has moved on since its last live run started
        self.second_picked = ""  # the second input, once the user has chosen it
        self.method, self.source, self.second = Choice(), Choice(), Choice()
        self._headings = label(role="heading"), label(role="heading")
        self.method.addItems([ANALYSES[command].title for command in self.commands])
        self.method.setAccessibleName("Analysis")
        self._summary, self._about_input = label(role="muted"), label(role="small")
        self.forms = {command: Form(ANALYSES[command].settings, without=self.own_controls) for command in self.commands}
        self.run_button = button("", self.run, "primary")
        self.task_bar = TaskBar(workspace.workers)
        self.beside_inputs, self.extras, self.afterwards = stack(), stack(), stack()
        body = QWidget()
        stack(
            self.method,
            self._summary,
            stack(self._headings[0], self.source, self._about_input, self._headings[1], self.second, spacing=4),
            self.beside_inputs,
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
        workspace.runs_changed.connect(self._follow_runs)
        workspace.workers.changed.connect(self._show_state)
        workspace.workers.changed.connect(self._catch_up)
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
        return own.number if isinstance(own, Run) else list(own.identity)

    def calibrations(self, analysis: Analysis) -> list[Run]:
        """Those that it can use, newest first."""
        runs = reversed(self.workspace.project.runs)
        return [run for run in runs if (own := run.report.calibration) and own.model in (analysis.models or MODELS)]

    def list_inputs(self) -> None:
        before, calibrated = self.chosen, self.analysis.needs_calibration
        self._aside[isinstance(before, Run)] = before or self._aside.get(False)
        (self._list_calibrations if calibrated else self._list_datasets)(self._aside.get(calibrated))
        if self.chosen is not before:
            self._show_input()
        else:
            self._input_changed()

    def _follow_runs(self) -> None:
        if self.analysis.needs_calibration:
            self.list_inputs()

    def _list_calibrations(self, before: Run | None) -> None:
        """A new calibration becomes the choice."""
        known, self.inputs = self.inputs, self.calibrations(self.analysis)
        ranked = sorted(self.inputs, key=lambda run: (run in known, run is not before))
        names = [f"{run.number}. {run.report.title}" for run in self.inputs]
        self.source.fill(names, self.inputs.index(ranked[0]) if ranked else -1)

    def _list_datasets(self, before: Dataset | None) -> None:
        """Follow the Data dock where its dataset suits; else keep the choice, or find one that does."""
        current, datasets = self.workspace.current, self.workspace.project.datasets
        self.inputs = [own for own in self.workspace.project.datasets if own.history is not None]
        kept = [own for own in self.inputs if before and own.identity == before.identity]
        fresh: list[Any] = [own for own in self.inputs if own is current and own is not self._newest]
        new = current if current is not self._newest else None
        self._newest = current
        ranked = [own for own in (*fresh, *kept, *self.inputs) if self.suits(own)] + fresh + kept + self.inputs
        self.source.fill([own.name for own in self.inputs], self.inputs.index(ranked[0]) if ranked else -1)
        if self.analysis.takes_table:
            self._others = [own for own in datasets if own.records is not None]
            self.second_picked = new.name if new in self._others and new else self.second_picked
            others = [own for own in self._others if own.name == self.second_picked] or self._others[-1:]
        else:
            self._others = self.inputs
            others = sorted(
                (own for own in reversed(self.inputs) if own is not self.chosen),
                key=lambda own: (own.name != self.second_picked, own.source != self.chosen.source, not self.suits(own)),
            )
        self.second.fill([own.name for own in self._others], self._others.index(others[0]) if others else -1)

    def _input_changed(self) -> None:
        self.input_changed()
        if not self.analysis.needs_calibration:
            return
        used = self.chosen.job.datasets if self.inputs else ()
        pairs = ((own, self.workspace.dataset_like(own.identity)) for own in used)
        if any(now and (now.history is None or now.rates.digest != own.rates.digest) for own, now in pairs):
            self.message.say("warning", "The data have changed since this calibration. Calibrate again to use them.")
        elif self.message.property("role") == "warning":
            self.message.clear()

    def restore_inputs(self) -> None:
        """Choose what was chosen when the project was saved, and then fill in the forms, which depend on it."""
        boxes = (self.source, self.inputs), (self.second, self._others)
        for (box, listed), saved in zip(boxes, self.workspace.project.inputs.get(self.key, ()), strict=False):
            if saved in (names := [self.name_of(own) for own in listed]):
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
        if (
            self.second.currentIndex() == self.source.currentIndex()
            and not self.second_picked
            and self._others is self.inputs
        ):
            self.second.setCurrentIndex((self.source.currentIndex() + 1) % len(self.inputs))
        self._show_input()
        self._keep_inputs()

    def _choose_second(self) -> None:
        self.second_picked = self.second.currentText()
        self._choose()

    def _used(self) -> list[Any]:
        boxes = ((self.source, self.inputs), (self.second, self._others))[: len(self._roles)]
        return [listed[box.currentIndex()] for box, listed in boxes if box.currentIndex() >= 0]

    @property
    def _roles(self) -> tuple[str, ...]:
        return ("Calibration",) if self.analysis.needs_calibration else self.analysis.inputs

    def _keep_inputs(self) -> None:
        self.workspace.keep_input(self.key, [self.name_of(own) for own in self._used()])

    def describe_input(self) -> str:
        if not self.inputs:
            model = listing(map(str.upper, self.analysis.models), joiner="or") or "a model"
            needed = (
                f"Calibrate {model} in the Calibration"
                if self.analysis.needs_calibration
                else "Open a rate history in the Data"
            )
            return f"{needed} dock first."
        if isinstance(run := self.chosen, Run) and run.report.calibration:
            return " · ".join(filter(None, [f"The model is {run.report.calibration.title}", run.report.byline]))
        return f"{count(len(self.chosen.rates.names), 'series', 'series')} · {span(self.chosen.rates)}"

    def job(self, settings: dict[str, Any]) -> Job:
        if self.analysis.needs_calibration:
            return Job(self.analysis.command, self.chosen.job.datasets, settings, self.chosen.report.calibration)
        needless = self.analysis.data_unless and settings[self.analysis.data_unless] is not None
        return Job(self.analysis.command, () if needless else tuple(self._used()), settings)

    def lead_from(self, run: Run) -> Lead | None:
        """How this panel would go on from a result."""
        used = {own.identity for own in run.job.datasets}
        found = next((own for own in self.inputs if own.identity in used and self.suits(own)), None)
        return Lead(self.invitation, self.commands[0], found) if found else None

    def follow(self, lead: Lead) -> None:
        self.choose_analysis(lead.command)
        self.choose_input(lead.input)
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
            job = self.job(self.form.shown_value().to_plain())
            if job.calibration is None and self.workspace.unapplied in job.datasets:
                raise InputError("The Data dock shows choices that could not be applied. Correct or undo them first.")
        except InputError as error:
            self.refuse(error)
            return
        self.keep(self.analysis.command)
        self._keep_inputs()
        self.workspace.run(job, self.refuse, live=live)

    def run_live(self) -> None:
        self._behind = self.analysis.command
        self._catch_up()

    def _catch_up(self) -> None:
        """One run at a time, for whatever the form holds by then: superseding each would show none."""
        command = self.analysis.command
        if self._behind == command and self.run_button.isEnabled() and command not in self.workspace.workers.tasks:
            self._behind = ""
            self.run(live=True)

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
            self.workspace.keep_form(command, self.forms[command].chosen_value().to_plain())

    def _show_analysis(self) -> None:
        self.list_inputs()
        self._lay_out()
        self._show_input()

    def _lay_out(self) -> None:
        roles = self._roles
        for heading, box, role in zip(self._headings, (self.source, self.second), (*roles, "", ""), strict=False):
            heading.setText(role)
            box.setAccessibleName(role)
            for widget in (heading, box):
                widget.setVisible(bool(role))
        self._about_input.setText(self.describe_input())
        self._about_input.setVisible(bool(roles))
        for form in self.forms.values():
            form.setVisible(form is self.form)
        self._summary.setText(self.analysis.summary)
        self.run_button.setText(self.analysis.action)
        self._show_state()

    def _show_input(self) -> None:
        self._clear_message()
        self._about_input.setText(self.describe_input())
        self._behind = ""
        self._input_changed()
        self._show_state()

    def _show_state(self) -> None:
        tasks = self.workspace.workers.tasks
        # While data are being read again, a run would use the old ones.
        ready = bool(self.inputs or self.analysis.data_unless or not self.analysis.inputs)
        self.run_button.setEnabled(ready and not any(own.startswith(READING) for own in tasks))
        self.source.setEnabled(bool(self.inputs))
        self.second.setEnabled(bool(self._others))
        self.task_bar.watch(tasks.get(self.analysis.command))
