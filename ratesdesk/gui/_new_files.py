"""The dialog in which this month's files take the place of last month's."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QGridLayout, QLabel, QPushButton, QWidget

from ratesdesk.gui.widgets import STRETCH, button, choose_source, label, row, scrolling, stack, tooltip


class NewFilesDialog(QDialog):
    chosen = Signal(object)  # the new file for each path that has one

    def __init__(self, parent: QWidget, states: Mapping[str, str]) -> None:
        """`states` says, for the path of each of the project's files, what is known of it."""
        super().__init__(parent)
        self.setWindowTitle("Update with new files")
        self._new_files: dict[str, Path] = {}
        self.choose_buttons: dict[str, QPushButton] = {}
        self._labels: dict[str, QLabel] = {}
        self._keep_buttons: dict[str, QPushButton] = {}
        self._states = states
        grid = QGridLayout()
        grid.setSpacing(12)
        _add_row(grid, [label("The project reads", "heading"), label("This time", "heading")])
        for path in states:
            name = label(Path(path).name)
            name.setToolTip(tooltip(path))
            self._labels[path] = label()
            self.choose_buttons[path] = button("Choose…", partial(self._choose, path))
            self.choose_buttons[path].setAccessibleName(f"Choose a file in place of {Path(path).name}")
            self._keep_buttons[path] = button("Undo", partial(self._take, path, None), "link")
            _add_row(grid, [name, self._labels[path], self.choose_buttons[path], self._keep_buttons[path]])
            self._take(path, None)
        for position in (0, 1):
            grid.setColumnStretch(position, 1)
        body = QWidget()
        stack(grid, STRETCH, on=body)
        self.update_button = button("Update all", self._accept, "primary")
        self.update_button.setDefault(True)
        intro = "Choose a new file for any that has another name this month. The rest are read again where they are."
        stack(
            label(intro if states else "This project has no file to replace: its data were pasted.", "muted"),
            scrolling(body, "page"),
            row(STRETCH, button("Cancel", self.reject), self.update_button),
            on=self,
            margin=18,
            spacing=14,
        )
        self.resize(720, min(190 + 44 * len(states), 560))

    def _choose(self, path: str) -> None:
        if new := choose_source(self, f"In place of {Path(path).name}", Path(path).parent):
            self._take(path, new)

    def _take(self, path: str, new: Path | None) -> None:
        if new is None:
            self._new_files.pop(path, None)
        else:
            self._new_files[path] = new
        self._labels[path].setText(new.name if new else self._states[path])
        self._labels[path].setToolTip(tooltip(str(new or path)))
        self._keep_buttons[path].setVisible(new is not None)

    def _accept(self) -> None:
        self.accept()
        self.chosen.emit(self._new_files)


def _add_row(grid: QGridLayout, widgets: Sequence[QWidget]) -> None:
    number = grid.rowCount()
    for position, widget in enumerate(widgets):
        grid.addWidget(widget, number, position)
