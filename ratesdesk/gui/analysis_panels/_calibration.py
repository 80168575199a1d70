"""The Calibration dock."""

from ratesdesk.analyses.calibration import MODELS
from ratesdesk.analyses.common import is_administered
from ratesdesk.core import Dataset
from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel


class CalibrationPanel(AnalysisPanel):
    key, invitation = "calibration", "Calibrate"
    commands = tuple(dict.fromkeys(("log-ou", "breaks", *MODELS, "backtest")))

    def suits(self, dataset: Dataset) -> bool:
        rates = dataset.rates
        return rates.frequency is not None and not (len(rates.names) == 1 and is_administered(rates)[0])

    def input_changed(self) -> None:
        names = self.chosen.rates.names if self.inputs else ()
        if len(names) > 1 and not self.second_picked:  # a copula of two tenors is the likeliest
            self.second.setCurrentIndex(self.source.currentIndex())
        others = self.inputs[self.second.currentIndex()].rates.names if self.second.currentIndex() >= 0 else ()
        self.form.offer("series", names, blank=False)
        self.form.offer("second series", others[::-1], blank=False)
