"""The docks that run analyses. Importing this loads every analysis. Private."""

from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel
from ratesdesk.gui.analysis_panels._by_key import PANELS

__all__ = ["PANELS", "AnalysisPanel"]
