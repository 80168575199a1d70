"""Tests of the analyses run hundreds of commands on a few files, so they share readings and calibrations."""

import json
import pickle
from pathlib import Path

from ratesdesk.commands import _analysis_command, _file_arguments
from ratesdesk.files import read_dataset
from ratesdesk.workflow import run_job
from tests.helpers import TREASURY

_MOST_READINGS = 40
_CALIBRATIONS = {}
_READINGS = {}  # from the least recently used


def _read_once(source, options, progress):
    if not Path(source.path).is_file():
        return read_dataset(source, options, progress)
    key = (source.path, hash(Path(source.path).read_bytes()), repr(options))
    _READINGS[key] = _READINGS.pop(key, None) or pickle.dumps(read_dataset(source, options, progress))
    if len(_READINGS) > _MOST_READINGS:
        del _READINGS[next(iter(_READINGS))]
    return pickle.loads(_READINGS[key])  # a copy, since two readings of one file are two datasets


def _calibrate_once(job, progress):
    """Only for the fits of a sample by a model of the whole curve. A repeat of a project always fits again."""
    if job.analysis not in ("hjm", "bgm") or job.dataset("rates").source.path != str(TREASURY):
        return run_job(job, progress)
    rates = job.dataset("rates")
    key = json.dumps([job.analysis, rates.reading, rates.selection.to_plain(), job.settings])
    if key not in _CALIBRATIONS:
        _CALIBRATIONS[key] = run_job(job, progress)
    return _CALIBRATIONS[key]


def share_readings(monkeypatch):
    """To the end of the test, a command reuses any reading of the same file, with the same contents and options."""
    monkeypatch.setattr(_file_arguments, "read_dataset", _read_once)
    monkeypatch.setattr(_analysis_command, "run_job", _calibrate_once)
