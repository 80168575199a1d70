"""The contents of the docks. Private."""

from ratesdesk.gui.panels._data import DataPanel
from ratesdesk.gui.panels._panel import Panel
from ratesdesk.gui.panels._runs import RunsPanel

__all__ = ["DataPanel", "Panel", "RunsPanel"]
