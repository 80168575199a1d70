"""Autosaved copies of unsaved work. A copy whose lock nobody holds was left by a crash."""

import json
import secrets
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile

from ratesdesk.files import user_folder
from ratesdesk.files.projects import SUFFIX


class RecoveryFile:
    def __init__(self, path: Path | None = None) -> None:
        self.path = path or user_folder() / "recovery" / f"{secrets.token_hex(6)}{SUFFIX}"
        self._lock = QLockFile(str(self.path.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # stale only once its process is gone

    def claim(self) -> bool:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        return self._lock.isLocked() or self._lock.tryLock(0)

    def note_origin(self, project: Path | None, stamp: tuple[int, int] | None) -> None:
        """The project that this is a copy of, and the state of its file."""
        with suppress(OSError):
            self.path.with_suffix(".json").write_text(json.dumps([project and str(project), stamp]))

    def origin(self) -> tuple[Path | None, tuple[int, int] | None]:
        try:
            project, (modified, size) = json.loads(self.path.with_suffix(".json").read_text())
            return Path(project), (modified, size)
        except (OSError, ValueError, TypeError):
            return None, None

    def discard(self) -> None:
        for path in (self.path, self.path.with_suffix(".json")):
            with suppress(OSError):
                path.unlink()
        self._lock.unlock()


def abandoned() -> RecoveryFile | None:
    """The newest copy left by a crash, now claimed."""
    paths = sorted((user_folder() / "recovery").glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime)
    return next((own for own in map(RecoveryFile, paths) if own.claim()), None)
