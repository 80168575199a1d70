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

    def note_origin(self, project: Path | None, file_digest: str) -> None:
        """The project that this is a copy of, and the digest of its file."""
        with suppress(OSError):
            self.path.with_suffix(".json").write_text(json.dumps([project and str(project), file_digest]))

    def origin(self) -> tuple[Path | None, str]:
        """A copy of format 1 has a time and a size in place of the digest, which then matches no file."""
        try:
            project, file_digest = json.loads(self.path.with_suffix(".json").read_text())
            return Path(project), str(file_digest)
        except (OSError, ValueError, TypeError):
            return None, ""

    def discard(self) -> None:
        for path in (self.path, self.path.with_suffix(".json")):
            with suppress(OSError):
                path.unlink()
        self._lock.unlock()


def abandoned() -> RecoveryFile | None:
    """The newest copy left by a crash, now claimed."""
    paths = sorted((user_folder() / "recovery").glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime)
    return next((copy for copy in map(RecoveryFile, paths) if copy.claim()), None)
