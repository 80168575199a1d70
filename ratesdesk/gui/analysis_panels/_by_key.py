"""The panel of each analysis dock."""

from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel
from ratesdesk.gui.analysis_panels._balance import BalancePanel
from ratesdesk.gui.analysis_panels._calibration import CalibrationPanel
from ratesdesk.gui.analysis_panels._caps import CapsPanel
from ratesdesk.gui.analysis_panels._curves import CurvesPanel
from ratesdesk.gui.analysis_panels._scenarios import ScenariosPanel
from ratesdesk.gui.analysis_panels._scorecard import ScorecardPanel

PANELS: dict[str, type[AnalysisPanel]] = {
    panel.key: panel
    for panel in (CurvesPanel, CalibrationPanel, ScenariosPanel, CapsPanel, ScorecardPanel, BalancePanel)
}
