"""The manual, read from the shipped docs folder."""

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from ratesdesk.core._resources import shipped
from ratesdesk.gui.widgets._basics import row

_FIRST = (
    "tutorial",
    "data",
    "curves",
    "union-entry",
    "calibration",
    "short-rates",
    "curve-models",
    "ranking",
    "scenarios",
    "caps",
    "market-caps",
    "scorecard",
    "balance-sheet",
    "results",
    "projects",
)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("RatesDesk manual")
        paths = shipped("docs").glob("*.md")
        self._paths = sorted(
            paths, key=lambda path: (_FIRST.index(path.stem) if path.stem in _FIRST else len(_FIRST), path)
        )
        titles = [path.read_text(encoding="utf-8").split("\n")[0] for path in self._paths]
        self._contents, self.browser = QListWidget(), QTextBrowser()
        self._contents.addItems([title.lstrip("# ") for title in titles])
        self._contents.setSpacing(3)
        self._contents.setFixedWidth(190)
        self._contents.currentRowChanged.connect(self._show)
        self.browser.document().setDocumentMargin(16)
        row(self._contents, self.browser, on=self, margin=10)
        self.resize(1000, 660)

    def show_page(self, name: str) -> None:
        self._contents.setCurrentRow([path.stem for path in self._paths].index(name))
        self.show()
        self.raise_()

    def _show(self, index: int) -> None:
        self.browser.setSource(QUrl.fromLocalFile(str(self._paths[index])))
