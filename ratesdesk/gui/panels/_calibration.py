"""The Calibration dock."""

from ratesdesk.analyses._models import MODELS
from ratesdesk.core._dataset import Dataset
from ratesdesk.gui.panels._analysis import AnalysisPanel
from ratesdesk.gui.panels._caps import is_administered


class CalibrationPanel(AnalysisPanel):
    title, key, invitation = "Calibration", "calibration", "Calibrate"
    commands = tuple(MODELS)

    def suits(self, dataset: Dataset) -> bool:
        rates = dataset.rates
        return rates.frequency is not None and not (len(rates.names) == 1 and is_administered(rates)[0])
