"""A dialog for the sizes of the supervisory shocks, and for a user's own shocks."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QHeaderView, QPlainTextEdit, QTableWidget, QTableWidgetItem, QWidget

from ratesdesk.analyses.balance import RULE_SETS, ShockSizes, read_shock, read_sizes
from ratesdesk.core import InputError
from ratesdesk.gui.widgets import STRETCH, Message, button, label, row, stack

_HEADERS = ("Parallel (bp)", "Short (bp)", "Long (bp)")


class ShockEditor(QDialog):
    """It takes and gives the texts of the settings `sizes` and `shocks`."""

    chosen = Signal(object, object)  # the sizes that differ from the rules, and the user's shocks

    def __init__(
        self, parent: QWidget, rules: str, currencies: Sequence[str], sizes: Sequence[str], shocks: Sequence[str]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Edit shocks")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        rule_set = RULE_SETS[rules]
        edited_sizes = read_sizes(sizes)
        self._usual_sizes = rule_set.sizes
        self._codes = list(dict.fromkeys([*currencies, *edited_sizes, *self._usual_sizes]))  # the book's come first

        self.sizes = _size_table(self._codes)
        self._fill(self._usual_sizes | edited_sizes)
        self.shocks = _shock_box(shocks)
        self.message = Message()
        self.keep_button = button("Keep", self._keep, "primary")
        stack(
            label(f"Sizes in {rule_set.title}", "heading"),
            self.sizes,
            label("Your own shocks", "heading"),
            label("One a line: a name, and basis points for all tenors or for each that you list.", "muted"),
            self.shocks,
            self.message,
            row(
                button("Usual sizes", lambda: self._fill(self._usual_sizes)),
                STRETCH,
                button("Cancel", self.reject),
                self.keep_button,
            ),
            on=self,
            margin=14,
        )
        self.resize(520, 560)

    def _fill(self, sizes: Mapping[str, ShockSizes]) -> None:
        for row_number, code in enumerate(self._codes):
            for column in range(len(_HEADERS)):
                text = f"{sizes[code][column]:g}" if code in sizes else ""
                self.sizes.setItem(row_number, column, QTableWidgetItem(text))

    def _typed_sizes(self) -> dict[str, str]:
        """Each row as the setting holds it. A row may be left blank only if the rules have no sizes for it."""
        typed = {}
        for row_number, code in enumerate(self._codes):
            cells = [self.sizes.item(row_number, column) for column in range(len(_HEADERS))]
            texts = [cell.text().strip() for cell in cells if cell]
            if any(texts) or code in self._usual_sizes:
                typed[code] = f"{code} {'/'.join(texts)}"
        return typed

    def _keep(self) -> None:
        typed_sizes = self._typed_sizes()
        shocks = tuple(line.strip() for line in self.shocks.toPlainText().splitlines() if line.strip())
        try:
            sizes = read_sizes(typed_sizes.values())
            for shock in shocks:
                read_shock("", shock)  # only to check it
        except InputError as error:
            self.message.refuse(error)
            return
        changed_sizes = tuple(typed_sizes[code] for code in sizes if sizes[code] != self._usual_sizes.get(code))
        self.chosen.emit(changed_sizes, shocks)
        self.accept()


def _size_table(codes: Sequence[str]) -> QTableWidget:
    table = QTableWidget(len(codes), len(_HEADERS))
    table.setHorizontalHeaderLabels(_HEADERS)
    table.setVerticalHeaderLabels(codes)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.setAccessibleName("Shock sizes")
    return table


def _shock_box(shocks: Sequence[str]) -> QPlainTextEdit:
    box = QPlainTextEdit()
    box.setPlainText("\n".join(shocks))
    box.setPlaceholderText("Up: 100\nTwist: 1Y 50 10Y -25")
    box.setAccessibleName("Own shocks")
    box.setTabChangesFocus(True)
    box.setMaximumHeight(90)
    return box
