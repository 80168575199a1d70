"""A dock's pickers: one on show for each input of the chosen analysis."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ratesdesk.analyses.common import Analysis, Input
from ratesdesk.core import Dataset, Job
from ratesdesk.gui.analysis_panels._picker import Item, Picker
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import stack


class Pickers(QWidget):
    """An input that takes many has no plain list: its dock shows it, with whatever belongs beside each entry."""

    picked = Signal()  # by the user

    def __init__(self, workspace: Workspace, analyses: Sequence[Analysis], dock: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._dock = dock
        self._inputs: list[Input] = []
        self._layout = stack(on=self, spacing=6)
        self._pickers: dict[str, Picker] = {}
        for needed in (needed for analysis in analyses for needed in analysis.inputs):
            if not needed.many and needed.name not in self._pickers:
                self._pickers[needed.name] = picker = Picker(workspace, needed)
                picker.picked.connect(self._after_pick)
                self._layout.addWidget(picker)

    def __getitem__(self, name: str) -> Picker:
        return self._pickers[name]

    def __contains__(self, name: str) -> bool:
        return any(needed.name == name for needed in self._inputs)

    @property
    def shown(self) -> list[Picker]:
        return [self._pickers[needed.name] for needed in self._inputs]

    def show_for(self, analysis: Analysis) -> None:
        self._inputs = [needed for needed in analysis.inputs if not needed.many]
        for position, picker in enumerate(self.shown):
            self._layout.insertWidget(position, picker)
        for name, picker in self._pickers.items():
            picker.setVisible(name in self)
        self.setVisible(bool(self._inputs))
        self.fill()

    def fill(self) -> None:
        for position, needed in enumerate(self._inputs):
            alike = [earlier for earlier in self._inputs[:position] if earlier.kind == needed.kind]
            self[needed.name].fill(needed, beside=self[alike[0].name].chosen if alike else None)

    def given(self) -> dict[str, tuple[Item, ...]]:
        return {picker.needed.name: picker.given() for picker in self.shown if picker.chosen}

    def dataset(self, name: str) -> Dataset | None:
        """The dataset chosen for an input, if the analysis has that input and it holds one."""
        chosen = self[name].chosen if name in self else None
        return chosen if isinstance(chosen, Dataset) else None

    def recall(self, job: Job) -> None:
        for picker in self.shown:
            picker.recall(job.given(picker.needed.name))
        self.fill()

    def keep(self) -> None:
        """Have the project remember the choices."""
        choices = {picker.needed.name: picker.chosen.key for picker in self.shown if picker.chosen}
        self._workspace.keep_input(self._dock, self._workspace.project.inputs.get(self._dock, {}) | choices)

    def restore(self) -> None:
        for name, key in self._workspace.project.inputs.get(self._dock, {}).items():
            if name in self._pickers:
                self[name].restore(key)
        self.fill()

    def _after_pick(self) -> None:
        self.fill()
        self.picked.emit()
