"""Loading the slow libraries while the user looks at the first window."""

import importlib
import threading

from ratesdesk.core._progress import Progress

# Python may hand a half-loaded package to a second thread that imports it, so a job waits for the module in hand.
_loading = threading.Lock()
LIBRARIES = (
    "scipy.linalg",
    "scipy.special",
    "scipy.optimize",
    "numba",
    "scipy.stats",
    "pandas",
    "statsmodels.stats.diagnostic",
    "arch.univariate",
    "arch.unitroot",
)


def load(module: str) -> None:
    with _loading:
        importlib.import_module(module)


def load_analyses() -> None:
    load("ratesdesk.analyses._registry")


def wait_for_loading(progress: Progress) -> None:
    while not _loading.acquire(timeout=0.02):
        progress.check()
    _loading.release()
