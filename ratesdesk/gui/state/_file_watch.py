"""Noticing that a project's files have changed on disk, so that the runs on them can be marked."""

import threading
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ratesdesk.workflow import digest_on_disk

_EVERY_MS = 3_000
_WHILE_LOOKING_MS = 50


class FileWatch(QObject):
    """It asks the file system, as shared drives give no notice of changes; and on a thread, as they can be slow."""

    changed = Signal()

    def __init__(self, parent: QObject, paths: Callable[[], list[str]]) -> None:
        super().__init__(parent)
        self.digests: dict[str, str | None] = {}  # by path; None for a file that cannot be read
        self._paths = paths
        self._known: dict[str, tuple[object, str | None]] = {}  # the time and size at which each digest was taken
        self._look: _Look | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._step)

    def look_again(self, path: str | None = None) -> None:
        """A file, or any, has just been read, so what was last seen of it may be older than the project's copy."""
        self.digests = {known: digest for known, digest in self.digests.items() if path not in (None, known)}
        self._look = None
        self._timer.start(_WHILE_LOOKING_MS)

    def _step(self) -> None:
        look = self._look
        if look is None:
            self._look = _Look(self._paths(), self._known)
            self._look.start()
        if look is None or look.is_alive():
            self._timer.start(_WHILE_LOOKING_MS)
            return
        self._look, self._known = None, look.seen
        self._timer.start(_EVERY_MS)
        digests = {path: digest for path, (_, digest) in look.seen.items()}
        if digests != self.digests:
            self.digests = digests
            self.changed.emit()


class _Look(threading.Thread):
    def __init__(self, paths: list[str], known: dict[str, tuple[object, str | None]]) -> None:
        super().__init__(name="file watch", daemon=True)  # a drive that hangs must not hold the program open
        self._paths = paths
        self._known = known
        self.seen: dict[str, tuple[object, str | None]] = {}

    def run(self) -> None:
        for path in self._paths:
            try:
                status = Path(path).stat()
            except (OSError, ValueError):
                self.seen[path] = None, None
                continue
            stamp = status.st_mtime_ns, status.st_size
            stamp_before, digest = self._known.get(path, (None, None))
            self.seen[path] = stamp, digest if digest and stamp == stamp_before else digest_on_disk(path)
