"""One project file with several writers: they take turns to save, and each keeps what the others saved."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ratesdesk.core import InputError, Progress, Project
from ratesdesk.files.disk import read_bytes
from ratesdesk.files.projects._merging import merge
from ratesdesk.files.projects._project_file import project_in, save_project

_PATIENCE_SECONDS = 300
_RETRY_SECONDS = 0.05


@dataclass(frozen=True)
class Saved:
    """A project as its file held it at some moment. The default stands for a file of which nothing is known."""

    project: Project = field(default_factory=Project)
    file_digest: str = ""


def open_shared(path: Path) -> Saved:
    """It needs no lock, as a save replaces the whole file at once."""
    contents = read_bytes(path)
    return Saved(project_in(contents, path.name), _digest(contents))


def save_shared(project: Project, path: Path, progress: Progress, *, since: Saved | None) -> Saved:
    """Save, together with whatever others have saved `since`; with None, replace the file. Returns what it holds."""
    with _turn_to_write(path, progress):
        if since is not None and path.exists():
            contents = read_bytes(path)
            if _digest(contents) != since.file_digest:
                project = merge(base=since.project, ours=project, theirs=project_in(contents, path.name))
        save_project(project, path, progress)
        return Saved(project, _digest(read_bytes(path)))


def _digest(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()


def lock_path(project: Path) -> Path:
    project = project.resolve()  # so that every link to it shares one lock
    return project.with_name(f".{project.name[:100]}.lock")


@contextmanager
def _turn_to_write(path: Path, progress: Progress) -> Iterator[None]:
    """The operating system holds the lock, and so frees it when its process dies."""
    import filelock  # slow to import, and the first window has nothing to save

    if not path.resolve().parent.is_dir():  # the lock would create the folder
        raise InputError(f"{path.name} cannot be written: there is no folder {path.parent}. Nothing was changed.")
    lock = filelock.FileLock(lock_path(path), mode=0o666)  # colleagues on a shared drive must be able to take it
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not lock.is_locked:
        try:
            lock.acquire(timeout=_RETRY_SECONDS)
        except filelock.Timeout:
            progress.update(progress.fraction, f"Waiting for another writer of {path.name}")
            if time.monotonic() > deadline:
                raise InputError(
                    f"Another program has been saving {path.name} for {_PATIENCE_SECONDS / 60:g} minutes. "
                    "Try again, or choose another name. Nothing was changed."
                ) from None
        except OSError as error:
            raise InputError(
                f"{path.name} cannot be locked for saving: {error.strerror}. Its folder may be read-only. "
                "Choose another. Nothing was changed."
            ) from None
    try:
        yield
    finally:
        lock.release()
