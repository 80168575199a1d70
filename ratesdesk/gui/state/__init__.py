"""The open project, and the workers that act on it. Private."""

from ratesdesk.gui.state._workers import Task, Workers
from ratesdesk.gui.state._workspace import READING, UPDATING, Workspace

__all__ = ["READING", "UPDATING", "Task", "Workers", "Workspace"]
