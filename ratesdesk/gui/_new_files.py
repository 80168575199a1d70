"""The dialog in which this month's files, dates and amounts take the place of last month's."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QGridLayout, QLabel, QPushButton, QWidget

from ratesdesk.core import InputError, Run, listing, plain
from ratesdesk.gui.widgets import STRETCH, Entry, Message, button, choose_source, label, row, scrolling, stack, tooltip
from ratesdesk.workflow import DatedSetting, News, dated_settings


class NewFilesDialog(QDialog):
    chosen = Signal(object)  # the `News`

    def __init__(self, parent: QWidget, states: Mapping[str, str], runs: Sequence[Run]) -> None:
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
        self.entries: list[tuple[Run, DatedSetting, Entry]] = []
        stack(grid, self._dated_settings(runs), STRETCH, on=body, spacing=22)
        self.message = Message()
        self.update_button = button("Update all", self._accept, "primary")
        self.update_button.setDefault(True)
        intro = "Choose a new file for any that has another name this month. The rest are read again where they are."
        stack(
            label(intro if states else "This project has no file to replace: its data were pasted.", "muted"),
            scrolling(body, "page"),
            self.message,
            row(STRETCH, button("Cancel", self.reject), self.update_button),
            on=self,
            margin=18,
            spacing=14,
        )
        self.resize(720, min(230 + 44 * (len(states) + len(self.entries)), 620))

    def _dated_settings(self, runs: Sequence[Run]) -> QGridLayout:
        """A field for each date or amount that was typed for a run. Edited bins are left to their dock."""
        grid = QGridLayout()
        grid.setSpacing(12)
        typed = [(run, setting) for run in runs for setting in dated_settings(run) if setting.field.kind is not str]
        if typed:
            _add_row(grid, [label("What you typed", "heading"), label("This time", "heading")])
        for run, setting in typed:
            field = setting.field
            name = f"{field.label} ({field.unit})" if field.unit else field.label
            if field.many and (currencies := run.job.settings.get("currencies")) and not field.is_date:
                name += f" of {listing(currencies, 40)}"
            entry = Entry(field.text(setting.value), placeholderText=field.blank)
            self.entries.append((run, setting, entry))
            entry.setAccessibleName(f"{field.label} of run {run.number}")
            entry.setToolTip(tooltip(field.help))
            _add_row(grid, [label(f"{name}, in run {run.number}: {run.title}"), entry])
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 1)
        return grid

    def _new_settings(self) -> dict[str, dict[str, Any]]:
        """Raises InputError where what was typed is not valid."""
        settings: dict[str, dict[str, Any]] = {}
        for run, setting, entry in self.entries:
            if doubt := setting.field.doubt(entry.text()):
                raise InputError(doubt)
            value = setting.field.parse(entry.text())
            setting.field.check(value)
            if setting.field.text(value) != setting.field.text(setting.value):
                settings.setdefault(run.id, {})[setting.field.name] = plain(value)
        return settings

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
        try:
            news = News(files=self._new_files, settings=self._new_settings())
        except InputError as error:
            self.message.refuse(error)
        else:
            self.accept()
            self.chosen.emit(news)


def _add_row(grid: QGridLayout, widgets: Sequence[QWidget]) -> None:
    number = grid.rowCount()
    for position, widget in enumerate(widgets):
        grid.addWidget(widget, number, position)
