"""Most windows open the same samples, and some fit the same models to them, so that work is done once.

A file that a test writes is always read and fitted anew, and so is whatever the command line, an update or a repeat
computes. A test that compares two results therefore never compares one with itself.
"""

import json
from dataclasses import replace

from ratesdesk.gui.state import _workspace
from ratesdesk.workflow import Sample, run_job

_COSTLY = ("bgm", "breaks", "convergence", "copula", "hjm", "scorecard", "short-rate")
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
    if job.analysis not in _COSTLY or job.runs or not all(dataset.source.origin for dataset in job.datasets):
        return run_job(job, progress)
    inputs = {name: [(data.reading, data.selection.to_plain()) for data in given] for name, given in job.inputs.items()}
    key = json.dumps([job.analysis, inputs, job.settings], sort_keys=True)
    if key not in _reports:
        _reports[key] = run_job(job, progress)
    progress.check()
    return replace(_reports[key])
