"""The analyses, and the one way in which the window and the command line run them."""

import os
from dataclasses import replace
from functools import cache

from threadpoolctl import threadpool_limits

from ratesdesk.analyses._backtest import BACKTEST
from ratesdesk.analyses._balance_scenarios import BALANCE_SCENARIOS
from ratesdesk.analyses._balance_sheet import BALANCE_SHEET
from ratesdesk.analyses._breaks import BREAKS
from ratesdesk.analyses._cap import CAP
from ratesdesk.analyses._cap_backtest import CAP_BACKTEST
from ratesdesk.analyses._cap_book import CAP_BOOK
from ratesdesk.analyses._convergence import CONVERGENCE
from ratesdesk.analyses._curve import CURVE
from ratesdesk.analyses._curve_history import CURVE_HISTORY
from ratesdesk.analyses._import import IMPORT
from ratesdesk.analyses._market_cap import MARKET_CAP
from ratesdesk.analyses._model_cap import MODEL_CAP
from ratesdesk.analyses._models import MODELS
from ratesdesk.analyses._provenance import provenance
from ratesdesk.analyses._scenarios import SCENARIOS
from ratesdesk.analyses._score import SCORE
from ratesdesk.analyses._scorecard import SCORECARD
from ratesdesk.analyses._warm_up import wait_for_loading
from ratesdesk.core._errors import InputError
from ratesdesk.core._progress import Progress
from ratesdesk.core._project import Job
from ratesdesk.core._report import Report

CAPS = (CAP, CAP_BOOK, CAP_BACKTEST, MARKET_CAP, MODEL_CAP)
ANALYSES = {
    analysis.command: analysis
    for analysis in (
        IMPORT,
        CURVE,
        CURVE_HISTORY,
        CONVERGENCE,
        BREAKS,
        *MODELS.values(),
        BACKTEST,
        SCENARIOS,
        *CAPS,
        SCORECARD,
        SCORE,
        BALANCE_SHEET,
        BALANCE_SCENARIOS,
    )
}


@cache
def one_thread_for_algebra() -> None:
    """Our matrices are small. More threads only spin, take the window's core, and change the rounding."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for SciPy's own copy, which may not be loaded yet
    threadpool_limits(1, "blas")


def run_job(job: Job, progress: Progress) -> Report:
    if job.analysis not in ANALYSES:
        raise InputError(f"This version of RatesDesk has no analysis called '{job.analysis}'.")
    wait_for_loading(progress)
    one_thread_for_algebra()
    analysis = ANALYSES[job.analysis]
    settings = analysis.settings.from_plain(job.settings)
    report = analysis.run(job, settings, progress)
    progress.check()
    facts = provenance(job, settings)
    notes = tuple(sorted(dict.fromkeys(report.notes), key=lambda note: note.level != "warning"))
    calibration = report.calibration and replace(report.calibration, notes=notes, provenance=facts)
    return replace(report, notes=notes, provenance=facts, calibration=calibration)
