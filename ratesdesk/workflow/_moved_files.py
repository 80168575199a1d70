"""A project that was copied or moved along with its files still names them where they were."""

import re
from collections import Counter
from pathlib import Path

from ratesdesk.core import Project
from ratesdesk.files.disk import same_file
from ratesdesk.workflow._graph import files_in_use

_MOST_LEVELS = 3  # of folders and file that may lie below the project's folder


def files_beside(project: Project, folder: Path) -> dict[str, Path]:
    """For the path of each file that has one, its namesake in or under the project's folder."""
    in_use = files_in_use(project)
    namesakes = {path: namesake for path in in_use if (namesake := _namesake(path, folder))}
    claims = Counter(namesakes.values())
    return {
        path: namesake
        for path, namesake in namesakes.items()
        if claims[namesake] == 1 and not any(same_file(namesake, other) for other in in_use)
    }


def _namesake(path: str, folder: Path) -> Path | None:
    parts = re.split(r"[\\/]", path)  # it may have been saved on a system with the other kind of slash
    for levels in range(min(_MOST_LEVELS, len(parts) - 1), 0, -1):
        candidate = folder.joinpath(*parts[-levels:])
        if candidate.is_file():
            return candidate
    return None
