"""Independent pieces of work on all cores. NumPy and the kernels release the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ratesdesk.core import Progress

_T = TypeVar("_T")
_R = TypeVar("_R")


def in_threads(
    work: Callable[[_T], _R], items: Sequence[_T], threads: int | None, progress: Progress, stage: str
) -> list[_R]:
    results = []
    # With one thread more than there are cores, none idles while another thread holds the GIL or ends the last block.
    with ThreadPoolExecutor(threads or (os.cpu_count() or 1) + 1) as pool:
        try:
            for result in pool.map(work, items):
                results.append(result)
                progress.update(len(results) / len(items), stage)
        finally:
            pool.shutdown(cancel_futures=True)
    return results
