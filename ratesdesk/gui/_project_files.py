"""Opening, saving and autosaving the project, so that no work is lost."""

import threading
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from ratesdesk.core import InputError, Progress, Project, count
from ratesdesk.files.disk import same_file
from ratesdesk.files.projects import SUFFIX, Saved, open_shared, save_project, save_shared
from ratesdesk.gui._preferences import Preferences
from ratesdesk.gui._recovery import RecoveryFile, abandoned
from ratesdesk.gui.state import READING, Workspace
from ratesdesk.gui.widgets import Message, ask_to_save, ask_to_stop, choose_target, commit_typing

_AUTOSAVE_MS = 15_000
_SAVING = "save"
_Button = QMessageBox.StandardButton


class ProjectFiles(QObject):
    changed = Signal()  # the path, or whether there is unsaved work
    said = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace, preferences: Preferences, banner: Message) -> None:
        super().__init__(window)
        self._window = window
        self._workspace = workspace
        self._preferences = preferences
        self._banner = banner
        self.path: Path | None = None
        self._saved = Saved(workspace.project)  # what the file held when this window last read or wrote it
        self._after_saving: Callable[[], None] | None = None
        self._recovery = RecoveryFile()
        self._writing_recovery = threading.Lock()
        self.autosave_timer = QTimer(self, singleShot=True, interval=_AUTOSAVE_MS)
        self.autosave_timer.timeout.connect(self._autosave)
        workspace.edited.connect(self._on_edit)

    @property
    def unsaved(self) -> bool:
        project = self._workspace.project
        return project is not self._saved.project and bool(self.path or project.datasets or project.runs)

    def when_saved(self, then: Callable[[], object]) -> None:
        """Go on once unsaved work is saved, or the user lets it go."""
        commit_typing()
        running = [
            task.title
            for task in self._workspace.workers.tasks.values()
            if task.title and task.channel != _SAVING and not task.channel.startswith(READING)
        ]
        if running and not ask_to_stop(self._window, running):
            return
        answer = ask_to_save(self._window) if self.unsaved else _Button.Discard
        if answer == _Button.Save:
            self.save(then=lambda: self.when_saved(then))  # a run may finish while it saves
        elif answer == _Button.Discard:
            then()

    def new(self) -> None:
        self.when_saved(lambda: self._adopt(Saved(), None))

    def open(self, path: Path) -> None:
        # Read first, so that a damaged file costs nothing of what is open.
        before = self._saved

        def adopt(opened: Saved) -> None:
            if self._saved is before:
                self._adopt(opened, path)
            else:  # the user saved on the way, perhaps to this very file
                self.open(path)

        self._load(path, lambda opened: self.when_saved(partial(adopt, opened)))

    def save(self, *, rename: bool = False, then: Callable[[], object] | None = None) -> None:
        """Whatever another window or a script has saved to the file is kept, and appears here too."""
        commit_typing()
        if _SAVING in self._workspace.workers.tasks:  # what it merges in must be known before the next starts
            self._after_saving = partial(self.save, rename=rename, then=then)
            return
        path = self._choose_path() if rename or self.path is None else self.path
        if path is None:
            return
        project = self._workspace.project
        is_own_file = self.path is not None and (path == self.path or same_file(path, self.path))
        self._workspace.keep_live_run()
        self._after_saving = None

        def saved(now: Saved) -> None:
            self._banner.clear()
            if now.project is not project:
                self._workspace.take_in(base=project, changed=now.project)
                self._banner.say("warning", _merge_notice(path, project, now.project))
            self._mark_saved(now, path)
            self.said.emit(f"Saved {path}")
            if follow_up := self._after_saving or then:
                follow_up()

        def refused(error: InputError) -> None:
            self._banner.say("error", str(error), {"Save as…": partial(self.save, rename=True, then=then)})

        work = partial(_save, project, path, self._saved if is_own_file else None)
        self._workspace.workers.start(_SAVING, "Saving", work, saved, refused, answers_when_cancelled=True)

    def _choose_path(self) -> Path | None:
        suggestion = self.path or self._preferences.folder() / f"Untitled{SUFFIX}"
        return choose_target(self._window, "Save project", suggestion, "RatesDesk project")

    def close(self) -> None:
        """After the workers have stopped."""
        self.autosave_timer.stop()
        self._recovery.discard()

    def offer_recovery(self, banner: Message) -> None:
        copy = abandoned()
        if copy is None:
            banner.clear()
            return

        def adopt(recovered: Saved) -> None:
            self._adopt(recovered, None)
            self._recovery = copy
            # What the file held is not known, so if anyone has saved it since, every run of both is kept.
            self.path, file_digest = copy.origin()
            self._saved = Saved(Project(), file_digest)
            self._workspace.folder = self.path.parent if self.path else None
            self.changed.emit()
            self.offer_recovery(banner)

        def discard() -> None:
            copy.discard()
            self.offer_recovery(banner)

        def recover() -> None:
            self._load(copy.path, lambda recovered: self.when_saved(partial(adopt, recovered)))

        when = datetime.fromtimestamp(copy.path.stat().st_mtime)
        text = f"RatesDesk did not close normally. Unsaved work from {when:%Y-%m-%d %H:%M} was kept."
        banner.say("warning", text, {"Recover": recover, "Discard": discard})

    def _load(self, path: Path, loaded: Callable[[Saved], None]) -> None:
        self._banner.clear()
        self._workspace.workers.start(
            "open", "Opening", lambda _: _prepared(open_shared(path)), loaded, self._banner.refuse
        )

    def _adopt(self, opened: Saved, path: Path | None) -> None:
        self._banner.clear()
        self._workspace.load(opened.project)
        self._mark_saved(Saved(self._workspace.project, opened.file_digest), path)

    def _mark_saved(self, saved: Saved, path: Path | None) -> None:
        self._saved = saved
        self.path = path
        self._workspace.folder = path.absolute().parent if path else None
        if path:
            self._preferences.remember(path)
        if not self.unsaved:
            self.autosave_timer.stop()
            self._workspace.workers.cancel("autosave")
            with self._writing_recovery:
                self._recovery.discard()
        self.changed.emit()

    def _on_edit(self) -> None:
        if not self.autosave_timer.isActive():
            self.autosave_timer.start()
        self.changed.emit()

    def _autosave(self) -> None:
        if not self.unsaved:
            return
        self._recovery.claim()
        self._recovery.note_origin(self.path, self._saved.file_digest)
        project, path, lock = self._workspace.project, self._recovery.path, self._writing_recovery

        def write(progress: Progress) -> None:
            with lock:  # an older copy must not land on top of a newer one
                save_project(project, path, progress)

        def failed(error: InputError) -> None:
            self._banner.say("warning", f"Autosave failed, so save your work soon. {error}")

        self._workspace.workers.start("autosave", "", write, lambda _: None, failed)


def _save(project: Project, path: Path, since: Saved | None, progress: Progress) -> Saved:
    return _prepared(save_shared(project, path, progress, since=since))


def _prepared(saved: Saved) -> Saved:
    """Its datasets are resampled here, and not on the GUI thread."""
    for dataset in saved.project.datasets:
        _ = dataset.selection_notes
    return saved


def _merge_notice(path: Path, ours: Project, merged: Project) -> str:
    gained = sum(ours.run_like(run) is None for run in merged.runs)
    now_listed = [(run, merged.run_like(run)) for run in ours.runs]
    lost = sum(listed is None for _, listed in now_listed)
    sentences = [f"{path.name} had been saved by a script or another window, and now holds the work of both."]
    if gained:
        sentences.append(f"Added here: {count(gained, 'run')}.")
    if lost:
        sentences.append(f"Deleted there, and so here too: {count(lost, 'run')}.")
    if any(listed and listed.number != run.number for run, listed in now_listed):
        sentences.append("Your new runs are numbered after theirs.")
    return " ".join(sentences)
