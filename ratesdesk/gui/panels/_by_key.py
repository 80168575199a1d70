"""The panel of each analysis dock. Importing this loads every analysis."""

from ratesdesk.gui.panels._analysis import AnalysisPanel
from ratesdesk.gui.panels._balance import BalancePanel
from ratesdesk.gui.panels._calibration import CalibrationPanel
from ratesdesk.gui.panels._caps import CapsPanel
from ratesdesk.gui.panels._curves import CurvesPanel
from ratesdesk.gui.panels._scenarios import ScenariosPanel
from ratesdesk.gui.panels._scorecard import ScorecardPanel

PANELS: dict[str, type[AnalysisPanel]] = {
    own.key: own for own in (CurvesPanel, CalibrationPanel, ScenariosPanel, CapsPanel, ScorecardPanel, BalancePanel)
}
