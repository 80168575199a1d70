"""A dock that runs analyses: choose the input, fill in the form, press the button."""

from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from ratesdesk.analyses import ANALYSES
from ratesdesk.analyses.common import Analysis
from ratesdesk.core import Dataset, Field, ImportOptions, InputError, Job, Run, Selection, fields_of, listing
from ratesdesk.gui.analysis_panels._inputs import InputsPanel
from ratesdesk.gui.panels import READING
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import STRETCH, Choice, Form, Message, TaskBar, button, label, row, scrolling, stack
from ratesdesk.workflow import carried_over, changes, samples

_DATA_SETTINGS = {field.name for settings in (Selection, ImportOptions) for field in fields_of(settings)}


def _contents(dataset: Dataset) -> str:
    return dataset.file_digest if dataset.history is None else dataset.rates.digest


class Lead(NamedTuple):
    invitation: str
    command: str
    input: Dataset | Run


class AnalysisPanel(InputsPanel):
    """A subclass names its `commands`, and overrides the hooks that it needs."""

    commands: tuple[str, ...]
    invitation: str  # on the button that leads here from another result
    own_controls: tuple[str, ...] = ()  # settings that the subclass shows in its own way
    table_samples: tuple[str, ...] = ()  # the samples that an analysis of a table can be tried on
    table_requested = Signal()
    template_requested = Signal()  # a copy of the first of them
    samples_requested = Signal(object)
    export_requested = Signal(object, str)  # an `Extra`, and the suffix

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        body = QWidget()
        self._area = scrolling(body, "panel")
        stack(self._area, on=self)
        self._behind = ""  # the command whose form has moved on since its last live run started
        self.method = Choice()
        self._headings = label(role="heading"), label(role="heading")
        self.method.addItems([ANALYSES[command].title for command in self.commands])
        self.method.setAccessibleName("Analysis")
        self._summary, self._about_input = label(role="muted"), label(role="small")
        self.forms = {
            command: Form(ANALYSES[command].settings, body, without=self.own_controls) for command in self.commands
        }
        self.run_button = button("", self.run, "primary")
        self.carried = Message()
        self.moved_on, self._changes = QWidget(), label(role="muted")
        self.recall_button = button("Go back to its settings", self._recall, "link")
        stack(self._changes, row(self.recall_button, STRETCH), on=self.moved_on, spacing=0)
        self._comparing = QTimer(self, singleShot=True, interval=0)
        self._comparing.timeout.connect(self._compare)
        self._comparing.timeout.connect(self._show_carried)
        self.task_bar = TaskBar(workspace.workers)
        self.beside_inputs, self.extras, self.afterwards, self._tables = stack(), stack(), stack(), QWidget()
        self.table_button = button(
            "Open a table…", self.table_requested.emit, tip="A workbook or text file, with a row for each record"
        )
        self.sample_button = button("Use the sample", self._use_samples, "link")
        stack(row(self.table_button, self.sample_button), on=self._tables)
        self._export_buttons = {
            button(
                f"{text}…", partial(self.export_requested.emit, extra, suffix), tip=f"Write {extra.contents}"
            ): command
            for command in self.commands
            for extra in ANALYSES[command].extras
            for suffix, text in extra.buttons.items()
        }
        self.afterwards.addLayout(row(*self._export_buttons))
        stack(
            self.method,
            self._summary,
            stack(self._headings[0], self.source, self._about_input, self._headings[1], self.second, spacing=4),
            self._tables,
            self.carried,
            self.beside_inputs,
            *self.forms.values(),
            self.extras,
            self.run_button,
            self.moved_on,
            self.task_bar,
            self.message,
            self.afterwards,
            STRETCH,
            on=body,
            spacing=10,
        ).setContentsMargins(12, 2, 12, 12)
        self.method.setVisible(len(self.commands) > 1)

        self.method.activated.connect(self._show_analysis)
        for command, form in self.forms.items():
            form.edited.connect(partial(self.keep, command))
            form.typed.connect(self._compare_soon)
            form.submitted.connect(self.run_button.click)
        workspace.loaded.connect(self.restore_inputs)
        workspace.shown_changed.connect(self._offer_exports)
        workspace.shown_changed.connect(self._compare_soon)
        workspace.edited.connect(self._compare_soon)
        workspace.workers.changed.connect(self._catch_up)
        workspace.workers.changed.connect(self._show_state)
        self._lay_out()

    @property
    def analysis(self) -> Analysis:
        return ANALYSES[self.commands[self.method.currentIndex()]]

    @property
    def form(self) -> Form[Any]:
        return self.forms[self.analysis.command]

    def input_changed(self) -> None:
        """Called when the analysis or the input changes. There may be no input."""

    def _input_changed(self) -> None:
        self.input_changed()
        self._show_state()
        if not self.analysis.needs_calibration:
            return
        used = self.chosen.job.datasets if self.inputs else ()
        pairs = ((own, self.workspace.dataset_like(own.identity)) for own in used)
        if any(now and _contents(now) != _contents(own) for own, now in pairs):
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

    def job(self, settings: dict[str, Any]) -> Job:
        if self.analysis.needs_calibration:
            datasets = tuple(self._used()[1:]) if self.analysis.takes_table else self.chosen.job.datasets
            return Job(self.analysis.command, datasets, settings, self.chosen.report.calibration)
        needless = self.analysis.data_unless and settings[self.analysis.data_unless] is not None
        return Job(self.analysis.command, () if needless else tuple(self._used()), settings)

    def lead_from(self, run: Run) -> Lead | None:
        """How this panel would go on from a result."""
        used = {own.identity for own in run.job.datasets}
        found = next((own for own in self.inputs if own.identity in used and self.suits(own)), None)
        return Lead(self.invitation, self.commands[0], found) if found else None

    def imported(self, run: Run) -> Dataset | None:
        """The dataset that a result shows, if that is all it does."""
        return self.workspace.dataset_like(run.job.datasets[0].identity) if run.job.analysis == "import" else None

    def follow(self, lead: Lead) -> None:
        self.choose_analysis(lead.command)
        self.choose_input(lead.input)
        if not self._carried():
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
        self.workspace.run(Job(command, run.job.datasets, settings), self.analysis.title, self.refuse)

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
        self.workspace.run(job, self.analysis.title, self.refuse, live=live)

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
            self.workspace.keep_form(command, self.forms[command].chosen_value())

    def _compare_soon(self, *_: object) -> None:
        self._comparing.start()  # once for all the signals of one change

    def _compare(self) -> None:
        """Say so where the form would no longer give the result beside it."""
        shown, command, found = self.workspace.shown, self.analysis.command, []
        if shown and shown.job.analysis == command and command not in (self._behind, *self.workspace.workers.tasks):
            with suppress(InputError):  # it is explained when the user runs it
                if self.run_button.isEnabled():
                    found = changes(shown.job, self.job(self.form.shown_value().to_plain()), self.analysis.settings)
        self._changes.setText(f"The result on show differs from this form in: {listing(found, 4)}.")
        self.moved_on.setVisible(bool(found))

    def _carried(self) -> list[Field]:
        if table := self.chosen_table:
            earlier = [run.job for run in self.workspace.project.runs if run.job.analysis in self.commands]
            with suppress(InputError):  # it is explained when the user runs it
                return carried_over(self.form.shown_value(), table, earlier)
        return []

    def _show_carried(self) -> None:
        if not (fields := self._carried()):
            self.carried.clear()
            return
        text = f"Kept from other data: {listing(own.label for own in fields)}. Check before you run."
        if text != self.carried.text:  # its button must outlive the click that ends an edit
            self.carried.say("warning", text, {"Clear": self._clear_carried})

    def _clear_carried(self) -> None:
        for field in self._carried():
            self.form.set(field.name, field.default)
        self.keep(self.analysis.command)
        self._show_input()

    def _recall(self) -> None:
        if shown := self.workspace.shown:
            self.recall(shown.job)
            self.keep(self.analysis.command)
            self._show_input()

    def recall(self, job: Job) -> None:
        """Fill in the form as it was for a job, as far as its inputs are still in the project."""
        self.choose_inputs_of(job)
        self.form.load(self.analysis.settings.from_plain(job.settings))

    def _use_samples(self) -> None:
        wanted = [samples()[key] for key in self.table_samples]
        self.samples_requested.emit(wanted)
        for dataset in self.workspace.project.datasets:  # those that are open already
            if dataset.source in (own.source for own in wanted):
                self.choose_input(dataset)
        self._clear_message()

    def _offer_exports(self) -> None:
        shown = self.workspace.shown
        for own, command in self._export_buttons.items():
            own.setVisible(command == self.analysis.command)
            own.setEnabled(shown is not None and shown.job.analysis == command)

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
        self._tables.setVisible(self.analysis.takes_table)
        self._offer_exports()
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
        self._compare_soon()
