"""Most windows open the same samples, and many run the same jobs on them, so that work is done once.

A file that a test writes is always read and fitted anew, and so is whatever the command line, an update or a repeat
computes. A test that compares two results therefore never compares one with itself.
"""

import json
from dataclasses import replace

from ratesdesk.core import Run
from ratesdesk.gui.state import _workspace
from ratesdesk.workflow import Sample, run_job

_read_sample = Sample.read
_datasets, _reports = {}, {}


def share_work_on_samples(monkeypatch):
    monkeypatch.setattr(Sample, "read", _read_once)
    monkeypatch.setattr(_workspace, "run_job", _run_once)


def _read_once(sample, progress, sheet=None):
    key = sample.source, sheet
    if key not in _datasets:
        _datasets[key] = _read_sample(sample, progress, sheet)
    return replace(_datasets[key])  # a copy, as the window tells datasets and reports apart by identity


def _run_once(job, progress):
    if job.analysis == "import" or not all(dataset.source.origin for dataset in job.all_datasets):
        return run_job(job, progress)
    key = json.dumps(_described(job), sort_keys=True)
    if key not in _reports:
        _reports[key] = run_job(job, progress)
    progress.check()
    return replace(_reports[key])


def _described(job):
    """All that its result depends on."""
    inputs = {name: list(map(_described_input, given)) for name, given in job.inputs.items()}
    return [job.analysis, inputs, job.settings]


def _described_input(item):
    return _described(item.job) if isinstance(item, Run) else [item.reading, item.selection.to_plain()]
