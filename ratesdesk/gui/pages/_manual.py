"""The manual, read from the shipped docs folder."""

from PySide6.QtCore import QSignalBlocker, QUrl
from PySide6.QtGui import QColor, QTextBlockFormat, QTextCursor, QTextDocument, QTextFormat, QTextLength, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from ratesdesk.core import shipped
from ratesdesk.gui.widgets import colour, row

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
        self._contents.setObjectName("contents")
        self._contents.ensurePolished()
        self._contents.addItems([title.lstrip("# ") for title in titles])
        self._contents.setSpacing(1)
        self._contents.setFixedWidth(190)
        self._contents.currentRowChanged.connect(self._show)
        self.browser.sourceChanged.connect(self._arrive)
        self.browser.document().setDocumentMargin(16)
        row(self._contents, self.browser, on=self, margin=10)
        self.resize(1000, 660)

    def show_page(self, name: str) -> None:
        self._show([path.stem for path in self._paths].index(name))
        self.show()
        self.raise_()

    def _show(self, index: int) -> None:
        self.browser.setSource(QUrl.fromLocalFile(str(self._paths[index])))

    def _arrive(self, url: QUrl) -> None:
        """By the list, or by a link."""
        with QSignalBlocker(self._contents):
            self._contents.setCurrentRow([path.name for path in self._paths].index(url.fileName()))
        _typeset(self.browser.document())


def _typeset(document: QTextDocument) -> None:
    """Qt's Markdown takes no style sheet, and leaves no room around headings or in tables."""
    while not (pipe := document.find("\\|")).isNull():  # it keeps the escape in a table's code
        pipe.insertText("|")
    block = document.begin()
    while block.isValid():
        cursor, look = QTextCursor(block), block.blockFormat()
        if not cursor.currentTable() and not look.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            look.setTopMargin(22 if look.headingLevel() > 1 else 4 if block.textList() else 10)
            look.setBottomMargin(4 if block.textList() else 10)
            look.setLineHeight(112, QTextBlockFormat.LineHeightTypes.ProportionalHeight.value)
            cursor.setBlockFormat(look)
        block = block.next()
    for table in document.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            _typeset_table(table)


def _typeset_table(table: QTextTable) -> None:
    def texts(column: int) -> list[str]:
        return [table.cellAt(row, column).firstCursorPosition().block().text() for row in range(table.rows())]

    # Wider for more text, but less than in proportion, so that short columns stay readable.
    shares = [(16 + sum(map(len, texts(own))) / table.rows()) ** 0.75 for own in range(table.columns())]
    look, percent = table.format(), QTextLength.Type.PercentageLength
    look.setWidth(QTextLength(percent, 100))
    look.setColumnWidthConstraints([QTextLength(percent, 100 * own / sum(shares)) for own in shares])
    look.setTopMargin(8)
    look.setCellPadding(5)
    look.setBorder(1)
    look.setBorderStyle(look.BorderStyle.BorderStyle_Solid)
    look.setBorderCollapse(True)
    look.setBorderBrush(QColor(colour("rule")))
    table.setFormat(look)
    for column in range(table.columns()):
        header = table.cellAt(0, column).format()
        header.setBackground(QColor(colour("tint")))
        table.cellAt(0, column).setFormat(header)
