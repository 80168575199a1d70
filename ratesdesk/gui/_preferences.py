"""What the window remembers between starts: layout, theme and recent files."""

import json
from pathlib import Path

from PySide6.QtCore import QSettings

from ratesdesk.files import user_folder

_MOST_RECENT = 8


class Preferences(QSettings):
    def __init__(self) -> None:
        super().__init__(str(user_folder() / "preferences.ini"), QSettings.Format.IniFormat)

    def recent(self) -> list[Path]:
        try:
            return [Path(file) for file in json.loads(str(self.value("recent", "[]")))]
        except (ValueError, TypeError):
            return []

    def remember(self, path: Path) -> None:
        recent = dict.fromkeys([path.absolute(), *self.recent()])
        self.setValue("recent", json.dumps([str(file) for file in recent][:_MOST_RECENT]))
        self.sync()

    def folder(self) -> Path:
        """Where a file dialog starts."""
        return next((file.parent for file in self.recent()), Path.home())
