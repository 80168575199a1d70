"""A project's objects as JSON and arrays, and back."""

import dataclasses
import hashlib
import io
import json
import types
import typing
import zipfile
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from ratesdesk.core import Array, Dataset, Job, Progress, Project, Run, Settings, in_order_of_need

_UNLISTED = "unlisted_runs"  # runs that were deleted, or are another project's, and that a listed run rests on
_hints = cache(typing.get_type_hints)


class NewerContent(Exception):
    """A field that this version does not know. Opening the project and saving it would lose it."""


class Writer:
    def __init__(self, archive: zipfile.ZipFile, progress: Progress) -> None:
        self._archive = archive
        self._progress = progress
        self._names: dict[int, str] = {}

    def project(self, project: Project) -> dict[str, Any]:
        unlisted = tuple(run for run in in_order_of_need(project.runs) if project.run_like(run) is None)
        return {**self._encode(project), _UNLISTED: self._encode(unlisted)}

    def _encode(self, value: Any) -> Any:
        if isinstance(value, Settings):
            return value.to_plain()
        if isinstance(value, Job):
            inputs = {name: [self._input(item) for item in items] for name, items in value.inputs.items()}
            return {"analysis": value.analysis, "inputs": inputs, "settings": value.settings}
        if dataclasses.is_dataclass(value):
            return {field.name: self._encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
        if isinstance(value, np.ndarray):
            return self._names.get(id(value)) or self._store(value)
        if isinstance(value, tuple):
            return [self._encode(item) for item in value]
        return value.isoformat() if isinstance(value, date) else value

    def _input(self, item: Dataset | Run) -> dict[str, Any]:
        return {"run": item.id} if isinstance(item, Run) else {"dataset": self._encode(item)}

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


class Reader:
    """Builds only the classes that the type hints name; nothing in the file chooses code to run."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._arrays: dict[str, Array] = {}
        self._datasets: dict[str, Dataset] = {}  # by their JSON, so that what was one object is one again
        self._stored_runs: dict[str, Any] = {}
        self._runs: dict[str, Run] = {}

    def project(self, stored: dict[str, Any]) -> Project:
        fields = dict(stored)
        unlisted = fields.pop(_UNLISTED, [])
        self._stored_runs = {run["id"]: run for run in (*unlisted, *fields.get("runs", []))}
        return self._record(Project, fields)

    def _decode(self, hint: Any, stored: Any) -> Any:
        origin, arguments = typing.get_origin(hint), typing.get_args(hint)
        if origin in (types.UnionType, typing.Union):
            return None if stored is None else self._decode(arguments[0], stored)
        if origin is tuple:
            return tuple(self._decode(arguments[0], item) for item in _checked(stored, list))
        if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
            return self._array(stored)
        if origin is typing.Literal and stored not in arguments:
            raise NewerContent(stored)
        if hint is date:
            return date.fromisoformat(stored)
        if hint is Run:
            return self._run(stored["id"])
        if hint is Job:
            return self._job(stored)
        if hint is Dataset:
            return self._dataset(stored)
        if isinstance(hint, type) and dataclasses.is_dataclass(hint):
            return self._record(hint, stored)
        if (origin or hint) in (dict, str, int, bool):
            return _checked(stored, origin or hint)
        return stored

    def _record(self, kind: type, stored: dict[str, Any]) -> Any:
        hints = _known_fields(kind, stored)
        if issubclass(kind, Settings):
            return kind.from_plain(stored)
        return kind(**{name: self._decode(hints[name], value) for name, value in stored.items()})

    def _run(self, run_id: str) -> Run:
        if run_id not in self._runs:
            self._runs[run_id] = self._record(Run, self._stored_runs[run_id])
        return self._runs[run_id]

    def _job(self, stored: dict[str, Any]) -> Job:
        _known_fields(Job, stored)
        inputs = {name: tuple(map(self._input, _checked(items, list))) for name, items in stored["inputs"].items()}
        return Job(_checked(stored["analysis"], str), inputs, _checked(stored.get("settings", {}), dict))

    def _input(self, stored: dict[str, Any]) -> Dataset | Run:
        return self._run(stored["run"]) if "run" in stored else self._dataset(stored["dataset"])

    def _dataset(self, stored: dict[str, Any]) -> Dataset:
        key = json.dumps(stored)
        if key not in self._datasets:
            self._datasets[key] = self._record(Dataset, stored)
        return self._datasets[key]

    def _array(self, name: str) -> Array:
        if name not in self._arrays:
            data = self._archive.read(name)
            if name.endswith(".json"):
                array = np.array(json.loads(data), dtype=object)
            else:
                array = np.load(io.BytesIO(data), allow_pickle=False)
            array.flags.writeable = False
            self._arrays[name] = array
        return self._arrays[name]


def _known_fields(kind: type, stored: dict[str, Any]) -> dict[str, Any]:
    """The type of each field of a class, once it is certain that nothing stored would be lost."""
    hints = _hints(kind)
    if unknown := stored.keys() - hints.keys():
        raise NewerContent(min(unknown))
    return hints


def _checked(stored: Any, kind: type) -> Any:
    if not isinstance(stored, kind):
        raise TypeError(f"expected {kind.__name__}")
    return stored
