"""Progress and cancellation, shared by a worker and whoever waits for it."""

import threading
import time
from collections.abc import Callable

from ratesdesk.core._errors import Cancelled

_SECONDS_BETWEEN_PAUSES = 0.015
_PAUSE_SECONDS = 0.0001


class Progress:
    """The worker calls `update` or `check`; any thread may read `fraction` or call `cancel`."""

    def __init__(self, on_update: Callable[[float, str], None] | None = None) -> None:
        self.fraction = 0.0
        self.stage = ""
        self._on_update = on_update
        self._cancelled = threading.Event()
        self._last_pause = 0.0

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        self._cancelled.set()

    def part(self, start: float, stop: float, stage: str = "") -> "Progress":
        """Returns the progress of one step, whose 0 to 1 is the stretch from `start` to `stop` of the whole.

        With a `stage`, the whole reports that in place of the step's own stages.
        """
        part = self.quiet()
        part._on_update = lambda fraction, inner: self.update(start + fraction * (stop - start), stage or inner)
        return part

    def quiet(self) -> "Progress":
        """Returns a progress that is cancelled with this one, but reports nothing to it."""
        quiet = Progress()
        quiet._cancelled = self._cancelled
        return quiet

    def check(self) -> None:
        """Raises `Cancelled` if the user has stopped the work."""
        if self.cancelled:
            raise Cancelled
        # A loop of short NumPy calls frees the GIL too briefly for the window's thread ever to win it.
        if time.monotonic() - self._last_pause > _SECONDS_BETWEEN_PAUSES:
            if threading.get_ident() != threading.main_thread().ident:  # a command has no window to wait for
                time.sleep(_PAUSE_SECONDS)
            self._last_pause = time.monotonic()

    def update(self, fraction: float, stage: str | None = None) -> None:
        """Checks for cancellation, then records the share done, from 0 to 1. The stage stays until another is named."""
        self.check()
        self.fraction = fraction
        self.stage = stage or self.stage
        if self._on_update:
            self._on_update(self.fraction, self.stage)
