"""What the centre of the window shows, and the manual. Private."""

from ratesdesk.gui.pages._manual import Manual
from ratesdesk.gui.pages._report_view import ReportView
from ratesdesk.gui.pages._welcome import Welcome

__all__ = ["Manual", "ReportView", "Welcome"]
