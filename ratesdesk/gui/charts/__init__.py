"""Charts. Importing this loads pyqtgraph, which the first window does without. Private."""

from ratesdesk.gui.charts._chart_card import ChartCard

__all__ = ["ChartCard"]
