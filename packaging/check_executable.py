"""Unpack the built archive as a user would, and run its self-test with no Python in reach."""

import os
import shutil
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

DIST = Path(__file__).resolve().parent.parent / "dist"
KEPT_VARIABLES = ("SYSTEMROOT", "DISPLAY", "XAUTHORITY")
VARIABLES_SET_TO_HOME = ("HOME", "USERPROFILE", "LOCALAPPDATA", "TEMP", "TMPDIR", "PATH")
WRITABLE_BY_ANYONE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def modification_times(folder: Path) -> dict[Path, float]:
    """Returns the time of the last change to the folder, and to everything in it."""
    return {path: path.lstat().st_mtime for path in (folder, *folder.rglob("*"))}


def allow_writing(folder: Path, allowed: bool) -> None:
    for path in (folder, *folder.rglob("*")):
        if not path.is_symlink():
            read_only = path.stat().st_mode & ~WRITABLE_BY_ANYONE
            path.chmod(read_only | stat.S_IWUSR if allowed else read_only)


def bare_environment(home: Path) -> dict[str, str]:
    """Returns variables that lead only to an empty folder, apart from those that the system and the display need."""
    kept = {name: os.environ[name] for name in KEPT_VARIABLES if name in os.environ}
    return kept | dict.fromkeys(VARIABLES_SET_TO_HOME, str(home))


def main() -> int:
    newest_archive = max(DIST.glob("ratesdesk-*"), key=os.path.getmtime)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "Trésorerie et ALM"  # users' folders have spaces and accents
        home = Path(scratch) / "home"
        home.mkdir()
        shutil.unpack_archive(newest_archive, folder)
        allow_writing(folder, allowed=False)
        before = modification_times(folder)
        program = folder / "RatesDesk" / "ratesdesk-cli"
        status = subprocess.call([program, "self-test"], env=bare_environment(home), cwd=home)
        if modification_times(folder) != before:  # the permissions do not stop an administrator
            print("The program wrote to its own folder.", file=sys.stderr)
            status = 1
        allow_writing(folder, allowed=True)
    return abs(status)  # it is negative if a signal ended the program


if __name__ == "__main__":
    sys.exit(main())
