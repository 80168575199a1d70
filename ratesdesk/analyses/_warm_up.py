"""Loading the slow libraries while the user looks at the first window."""

import importlib
import threading
from contextlib import suppress

from ratesdesk.core._progress import Progress

# Python may hand a half-loaded package to a second thread that imports it, so a job waits for the module in hand.
_loading = threading.Lock()
MODULES = (
    "scipy.linalg",
    "scipy.special",
    "scipy.optimize",
    "ratesdesk.quant.models._hjm_kernel",
    "ratesdesk.quant.models._bgm_kernel",
    "ratesdesk.quant.caps._renewal_kernel",
    "ratesdesk.quant.credit._kernels",
    "ratesdesk.quant.alm._kernel",
    "scipy.stats",
    "pandas",
    "statsmodels.stats.diagnostic",
    "arch.univariate",
    "arch.unitroot",
)


def load_in_background(module: str) -> bool:
    """Whether it was started: the one before may still be loading."""

    def load() -> None:
        try:
            with suppress(Exception):  # the job that needs it will say what is wrong
                importlib.import_module(module)
        finally:
            _loading.release()

    if started := _loading.acquire(blocking=False):
        threading.Thread(target=load, name="warm-up").start()
    return started


def wait_for_loading(progress: Progress) -> None:
    while not _loading.acquire(timeout=0.02):
        progress.check()
    _loading.release()
