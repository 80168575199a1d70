"""Tests of the analyses run hundreds of commands on a few files, so they share the readings."""

import pickle
from pathlib import Path

from ratesdesk.commands import _file_arguments
from ratesdesk.files import read_dataset

_MOST_READINGS = 40
_READINGS = {}  # from the least recently used


def _read_once(source, options, progress):
    if not Path(source.path).is_file():
        return read_dataset(source, options, progress)
    key = (source.path, hash(Path(source.path).read_bytes()), repr(options))
    _READINGS[key] = _READINGS.pop(key, None) or pickle.dumps(read_dataset(source, options, progress))
    if len(_READINGS) > _MOST_READINGS:
        del _READINGS[next(iter(_READINGS))]
    return pickle.loads(_READINGS[key])  # a copy, since two readings of one file are two datasets


def share_readings(monkeypatch):
    """To the end of the test, a command reuses any reading of the same file, with the same contents and options."""
    monkeypatch.setattr(_file_arguments, "read_dataset", _read_once)
