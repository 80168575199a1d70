"""Running jobs, and keeping a project's runs: repeating, updating and comparing them. Private.

The first window imports this, so the analyses are imported only when one is needed.
"""

from ratesdesk.workflow._job_changes import carried_over, changes
from ratesdesk.workflow._loading import LIBRARIES, load, load_analyses
from ratesdesk.workflow._refresh import refresh, reread
from ratesdesk.workflow._rerun import rerun
from ratesdesk.workflow._running import one_thread_for_algebra, run_job
from ratesdesk.workflow._sample_jobs import COMPILING, SampleJobs
from ratesdesk.workflow._samples import Sample, main_job, samples

__all__ = [
    "COMPILING",
    "LIBRARIES",
    "Sample",
    "SampleJobs",
    "carried_over",
    "changes",
    "load",
    "load_analyses",
    "main_job",
    "one_thread_for_algebra",
    "refresh",
    "reread",
    "rerun",
    "run_job",
    "samples",
]
