"""Whether a window can open. This module loads no Qt."""

import os
import sys


def has_display() -> bool:
    shown = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    return shown or sys.platform in ("win32", "darwin")
