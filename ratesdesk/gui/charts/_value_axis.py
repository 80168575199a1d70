"""An axis of numbers or names, with labels that stay short and do not touch."""

from typing import Any

import numpy as np
import pyqtgraph as pg

_LEAST_ABBREVIATED = 10_000
_LABEL_GAP = 3  # pixels


class ValueAxis(pg.AxisItem):
    # Its positions are logarithms. pyqtgraph's own log mode draws nine grid lines a decade, which hide the data.
    logarithmic = False

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.logarithmic:
            return [f"{10**value:.2g}" for value in values]
        if spacing >= 1 and max(map(abs, values), default=0) >= _LEAST_ABBREVIATED:
            return [_abbreviated(value) for value in values]
        return super().tickStrings(values, scale, spacing)

    def generateDrawSpecs(self, painter: Any) -> Any:
        """Moves a label that would touch the one before to a second line, or drops it if that has no room either."""
        specs = super().generateDrawSpecs(painter)
        if specs is None or self.orientation != "bottom":
            return specs
        axis_line, ticks, labels = specs
        metrics = painter.fontMetrics()
        line_ends = [-np.inf, -np.inf]
        kept_labels = []
        for box, flags, text in sorted(labels, key=_middle_of_label):
            middle = box.center().x()
            half_width = metrics.horizontalAdvance(text) / 2
            for line, end in enumerate(line_ends):
                if middle - half_width > end + _LABEL_GAP:
                    kept_labels.append((box.translated(0, line * metrics.ascent()), flags, text))
                    line_ends[line] = middle + half_width
                    break
        return axis_line, ticks, kept_labels


def _middle_of_label(label: tuple[Any, ...]) -> float:
    box, _flags, _text = label
    return box.center().x()


def _abbreviated(amount: float) -> str:
    """Writes 250k or 1.5m, where pyqtgraph would write 1.5e+06."""
    for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(amount) >= size:
            return f"{amount / size:g}{suffix}"
    return f"{amount:g}"
