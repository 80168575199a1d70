"""The Caps dock."""

from typing import Any

import numpy as np

from ratesdesk.core._arrays import Array
from ratesdesk.core._dataset import Dataset
from ratesdesk.core._history import RateHistory
from ratesdesk.core._project import Run
from ratesdesk.gui.panels._analysis import AnalysisPanel


def is_administered(rates: RateHistory) -> Array:
    """For each series, whether it mostly moves in eighths of a point. It only guides the first choice."""
    moves = np.diff(rates.values[-2_000:], axis=0) / 0.00125
    moved = np.nan_to_num(np.abs(moves)) > 1e-6
    return np.sum(moved & (np.abs(moves - np.round(moves)) < 1e-6), axis=0) > 0.6 * moved.sum(axis=0)


class CapsPanel(AnalysisPanel):
    title, key, invitation = "Caps", "caps", "Price a cap"
    commands = ("cap",)

    def suits(self, dataset: Dataset) -> bool:
        return bool(is_administered(dataset.rates).any())

    def input_changed(self) -> None:
        if not self.inputs:
            self.form.offer("series", (), blank=False)
            return
        rates = self.chosen.rates
        likeliest_first = np.argsort(~is_administered(rates), kind="stable")
        self.form.offer("series", [rates.names[index] for index in likeliest_first], blank=False)

    def lead_from(self, run: Run) -> Any:
        """After scenarios comes the cap, which is usually on another rate."""
        other = self.chosen if run.job.calibration and self.inputs and self.suits(self.chosen) else None
        return super().lead_from(run) or other
