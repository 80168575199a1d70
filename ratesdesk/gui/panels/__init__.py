"""The contents of the docks. Private."""

from ratesdesk.gui.panels._data import DataPanel
from ratesdesk.gui.panels._panel import READING, Panel
from ratesdesk.gui.panels._runs import RunsPanel

__all__ = ["READING", "DataPanel", "Panel", "RunsPanel"]
