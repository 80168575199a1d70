"""Opening, saving and autosaving the project, so that no work is lost."""

import threading
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from ratesdesk.core import InputError, Progress, Project
from ratesdesk.files.projects import SUFFIX, load_project, save_project
from ratesdesk.gui._preferences import Preferences
from ratesdesk.gui._recovery import RecoveryFile, abandoned
from ratesdesk.gui.panels import READING
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import Message, ask_to_save, ask_to_stop, choose_target, commit_typing

_AUTOSAVE_MS = 15_000
_Button = QMessageBox.StandardButton


class ProjectFiles(QObject):
    changed = Signal()  # the path, or whether there is unsaved work
    said = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace, preferences: Preferences, banner: Message) -> None:
        super().__init__(window)
        self._window, self._workspace, self._preferences, self._banner = window, workspace, preferences, banner
        self.path: Path | None = None
        self._saved: Project | None = workspace.project
        self._stamp: tuple[int, int] | None = None
        self._recovery = RecoveryFile()
        self._writing = threading.Lock()
        self.autosave_timer = QTimer(self, singleShot=True, interval=_AUTOSAVE_MS)
        self.autosave_timer.timeout.connect(self._autosave)
        workspace.edited.connect(self._on_edit)

    @property
    def unsaved(self) -> bool:
        project = self._workspace.project
        return project is not self._saved and bool(self.path or project.datasets or project.runs)

    def when_saved(self, then: Callable[[], object]) -> None:
        """Go on once unsaved work is saved, or the user lets it go."""
        commit_typing()
        tasks = self._workspace.workers.tasks.values()
        running = [
            task.title
            for task in tasks
            if task.title and task.channel != "save" and not task.channel.startswith(READING)
        ]
        if running and not ask_to_stop(self._window, running):
            return
        answer = ask_to_save(self._window) if self.unsaved else _Button.Discard
        if answer == _Button.Save:
            self.save(then=lambda: self.when_saved(then))  # a run may finish while it saves
        elif answer == _Button.Discard:
            then()

    def new(self) -> None:
        self.when_saved(lambda: self._adopt(Project(), None))

    def open(self, path: Path) -> None:
        # Read first, so that a damaged file costs nothing of what is open.
        before = self._saved

        def loaded(project: Project) -> None:
            self.when_saved(lambda: self._adopt(project, path) if self._saved is before else self.open(path))

        self._load(path, loaded)

    def save(self, *, rename: bool = False, then: Callable[[], object] | None = None) -> None:
        commit_typing()
        path = self.path
        if (
            path
            and not rename
            and "save" not in self._workspace.workers.tasks
            and _stamp(path) not in (None, self._stamp)
        ):

            def overwrite() -> None:
                self._stamp = _stamp(Path(str(self.path)))
                self.save(then=then)

            text = f"{path.name} was changed by someone else, or in another window, after you opened it."
            self._banner.say(
                "warning", text, {"Save as…": partial(self.save, rename=True, then=then), "Overwrite": overwrite}
            )
            return
        if rename or path is None:
            suggestion = path or self._preferences.folder() / f"Untitled{SUFFIX}"
            if (path := choose_target(self._window, "Save project", suggestion, "RatesDesk project")) is None:
                return
        target, project = path, self._workspace.project

        self._workspace.keep_live_run()

        def saved(_: None) -> None:
            self._banner.clear()
            self._mark_saved(project, target)
            self.said.emit(f"Saved {target}")
            if then:
                then()

        self._write("save", "Saving", project, target, saved, self._banner.refuse)

    def close(self) -> None:
        """After the workers have stopped."""
        self.autosave_timer.stop()
        self._recovery.discard()

    def offer_recovery(self, banner: Message) -> None:
        if (found := abandoned()) is None:
            banner.clear()
            return

        def adopt(project: Project) -> None:
            self._adopt(project, None)
            self._recovery, self._saved = found, None
            self.path, self._stamp = found.origin()
            self.changed.emit()
            self.offer_recovery(banner)

        def discard() -> None:
            found.discard()
            self.offer_recovery(banner)

        def recover() -> None:
            self._load(found.path, lambda project: self.when_saved(lambda: adopt(project)))

        when = datetime.fromtimestamp(found.path.stat().st_mtime)
        text = f"RatesDesk did not close normally. Unsaved work from {when:%Y-%m-%d %H:%M} was kept."
        banner.say("warning", text, {"Recover": recover, "Discard": discard})

    def _load(self, path: Path, loaded: Callable[[Project], None]) -> None:
        self._banner.clear()
        self._workspace.workers.start("open", "Opening", lambda _: _load(path), loaded, self._banner.refuse)

    def _adopt(self, project: Project, path: Path | None) -> None:
        self._banner.clear()
        self._workspace.load(project)
        self._mark_saved(self._workspace.project, path)

    def _mark_saved(self, project: Project, path: Path | None) -> None:
        self._saved, self.path, self._stamp = project, path, _stamp(path) if path else None
        if path:
            self._preferences.remember(path)
        if not self.unsaved:
            self.autosave_timer.stop()
            self._workspace.workers.cancel("autosave")
            with self._writing:
                self._recovery.discard()
        self.changed.emit()

    def _on_edit(self) -> None:
        if not self.autosave_timer.isActive():
            self.autosave_timer.start()
        self.changed.emit()

    def _autosave(self) -> None:
        def failed(error: InputError) -> None:
            self._banner.say("warning", f"Autosave failed, so save your work soon. {error}")

        if self.unsaved:
            self._recovery.claim()
            self._recovery.note_origin(self.path, self._stamp)
            self._write("autosave", "", self._workspace.project, self._recovery.path, lambda _: None, failed)

    def _write(
        self,
        channel: str,
        title: str,
        project: Project,
        path: Path,
        done: Callable[[None], None],
        refused: Callable[[InputError], None],
    ) -> None:
        lock = self._writing

        def write(progress: Progress) -> None:
            with lock:  # an older save must not land on top of a newer one
                save_project(project, path, progress)

        self._workspace.workers.start(channel, title, write, done, refused)


def _stamp(path: Path) -> tuple[int, int] | None:
    """Tells whether a file is still as it was."""
    try:
        return path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return None


def _load(path: Path) -> Project:
    project = load_project(path)
    for dataset in project.datasets:
        _ = dataset.selection_notes  # resample here, not on the GUI thread
    return project
