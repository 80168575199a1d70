"""The open project, and the workers that act on it. Private."""

from ratesdesk.gui.state._workers import Task, Workers
from ratesdesk.gui.state._workspace import Workspace

__all__ = ["Task", "Workers", "Workspace"]
