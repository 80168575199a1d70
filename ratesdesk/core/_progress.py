"""Progress and cancellation, shared by a worker and whoever waits for it."""

import threading
import time
from collections.abc import Callable

from ratesdesk.core._errors import Cancelled


class Progress:
    """The worker calls `update` or `check`; any thread may read `fraction` or call `cancel`."""

    def __init__(self, on_update: Callable[[float, str], None] | None = None) -> None:
        self.fraction = 0.0
        self.stage = ""
        self._on_update = on_update
        self._cancelled = threading.Event()
        self._rested = 0.0

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        self._cancelled.set()

    def part(self, start: float, stop: float) -> "Progress":
        """For one step, whose own 0 to 1 is this stretch of the whole."""
        part = self.quiet()
        part._on_update = lambda fraction, stage: self.update(start + fraction * (stop - start), stage)
        return part

    def quiet(self) -> "Progress":
        """For a step that can be cancelled, but whose own progress is of no interest."""
        quiet = Progress()
        quiet._cancelled = self._cancelled
        return quiet

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled
        # A loop of short NumPy calls frees the GIL too briefly for the window's thread ever to win it.
        if time.monotonic() - self._rested > 0.015:
            time.sleep(0.0001)
            self._rested = time.monotonic()

    def update(self, fraction: float, stage: str | None = None) -> None:
        self.check()
        self.fraction = fraction
        self.stage = stage or self.stage
        if self._on_update:
            self._on_update(self.fraction, self.stage)
