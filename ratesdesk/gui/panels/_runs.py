"""The Runs dock: work in progress, what each result rests on, and what can be done with it."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QMenu, QPushButton, QWidget

from ratesdesk.core import Project, Run, count, listing
from ratesdesk.gui.panels._panel import Panel
from ratesdesk.gui.panels._run_rows import ROW, RunDelegate, RunRow
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import TaskBar, ask_for_name, button, label, restyle, stack, tooltip
from ratesdesk.workflow import rests_on

_MOST_TO_COMPARE_WITH = 25


class RunsPanel(Panel):
    key = "runs"
    update_requested = Signal()
    new_files_requested = Signal()
    compare_requested = Signal(object, object)  # the earlier run, and the later
    duplicate_requested = Signal(object)

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        self.bars: list[TaskBar] = []
        self._listed: list[Run] = []
        self._shows_earlier = False
        self._running = stack()
        self._hint = label("Results are listed here. Click one to bring it back.", "muted")
        self.update_button = button(
            "Update all", self.update_requested.emit, tip="Read the files again, and redo what rests on them (Ctrl+U)"
        )
        self.new_files_button = button(
            "Update with new files…",
            self.new_files_requested.emit,
            "link",
            "Take this month's in place of last month's",
        )
        self.last_update_button = button("Show the last update", lambda: workspace.show(workspace.last_update), "link")
        self.state = label(role="small")
        self._updating = QWidget()
        stack(
            self.update_button, self.state, self.new_files_button, self.last_update_button, on=self._updating, spacing=2
        )
        self.earlier_button = button("", self._toggle_earlier, "link", "The results that updates have redone")

        self.list = QListWidget()
        self.list.setAccessibleName("Finished runs")
        self.list.setItemDelegate(RunDelegate(self.list))
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.compare_menu = QMenu(self)
        self.buttons: dict[QAction, QPushButton] = {}
        self.compare_action = self._action("Compare…", "Compare with…", self._compare)
        self.duplicate_action = self._action("Duplicate", "Duplicate and change", self._duplicate, "Ctrl+D")
        self.rename_action = self._action("Name…", "Name…", self._rename, "F2")
        self.remove_action = self._action("Delete", "Delete from the project", self._remove, "Del")
        self._actions = QWidget()
        grid = QGridLayout(self._actions)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        for position, widget in enumerate(self.buttons.values()):
            grid.addWidget(widget, *divmod(position, 2))
        parts = (self._updating, self._running, self._hint, self.list, self.earlier_button, self._actions)
        stack(*parts, on=self, spacing=6).setContentsMargins(8, 2, 8, 8)

        self.list.itemSelectionChanged.connect(self._follow_selection)
        self.list.itemDoubleClicked.connect(self._rename)
        workspace.runs_changed.connect(self._list_runs)
        workspace.freshness_changed.connect(self._list_runs)
        workspace.shown_changed.connect(self._select_shown)
        workspace.workers.changed.connect(self._list_tasks)
        workspace.workers.changed.connect(self._show_state)
        workspace.files.changed.connect(self._show_state)
        self._list_runs()

    def _action(self, short: str, text: str, act: Callable[[], None], shortcut: str = "") -> QAction:
        """An entry in the list's menu, and a button for it."""
        action = QAction(text, self.list)
        action.setShortcut(shortcut)
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: act())
        self.list.addAction(action)
        self.buttons[action] = button(short, action.trigger, tip=f"{text} ({shortcut})" if shortcut else text)
        action.enabledChanged.connect(self.buttons[action].setEnabled)
        return action

    def _list_tasks(self) -> None:
        tasks = [task for task in self.workspace.workers.tasks.values() if task.title]
        while len(self.bars) < len(tasks):
            self.bars.append(TaskBar(self.workspace.workers))
            self._running.addWidget(self.bars[-1])
        for index, bar in enumerate(self.bars):
            bar.watch(tasks[index] if index < len(tasks) else None)

    def _toggle_earlier(self) -> None:
        self._shows_earlier = not self._shows_earlier
        self._list_runs()

    def _list_runs(self) -> None:
        project = self.workspace.project
        latest = project.latest_runs
        earlier = [run for run in project.runs if run not in latest]
        self._listed = list(reversed(project.runs if self._shows_earlier else latest))
        foundations = {run: rests_on(project, run) for run in self._listed}
        alike = Counter((run.title, *foundations[run]) for run in self._listed)
        scrolled = self.list.verticalScrollBar().value()
        with QSignalBlocker(self.list):
            self.list.clear()
            for run in self._listed:
                has_twin = alike[run.title, *foundations[run]] > 1
                self._add_row(run, foundations[run], has_twin=has_twin, is_earlier=run not in latest)
        self.list.doItemsLayout()
        self.list.verticalScrollBar().setValue(scrolled)
        self.earlier_button.setText(
            f"{'Hide' if self._shows_earlier else 'Show'} {count(len(earlier), 'earlier result')}"
        )
        self.earlier_button.setVisible(bool(earlier))
        self._hint.setVisible(not self._listed)
        for widget in (self._updating, self._actions):
            widget.setVisible(bool(self._listed))
        self._show_state()
        self._select_shown()

    def _add_row(self, run: Run, foundations: list[str], *, has_twin: bool, is_earlier: bool) -> None:
        project = self.workspace.project
        title, details = _described(run, foundations, has_twin=has_twin)
        reason = self.workspace.out_of_date.get(run.id)
        mark = why = ""
        if is_earlier:
            mark = f"Redone as run {project.latest_of(run).number}"
        elif reason:
            mark, why = "⚠ Out of date", f"Out of date: {reason}."
        item = QListWidgetItem("\n".join(filter(None, [title, *details, mark])), self.list)
        item.setData(ROW, RunRow(title, details, mark, earlier=is_earlier))
        about = [why, f"Rests on {listing(foundations, 20)}." if foundations else "", *run.report.findings[-1:]]
        item.setToolTip("".join(map(tooltip, about)))

    def _show_state(self) -> None:
        workspace = self.workspace
        stale = sum(run.id in workspace.out_of_date for run in workspace.project.latest_runs)
        unread = sum(digest is None for digest in workspace.files.digests.values())
        sentences = []
        if stale:
            sentences.append(f"{count(stale, 'run is', 'runs are')} out of date.")
        if unread:
            sentences.append(f"{count(unread, 'file')} cannot be found or read.")
        self.state.setText(" ".join(sentences))
        self.state.setVisible(bool(sentences))
        restyle(self.update_button, "role", "primary" if stale else "")
        for widget in (self.update_button, self.new_files_button):
            widget.setEnabled(not workspace.data_are_changing)
        self.last_update_button.setVisible(workspace.last_update is not None)

    def _select_shown(self) -> None:
        shown = self.workspace.shown
        if self._selected() != [shown]:
            with QSignalBlocker(self.list):
                self.list.clearSelection()
                self.list.setCurrentRow(self._listed.index(shown) if shown in self._listed else -1)
                if shown in self._listed:
                    self.list.currentItem().setSelected(True)
        self._offer_actions()

    def _selected(self) -> list[Run]:
        """In order of number."""
        rows = sorted((self.list.row(item) for item in self.list.selectedItems()), reverse=True)
        return [self._listed[row] for row in rows]

    def _follow_selection(self) -> None:
        selected = self._selected()
        if len(selected) == 1:
            self.workspace.bring_back(selected[0])
        self._offer_actions()

    def _offer_actions(self) -> None:
        selected = self._selected()
        only = selected[0] if len(selected) == 1 else None
        is_a_pair = len(selected) == 2 and selected[0].job.analysis == selected[1].job.analysis
        self.compare_action.setEnabled(is_a_pair or bool(only and _comparable(self.workspace.project, only)))
        self.duplicate_action.setEnabled(only is not None and only.job.analysis != "import")
        self.rename_action.setEnabled(only is not None)
        self.remove_action.setEnabled(bool(selected))

    def _compare(self) -> None:
        selected = self._selected()
        if len(selected) == 2:
            self.compare_requested.emit(*selected)
            return
        (run,) = selected
        self.compare_menu.clear()
        for other in _comparable(self.workspace.project, run)[:_MOST_TO_COMPARE_WITH]:
            text = f"{other.number}. {other.title}"
            if other.line == run.line:
                text += " (before the update)" if other.number < run.number else " (after the update)"
            elif other.report.figures:
                text += f" · {other.report.figures[0].label}: {other.report.figures[0].text}"
            pair = sorted((run, other), key=lambda compared: compared.number)
            self.compare_menu.addAction(text.replace("&", "&&"), partial(self.compare_requested.emit, *pair))
        anchor = self.buttons[self.compare_action]
        self.compare_menu.popup(anchor.mapToGlobal(anchor.rect().bottomLeft()))

    def _duplicate(self) -> None:
        self.duplicate_requested.emit(self._selected()[0])

    def _rename(self, *_: object) -> None:
        for run in self._selected()[:1]:
            name = ask_for_name(self, f"Name of run {run.number}. It is kept through updates.", run.name)
            if name is not None:
                self.workspace.rename(run, name)

    def _remove(self) -> None:
        self.workspace.remove_runs(self._selected())


def _described(run: Run, foundations: list[str], *, has_twin: bool) -> tuple[str, list[str]]:
    """A run's heading; and lines that say what it rests on, and what may tell it from one that looks the same."""
    if run.job.analysis == "import":
        return f"{run.number}. {run.name or 'Data'}", foundations
    details = [f"{'and' if position else 'on'} {name}" for position, name in enumerate(foundations[:3])]
    if len(foundations) > 3:
        details.append(f"and {len(foundations) - 3} more")
    if has_twin:
        details += [f"{figure.label}: {figure.text}" for figure in run.report.figures[:1]]
    return f"{run.number}. {run.title}", details


def _comparable(project: Project, run: Run) -> list[Run]:
    """The other runs of its analysis: its own earlier and later results first, and then the newest."""
    others = [other for other in project.runs if other.job.analysis == run.job.analysis and other.id != run.id]
    return sorted(others, key=lambda other: (other.line != run.line, -other.number))
