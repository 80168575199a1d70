"""Independent pieces of work on all cores. NumPy and the kernels release the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ratesdesk.core import Progress

_Piece = TypeVar("_Piece")
_Result = TypeVar("_Result")


def in_threads(
    work: Callable[[_Piece], _Result], pieces: Sequence[_Piece], threads: int | None, progress: Progress, stage: str
) -> list[_Result]:
    """Do the `work` on each piece, and return the results in order. With `threads` of None, every core is used."""
    results = []
    # With one thread more than there are cores, none idles while another thread holds the GIL or ends the last block.
    with ThreadPoolExecutor(threads or (os.cpu_count() or 1) + 1) as pool:
        try:
            for result in pool.map(work, pieces):
                results.append(result)
                progress.update(len(results) / len(pieces), stage)
        finally:
            pool.shutdown(cancel_futures=True)
    return results
