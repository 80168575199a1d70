"""The first page: open a workbook, go back to recent work, or try the samples."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ratesdesk.core import shorten
from ratesdesk.gui.widgets import STRETCH, button, empty, frame, icon, label, row, scrolling, stack
from ratesdesk.workflow import samples


class Welcome(QWidget):
    open_requested = Signal()
    recent_chosen = Signal(object)
    samples_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        logo = QLabel()
        logo.setPixmap(icon("ratesdesk").pixmap(56, 56))
        tagline = label(
            "Curves, rate models, scenarios, caps and scorecards from your own workbooks. All offline.", "muted"
        )
        heading = row(logo, stack(label("RatesDesk", "hero"), tagline, spacing=0), spacing=14)
        heading.setStretch(1, 1)

        listed = list(samples().values())
        self.open_button = button("Open a workbook…", self.open_requested.emit, "primary")
        self.samples_button = button("Try the samples", partial(self.samples_chosen.emit, listed[1::-1]))
        drop, invitation = frame("drop"), label("Drop rates or a loan book here", "title")
        hint = label("An Excel workbook or CSV file, just as it comes. Or paste a range with Ctrl+V.", "muted")
        for own in (invitation, hint):
            own.setAlignment(Qt.AlignmentFlag.AlignCenter)
        stack(invitation, hint, row(STRETCH, self.open_button, self.samples_button, STRETCH), on=drop, margin=26)

        cards = []
        for sample in listed:
            cards.append(frame())
            link = button("Open this sample", partial(self.samples_chosen.emit, [sample]), "link")
            texts = label(sample.title, "heading"), label(sample.purpose), label(sample.origin, "small")
            stack(*texts, STRETCH, link, on=cards[-1], margin=12, spacing=5)
        shelf = QGridLayout()
        shelf.setSpacing(12)
        for index, card in enumerate(cards):
            shelf.addWidget(card, index // 3, index % 3)
            shelf.setColumnStretch(index % 3, 1)
        self._recent, self._recent_heading = stack(spacing=0), label("Recent", "heading")
        body = QWidget()
        parts = (heading, drop, self._recent_heading, self._recent, label("Samples", "heading"), shelf)
        stack(*parts, STRETCH, on=body, margin=28, spacing=12)
        stack(scrolling(body, "page"), on=self)

    def set_recent(self, paths: list[Path]) -> None:
        empty(self._recent)
        for path in paths[:5]:
            self._recent.addWidget(
                button(shorten(path.name, 70), partial(self.recent_chosen.emit, path), "link", str(path))
            )
        self._recent_heading.setVisible(bool(paths))
