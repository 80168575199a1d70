"""The window. Private."""

from ratesdesk.gui._app import run_application
from ratesdesk.gui._self_test import check_window

__all__ = ["check_window", "run_application"]
