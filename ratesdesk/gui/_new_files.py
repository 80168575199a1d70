"""The dialog in which this month's files, dates and amounts take the place of last month's."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QGridLayout, QLabel, QPushButton, QWidget

from ratesdesk.core import Dataset, Field, InputError, Project, Run, listing, plain
from ratesdesk.gui.widgets import STRETCH, Entry, Message, button, choose_source, label, row, scrolling, stack, tooltip
from ratesdesk.workflow import News, dated_choices, dated_settings


class _Typed(NamedTuple):
    """A field for one setting of a run, or for one choice that some datasets share."""

    entry: Entry
    field: Field
    earlier: Any
    run: Run | None = None
    datasets: tuple[Dataset, ...] = ()


class NewFilesDialog(QDialog):
    chosen = Signal(object)  # the `News`

    def __init__(
        self, parent: QWidget, states: Mapping[str, str], project: Project, suggested: Mapping[str, Path]
    ) -> None:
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
            self._take(path, suggested.get(path))
        for position in (0, 1):
            grid.setColumnStretch(position, 1)
        body = QWidget()
        self.entries: list[_Typed] = []
        stack(grid, self._dated_settings(project), STRETCH, on=body, spacing=22)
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

    def _dated_settings(self, project: Project) -> QGridLayout:
        """A field for each date, amount or sheet that was given. Edited bins are left to their dock."""
        rows: list[tuple[str, _Typed]] = []
        for choice in dated_choices(project):
            typed = _Typed(Entry(), choice.field, choice.value, datasets=choice.datasets)
            rows.append((f"{choice.field.label}, in {choice.datasets[0].source.name}", typed))
        for run in project.latest_runs:
            for field, value in dated_settings(run):
                name = f"{field.label} ({field.unit})" if field.unit else field.label
                if field.many and not field.is_date and (currencies := run.job.settings.get("currencies")):
                    name += f" of {listing(currencies, 40)}"
                if field.kind is not str:
                    rows.append((f"{name}, in run {run.number}: {run.title}", _Typed(Entry(), field, value, run=run)))
        grid = QGridLayout()
        grid.setSpacing(12)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 1)
        if rows:
            _add_row(grid, [label("What you chose", "heading"), label("This time", "heading")])
        for name, typed in rows:
            typed.entry.setText(typed.field.text(typed.earlier))
            typed.entry.setPlaceholderText(typed.field.blank)
            typed.entry.setAccessibleName(name)
            typed.entry.setToolTip(tooltip(typed.field.help))
            _add_row(grid, [label(name), typed.entry])
            self.entries.append(typed)
        return grid

    def _news(self) -> News:
        """Raises InputError where what was typed is not valid."""
        news = News(files=self._new_files)
        for typed in self.entries:
            field = typed.field
            if doubt := field.doubt(typed.entry.text()):
                raise InputError(doubt)
            value = field.parse(typed.entry.text())
            field.check(value)
            if field.text(value) == field.text(typed.earlier):
                continue
            if typed.run:
                news.settings.setdefault(typed.run.id, {})[field.name] = plain(value)
            for dataset in typed.datasets:
                news.choices.setdefault(dataset, {})[field.name] = value
        return news

    def _choose(self, path: str) -> None:
        if new := choose_source(self, f"In place of {Path(path).name}", Path(path).parent):
            self._take(path, new)

    def _take(self, path: str, new: Path | None) -> None:
        if new is None:
            self._new_files.pop(path, None)
        else:
            self._new_files[path] = new
        self._labels[path].setText(_told_from(new, path) if new else self._states[path])
        self._labels[path].setToolTip(tooltip(str(new or path)))
        self._keep_buttons[path].setVisible(new is not None)

    def _accept(self) -> None:
        try:
            news = self._news()
        except InputError as error:
            self.message.refuse(error)
        else:
            self.accept()
            self.chosen.emit(news)


def _told_from(new: Path, path: str) -> str:
    """A file's name, with its folder if the name alone is the old file's."""
    return str(Path(new.parent.name, new.name)) if new.name == Path(path).name else new.name


def _add_row(grid: QGridLayout, widgets: Sequence[QWidget]) -> None:
    number = grid.rowCount()
    for position, widget in enumerate(widgets):
        grid.addWidget(widget, number, position)
