"""Unpack the built archive as a user would, and run its self-test with no Python in reach."""

import os
import shutil
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

_KEPT = ("SYSTEMROOT", "DISPLAY", "XAUTHORITY")


def contents(folder: Path) -> dict[Path, float]:
    return {own: own.lstat().st_mtime for own in (folder, *folder.rglob("*"))}


def allow_writing(folder: Path, allowed: bool) -> None:
    for own in contents(folder):
        if not own.is_symlink():
            own.chmod(own.stat().st_mode & ~0o222 | stat.S_IWUSR * allowed)


def main() -> int:
    archive = max((Path(__file__).resolve().parent.parent / "dist").glob("ratesdesk-*"), key=os.path.getmtime)
    with tempfile.TemporaryDirectory() as scratch:
        folder, home = Path(scratch) / "Trésorerie et ALM", Path(scratch) / "home"
        home.mkdir()
        shutil.unpack_archive(archive, folder)
        allow_writing(folder, False)
        before, environment = contents(folder), {name: os.environ[name] for name in _KEPT if name in os.environ}
        environment |= dict.fromkeys(("HOME", "USERPROFILE", "LOCALAPPDATA", "TEMP", "TMPDIR", "PATH"), str(home))
        status = subprocess.call([folder / "RatesDesk" / "ratesdesk-cli", "self-test"], env=environment, cwd=home)
        if contents(folder) != before:  # the permissions do not stop an administrator
            print("The program wrote to its own folder.", file=sys.stderr)
            status = 1
        allow_writing(folder, True)
    return abs(status)


if __name__ == "__main__":
    sys.exit(main())
