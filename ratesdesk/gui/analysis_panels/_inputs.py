"""What an analysis is run on: rate histories, tables of records or saved calibrations, listed and chosen."""

from typing import Any

from PySide6.QtWidgets import QWidget

from ratesdesk.analyses.calibration import MODELS
from ratesdesk.analyses.common import Analysis
from ratesdesk.core import Dataset, Job, Run, count, listing
from ratesdesk.gui.panels import Panel
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import Choice

_FAMILIES = {"hjm": "HJM", "bgm": "BGM", "log-ou": "log-OU"}


class InputsPanel(Panel):
    """The two lists of inputs, which follow the project and the chosen analysis."""

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        self.inputs: list[Any] = []
        self._others: list[Dataset] = []  # for the second input
        self._newest: object = None
        self._aside: dict[bool, Any] = {}  # the last choice, by whether it is a calibration
        self._picked: object = None  # an analysis, and the first input that the user chose for it
        self.second_picked = ""  # the second input, once the user has chosen it
        self.source, self.second = Choice(), Choice()
        self.source.activated.connect(self._choose)
        self.second.activated.connect(self._choose_second)
        workspace.datasets_changed.connect(self.list_inputs)
        workspace.runs_changed.connect(self._follow_runs)

    @property
    def analysis(self) -> Analysis:
        raise NotImplementedError

    def _show_input(self) -> None:
        """Another input was chosen."""

    def _input_changed(self) -> None:
        """The same input is chosen, but the project has changed."""

    @property
    def chosen(self) -> Any:
        return self.inputs[self.source.currentIndex()] if self.inputs else None

    @property
    def chosen_table(self) -> Dataset | None:
        """The table of records among the inputs, whichever list it is in."""
        return next((own for own in self._used() if isinstance(own, Dataset) and own.records is not None), None)

    def suits(self, dataset: Dataset) -> bool:
        """Whether a rate history is the kind that this panel is meant for. Any may still be chosen."""
        return True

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
        self._list_others()
        self._newest = self.workspace.current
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
        current, tables = self.workspace.current, self.analysis.takes_table and len(self._roles) == 1
        self.inputs = [own for own in self.workspace.project.datasets if (own.history is None) == tables]
        kept = [own for own in self.inputs if before and own.identity == before.identity]
        fresh: list[Any] = [own for own in self.inputs if own is current and own is not self._newest]
        picked = [own for own in kept if (self.analysis.command, self.name_of(own)) == self._picked]
        suited = [own for own in (*fresh, *kept, *self.inputs) if own in picked or self.suits(own)]
        ranked = suited + fresh + kept + self.inputs
        self.source.fill([own.name for own in self.inputs], self.inputs.index(ranked[0]) if ranked else -1)

    def _list_others(self) -> None:
        others: list[Dataset] = []
        if len(self._roles) < 2:
            self._others = []
        elif self.analysis.takes_table:
            self._others = [own for own in self.workspace.project.datasets if own.records is not None]
            if (current := self.workspace.current) and current is not self._newest and current in self._others:
                self.second_picked = current.name
            suited = [own for own in self._others if not self.analysis.takes_curves or self.suits(own)]
            others = [own for own in suited if own.name == self.second_picked] or (suited or self._others)[-1:]
        else:
            self._others = self.inputs
            others = sorted(
                (own for own in reversed(self.inputs) if own is not self.chosen),
                key=lambda own: (own.name != self.second_picked, own.source != self.chosen.source, not self.suits(own)),
            )
        self.second.fill([own.name for own in self._others], self._others.index(others[0]) if others else -1)

    def choose_input(self, own: Any) -> None:
        if own in self.inputs and own is not self.chosen:
            self.source.setCurrentIndex(self.inputs.index(own))
            self._choose()

    def choose_inputs_of(self, job: Job) -> None:
        used: list[Any] = [self.workspace.dataset_like(own.identity) for own in job.datasets]
        if saved := job.calibration:
            fitted = (own for own in self.inputs if own.report.calibration.parameters == saved.parameters)
            used.insert(0, next(fitted, None))
        for choose, own in zip((self.choose_input, self.choose_second), used, strict=False):
            choose(own)

    def choose_second(self, own: Dataset | None) -> None:
        if own is not None and own in self._others:
            self.second.setCurrentIndex(self._others.index(own))
            self._choose_second()

    def _choose(self) -> None:
        self._picked = self.analysis.command, self.chosen and self.name_of(self.chosen)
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
        own = self.analysis
        if own.needs_calibration:
            return ("Scorecard" if self._scores else "Calibration", *own.inputs * own.takes_table)
        return own.inputs

    @property
    def _scores(self) -> bool:
        return self.analysis.models == ("scorecard",)

    def _keep_inputs(self) -> None:
        self.workspace.keep_input(self.key, [self.name_of(own) for own in self._used()])

    def describe_input(self) -> str:
        if not self.inputs and self._scores:
            return "Build a scorecard first, or open a project that has one."
        if not self.inputs and self.analysis.takes_table and len(self._roles) == 1:
            return "Open a table, or use the sample."
        if not self.inputs:
            model = listing(filter(None, map(_FAMILIES.get, self.analysis.models)), joiner="or") or "a model"
            needed = (
                f"Calibrate {model} in the Calibration"
                if self.analysis.needs_calibration
                else "Open a rate history in the Data"
            )
            return f"{needed} dock first."
        if isinstance(run := self.chosen, Run) and run.report.calibration:
            return " · ".join(filter(None, [f"The model is {run.report.calibration.title}", run.report.byline]))
        if (records := self.chosen.records) is not None:
            return f"{count(len(records), 'row')} · {count(len(records.columns), 'column')}"
        return f"{count(len(self.chosen.rates.names), 'series', 'series')} · {self.chosen.rates.span}"
