"""A dialog for the sizes of the supervisory shocks, and for a user's own shocks."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QHeaderView, QPlainTextEdit, QTableWidget, QTableWidgetItem, QWidget

from ratesdesk.analyses.balance import SETS, read_shock, read_sizes
from ratesdesk.core import InputError
from ratesdesk.gui.widgets import STRETCH, Message, button, label, row, stack


class ShockEditor(QDialog):
    chosen = Signal(object, object)  # the sizes that differ from the rules, and the own shocks

    def __init__(
        self, parent: QWidget, rules: str, currencies: Sequence[str], sizes: Sequence[str], shocks: Sequence[str]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Edit shocks")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._usual, edited = read_sizes(SETS[rules]["sizes"]), read_sizes(sizes)
        self._codes = list(dict.fromkeys([*currencies, *edited, *self._usual]))
        self.sizes, self.own, self.message = QTableWidget(len(self._codes), 3), QPlainTextEdit(), Message()
        self.sizes.setHorizontalHeaderLabels(["Parallel (bp)", "Short (bp)", "Long (bp)"])
        self.sizes.setVerticalHeaderLabels(self._codes)
        self.sizes.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.sizes.setAccessibleName("Shock sizes")
        self._fill(self._usual | edited)
        self.own.setPlainText("\n".join(shocks))
        self.own.setPlaceholderText("Up: 100\nTwist: 1Y 50 10Y -25")
        self.own.setAccessibleName("Own shocks")
        self.own.setTabChangesFocus(True)
        self.own.setMaximumHeight(90)
        self.keep_button = button("Keep", self._keep, "primary")
        stack(
            label(f"Sizes in {SETS[rules]['title']}", "heading"),
            self.sizes,
            label("Your own shocks", "heading"),
            label("One a line: a name, and basis points for all tenors or for each that you list.", "muted"),
            self.own,
            self.message,
            row(
                button("Usual sizes", lambda: self._fill(self._usual)),
                STRETCH,
                button("Cancel", self.reject),
                self.keep_button,
            ),
            on=self,
            margin=14,
        )
        self.resize(520, 560)

    def _fill(self, sizes: dict[str, tuple[float, ...]]) -> None:
        for number, code in enumerate(self._codes):
            for place in range(3):
                self.sizes.setItem(number, place, QTableWidgetItem(f"{sizes[code][place]:g}" if code in sizes else ""))

    def _keep(self) -> None:
        cells = {
            code: [item.text().strip() for place in range(3) if (item := self.sizes.item(number, place))]
            for number, code in enumerate(self._codes)
        }
        typed = {code: f"{code} {'/'.join(own)}" for code, own in cells.items() if any(own) or code in self._usual}
        shocks = tuple(filter(None, map(str.strip, self.own.toPlainText().splitlines())))
        try:
            sizes = read_sizes(typed.values())
            for own in shocks:
                read_shock("", own)
        except InputError as error:
            self.message.refuse(error)
            return
        self.chosen.emit(tuple(typed[code] for code, own in sizes.items() if own != self._usual.get(code)), shocks)
        self.accept()
