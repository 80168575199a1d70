"""The user's own folder, and the log of unexpected errors in it. A windowed program has no console."""

import os
import platform
import sys
import traceback
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from ratesdesk.core import __version__

_MOST_BYTES = 1_000_000


class Logged(NamedTuple):
    """What to tell the user of an unexpected error."""

    details: str  # the time, the version and the traceback
    where: str  # a sentence that says where the log is


def user_folder() -> Path:
    """Returns the folder of the log, preferences and recovery files. RATESDESK_HOME moves it."""
    if chosen := os.environ.get("RATESDESK_HOME"):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "RatesDesk"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "RatesDesk"
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "ratesdesk"


def log_unexpected(error: BaseException) -> Logged:
    """Adds the error to the log. A full log is first set aside, in place of the one before it."""
    heading = f"{datetime.now():%Y-%m-%d %H:%M:%S} RatesDesk {__version__} on {platform.platform()}\n"
    details = heading + "".join(traceback.format_exception(error))
    path = user_folder() / "errors.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="replace") as log:
            log.write(details + "\n")
    except OSError:
        return Logged(details, where=f"The log, {path}, could not be written.")
    return Logged(details, where=f"The details are in {path}.")
