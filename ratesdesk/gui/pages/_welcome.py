"""The first page: open a workbook, go back to recent work, or try the samples."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QFrame, QGridLayout, QLabel, QWidget

from ratesdesk.core import shorten
from ratesdesk.gui.widgets import STRETCH, button, clear_layout, frame, icon, label, row, scrolling, stack
from ratesdesk.workflow import Sample, samples

_CARDS_IN_ROW = 3
_MOST_RECENT = 5


class Welcome(QWidget):
    open_requested = Signal()
    recent_chosen = Signal(object)  # a path
    samples_chosen = Signal(object)  # a list of samples, to open in that order

    def __init__(self) -> None:
        super().__init__()
        all_samples = list(samples().values())
        first, second = all_samples[:2]
        self.open_button = button("Open a workbook…", self.open_requested.emit, role="primary")
        # The first is opened last, so that it is the one left on show.
        self.samples_button = button("Try the samples", partial(self.samples_chosen.emit, [second, first]))
        self._recent_heading = label("Recent", "heading")
        self._recent = stack(spacing=0)
        body = QWidget()
        stack(
            _masthead(),
            self._drop_zone(),
            self._recent_heading,
            self._recent,
            label("Samples", "heading"),
            self._shelf(all_samples),
            STRETCH,
            on=body,
            margin=28,
            spacing=12,
        )
        stack(scrolling(body, "page"), on=self)

    def set_recent(self, paths: list[Path]) -> None:
        clear_layout(self._recent)
        for path in paths[:_MOST_RECENT]:
            link = button(shorten(path.name, 70), partial(self.recent_chosen.emit, path), role="link", tip=str(path))
            self._recent.addWidget(link)
        self._recent_heading.setVisible(bool(paths))

    def _drop_zone(self) -> QFrame:
        invitation = label("Drop rates or a loan book here", "title")
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        hint = label("An Excel workbook or CSV file, just as it comes. Or paste a range with Ctrl+V.", "muted")
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = row(STRETCH, self.open_button, self.samples_button, STRETCH)
        zone = frame("drop")
        stack(invitation, hint, buttons, on=zone, margin=26)
        return zone

    def _shelf(self, all_samples: list[Sample]) -> QGridLayout:
        shelf = QGridLayout()
        shelf.setSpacing(12)
        for index, sample in enumerate(all_samples):
            down, across = divmod(index, _CARDS_IN_ROW)
            shelf.addWidget(self._card(sample), down, across)
            shelf.setColumnStretch(across, 1)
        return shelf

    def _card(self, sample: Sample) -> QFrame:
        card = frame()
        stack(
            label(sample.title, "heading"),
            label(sample.purpose),
            label(sample.origin, "small"),
            STRETCH,
            button("Open this sample", partial(self.samples_chosen.emit, [sample]), role="link"),
            on=card,
            margin=12,
            spacing=5,
        )
        return card


def _masthead() -> QBoxLayout:
    logo = QLabel()
    logo.setPixmap(icon("ratesdesk").pixmap(56, 56))
    tagline = "Curves, rate models, scenarios, caps and scorecards from your own workbooks. All offline."
    words = stack(label("RatesDesk", "hero"), label(tagline, "muted"), spacing=0)
    masthead = row(logo, words, spacing=14)
    masthead.setStretchFactor(words, 1)
    return masthead
