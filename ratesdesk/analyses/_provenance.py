"""What a validator needs in order to repeat a result."""

import platform
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from ratesdesk._version import __version__
from ratesdesk.analyses._data_notes import span
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._project import Job
from ratesdesk.core._report import Fact
from ratesdesk.core._settings import Settings, fields_of, plain


def provenance(job: Job, settings: Settings) -> tuple[Fact, ...]:
    libraries = f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}"
    facts = [
        _fact("run", "analysis", "Analysis", job.analysis),
        _fact("run", "version", "RatesDesk version", __version__),
        _fact("run", "libraries", "Libraries", libraries),
        *_settings("settings", settings),
    ]
    for number, dataset in enumerate(job.datasets, start=1):
        facts += _input("input" if number == 1 else f"input {number}", dataset)
    if job.calibration:
        own = job.calibration.provenance
        facts += [replace(fact, section="calibration") for fact in own if fact.section in ("run", "settings")]
        # A scorecard scores other applicants, and a model can move another curve: its own data must be named too.
        fitted_on = [fact for fact in own if fact.section.startswith("input")]
        if not {(fact.key, fact.text) for fact in fitted_on} <= {(fact.key, fact.text) for fact in facts}:
            facts += [replace(fact, section=f"calibration {fact.section}") for fact in fitted_on]
    return tuple(facts)


def _fact(section: str, key: str, label: str, text: str) -> Fact:
    return Fact(section, key, label, text, text)


def _settings(section: str, settings: Settings) -> Iterator[Fact]:
    for field in fields_of(type(settings)):
        value = getattr(settings, field.name)
        yield Fact(section, field.name, field.label, plain(value), field.describe(value))


def _input(section: str, dataset: Dataset) -> Iterator[Fact]:
    yield _fact(section, "file", "File", dataset.source.name)
    if dataset.source.origin:
        yield _fact(section, "origin", "Origin", dataset.source.origin)
    yield _fact(section, "file_sha256", "SHA-256 of the file", dataset.file_digest)
    for field, fact in zip(fields_of(type(dataset.options)), _settings(section, dataset.options), strict=True):
        if fact.value not in (None, []):
            yield fact
        elif found := dataset.inspection.detected.get(field.name):
            yield replace(fact, value=found, text=f"{(field.choices or {}).get(found, found)} (detected)")
    if dataset.history is not None:
        yield from _settings(section, dataset.selection)
        yield _fact(section, "selected", "Selected", span(dataset.rates))
        yield _fact(section, "data_sha256", "SHA-256 of the selected rates", dataset.rates.digest)
