"""The .rdesk project file: a zip of JSON and plain arrays. docs/projects.md gives the format.

Objects are stored under their dataclass field names. So renaming or removing a field of any class that a
`Project` holds, or a setting, changes the format: raise VERSION and add a migration.
"""

import dataclasses
import hashlib
import io
import json
import types
import typing
import zipfile
from collections.abc import Callable
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ratesdesk._version import __version__
from ratesdesk.core._arrays import Array
from ratesdesk.core._errors import InputError
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Project
from ratesdesk.core._settings import Settings
from ratesdesk.files._archive import MOST_FILE_BYTES, MOST_INFLATED_BYTES, open_archive
from ratesdesk.files._disk import atomic_write, read_bytes

SUFFIX = ".rdesk"
VERSION = 1
_FORMAT, _MANIFEST = "ratesdesk-project", "project.json"
# Each takes the stored project of its version to that of the next.
_MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}
_hints = cache(typing.get_type_hints)


def is_project(path: str | Path) -> bool:
    return Path(path).suffix.lower() == SUFFIX


def save_project(project: Project, path: Path, progress: Progress) -> None:
    with atomic_write(path) as stream:
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            stored = _Writer(archive, progress).encode(project)
            document = {"format": _FORMAT, "version": VERSION, "written_by": __version__, "project": stored}
            archive.writestr(_MANIFEST, json.dumps(document, allow_nan=False))
            inflated = sum(part.file_size for part in archive.infolist())
        if stream.tell() > MOST_FILE_BYTES or inflated > MOST_INFLATED_BYTES:
            raise InputError("The project is too large to be opened again. Remove some runs or data, and save again.")


def load_project(path: Path) -> Project:
    data = read_bytes(path)
    try:
        archive = open_archive(data, any_ratio=True)
        document = json.loads(archive.read(_MANIFEST))
        if document["format"] != _FORMAT or document["version"] < 1:
            raise ValueError("unknown format")
        if document["version"] <= VERSION:
            stored = document["project"]
            for version in range(document["version"], VERSION):
                stored = _MIGRATIONS[version](stored)
            return _Reader(archive).decode(Project, stored)
    except _NewerContent as error:
        raise _newer(path, f"it holds '{error}'") from None
    except Exception as error:  # damage can surface as any error, in zip, JSON or the arrays
        raise InputError(
            f"{path.name} is damaged, or is not a RatesDesk project ({str(error)[:120]}). It was left untouched; "
            "open a backup."
        ) from error
    raise _newer(path, f"its format is {document['version']}, and this version reads up to {VERSION}")


class _NewerContent(Exception):
    """A field that this version does not know. Opening the project and saving it would lose it."""


def _newer(path: Path, reason: str) -> InputError:
    return InputError(f"{path.name} was saved by a newer RatesDesk: {reason}. It was left untouched; please upgrade.")


class _Writer:
    def __init__(self, archive: zipfile.ZipFile, progress: Progress) -> None:
        self._archive, self._progress = archive, progress
        self._names: dict[int, str] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, Settings):
            return value.to_plain()
        if dataclasses.is_dataclass(value):
            return {field.name: self.encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
        if isinstance(value, np.ndarray):
            return self._names.get(id(value)) or self._store(value)
        if isinstance(value, tuple):
            return [self.encode(item) for item in value]
        return value.isoformat() if isinstance(value, date) else value

    def _store(self, array: Array) -> str:
        """Arrays are named by their content, so data that many runs share are stored once."""
        self._progress.check()
        if array.dtype == object:
            data, suffix = json.dumps(array.tolist()).encode(), "json"
        else:
            buffer = io.BytesIO()
            np.save(buffer, array, allow_pickle=False)
            data, suffix = buffer.getvalue(), "npy"
        name = f"arrays/{hashlib.sha256(data).hexdigest()[:32]}.{suffix}"
        if name not in self._archive.NameToInfo:
            self._archive.writestr(name, data)
        self._names[id(array)] = name
        return name


class _Reader:
    """Builds only the classes that the type hints name; nothing in the file chooses code to run."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._arrays: dict[str, Array] = {}

    def decode(self, hint: Any, stored: Any) -> Any:
        origin, arguments = typing.get_origin(hint), typing.get_args(hint)
        if origin in (types.UnionType, typing.Union):
            return None if stored is None else self.decode(arguments[0], stored)
        if origin is tuple:
            return tuple(self.decode(arguments[0], item) for item in _checked(stored, list))
        if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
            return self._array(stored)
        if origin is typing.Literal and stored not in arguments:
            raise _NewerContent(stored)
        if hint is date:
            return date.fromisoformat(stored)
        if isinstance(hint, type) and dataclasses.is_dataclass(hint):
            hints = _hints(hint)
            if unknown := stored.keys() - hints.keys():
                raise _NewerContent(min(unknown))
            if issubclass(hint, Settings):
                return hint.from_plain(stored)
            return hint(**{name: self.decode(hints[name], own) for name, own in stored.items()})
        return _checked(stored, origin or hint) if (origin or hint) in (dict, str, int, bool) else stored

    def _array(self, name: str) -> Array:
        if name not in self._arrays:
            data = self._archive.read(name)
            text = name.endswith(".json")
            array = np.array(json.loads(data), dtype=object) if text else np.load(io.BytesIO(data), allow_pickle=False)
            array.flags.writeable = False
            self._arrays[name] = array
        return self._arrays[name]


def _checked(stored: Any, kind: type) -> Any:
    if not isinstance(stored, kind):
        raise TypeError(f"expected {kind.__name__}")
    return stored
