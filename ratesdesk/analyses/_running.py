"""The one way in which the window and the command line run a job."""

import os
from dataclasses import replace
from functools import cache

from threadpoolctl import threadpool_limits

from ratesdesk.analyses._loading import wait_for_loading
from ratesdesk.analyses._provenance import provenance
from ratesdesk.core._errors import InputError
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job
from ratesdesk.core._report import Report


@cache
def one_thread_for_algebra() -> None:
    """Our matrices are small. More threads only spin, take the window's core, and change the rounding."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for SciPy's own copy, which may not be loaded yet
    threadpool_limits(1, "blas")


def run_job(job: Job, progress: Progress) -> Report:
    wait_for_loading(progress)
    from ratesdesk.analyses._registry import ANALYSES  # the first window does not wait for them

    if job.analysis not in ANALYSES:
        raise InputError(f"This version of RatesDesk has no analysis called '{job.analysis}'.")
    one_thread_for_algebra()
    analysis = ANALYSES[job.analysis]
    settings = analysis.settings.from_plain(job.settings)
    report = analysis.run(job, settings, progress)
    progress.check()
    facts = provenance(job, settings)
    notes = tuple(sorted(dict.fromkeys(report.notes), key=lambda note: note.level != "warning"))
    calibration = report.calibration and replace(report.calibration, notes=notes, provenance=facts)
    return replace(report, notes=notes, provenance=facts, calibration=calibration)
