"""Reading and writing whole files, with messages that a user can act on."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ratesdesk.core import InputError
from ratesdesk.files.disk._archive import MOST_FILE_BYTES


def read_bytes(path: Path) -> bytes:
    """Reads a whole file, or raises an `InputError` that says why it cannot be read."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        if not path.is_file():
            raise InputError(f"There is no file {path}.")
        size = path.stat().st_size
        if size > MOST_FILE_BYTES:
            raise InputError(f"{path.name} is {size / 1e6:,.0f} MB, past the limit of {MOST_FILE_BYTES // 10**6} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close it in other programs.") from None


def same_file(first: str | Path, second: str | Path) -> bool:
    """Says whether both paths lead to one file that exists."""
    return Path(first).exists() and Path(second).exists() and Path(first).samefile(second)


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """Writes beside the target and then renames, so that a failure or a crash leaves the old file whole."""
    path = path.resolve()
    temporary = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and (_is_open_in_a_spreadsheet(path) or not os.access(path, os.W_OK)):
            raise PermissionError(errno.EACCES, "")
        with temporary.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(path, temporary)
        temporary.replace(path)
    except PermissionError:
        raise InputError(
            f"{path.name} is open in Excel or another program, or is read-only, as its folder may be. "
            "Close it, or choose another name. Nothing was changed."
        ) from None
    except OSError as error:
        reason = f"there is no folder {path.parent}" if not path.parent.is_dir() else error.strerror
        raise InputError(f"{path.name} cannot be written: {reason}. Nothing was changed.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _is_open_in_a_spreadsheet(path: Path) -> bool:
    """Only Windows enforces Excel's lock. Elsewhere, and on shared drives, the owner file beside it shows the lock."""
    excel_owner_file = path.with_name(f"~${path.name}")
    libreoffice_owner_file = path.with_name(f".~lock.{path.name}#")
    return excel_owner_file.exists() or libreoffice_owner_file.exists()
