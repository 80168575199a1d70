"""A report's table: sortable, and copied into Excel at full precision."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QColor, QKeySequence
from PySide6.QtWidgets import QApplication, QTableView, QToolTip

from ratesdesk.core import Table
from ratesdesk.gui.widgets._basics import tooltip

_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_Index = QModelIndex | QPersistentModelIndex
# Looked up once: data() is called for every role of every visible cell.
_DISPLAY, _ALIGNMENT, _TOOLTIP, _BACKGROUND = (
    int(role) for role in (_Role.DisplayRole, _Role.TextAlignmentRole, _Role.ToolTipRole, _Role.BackgroundRole)
)
_FOREGROUND = int(_Role.ForegroundRole)
_RIGHT, _LEFT = (int(side | _Align.AlignVCenter) for side in (_Align.AlignRight, _Align.AlignLeft))
_HIGHLIGHT = QColor(47, 111, 222, 50)
_ROW_HEIGHT, _WIDEST, _MOST_COPIED = 24, 360, 500_000
_WRAPPED_ROWS = 20


def _two_lines(header: str) -> str:
    """A long header is broken before its unit, or else near its middle, to keep the column narrow."""
    spaces = [index for index, letter in enumerate(header) if letter == " "]
    if len(header) < 12 or not spaces:
        return header
    cut = min(spaces, key=lambda index: abs(index - len(header) / 2) - 5 * (header[index + 1 : index + 2] == "("))
    return f"{header[:cut]}\n{header[cut + 1 :]}"


class TableModel(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.table = Table("", "", ())
        self.order = np.arange(0)
        self.highlighted = (-1, -1)  # a row and a column

    def set_table(self, table: Table) -> None:
        self.beginResetModel()
        self.table, self.order = table, np.arange(len(table))
        self.endResetModel()

    def rowCount(self, parent: _Index = QModelIndex()) -> int:
        return len(self.order)

    def columnCount(self, parent: _Index = QModelIndex()) -> int:
        return len(self.table.columns)

    def data(self, index: _Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.table.columns[index.column()].text(self.order[index.row()])
        if role == _ALIGNMENT:
            return self._alignment(index.column())
        if role == _TOOLTIP and len(text := self.data(index)) > 30:
            return tooltip(text)
        if role == _BACKGROUND and (index.row() == self.highlighted[0] or index.column() == self.highlighted[1]):
            return _HIGHLIGHT
        if role == _FOREGROUND:
            own = self.table.columns[index.column()]
            if (self.table.opens and own.key == "date") or (self.table.drills and own.kind == "text"):
                return QApplication.palette().link()
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _ALIGNMENT) or orientation != Qt.Orientation.Horizontal:
            return None
        if section >= len(self.table.columns):
            return None
        return _two_lines(self.table.columns[section].label) if role == _DISPLAY else self._alignment(section)

    def _alignment(self, column: int) -> int:
        return _RIGHT if self.table.columns[column].kind == "number" else _LEFT

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self.order = np.arange(len(self.table))
        if 0 <= column < len(self.table.columns):
            own = self.table.columns[column]
            keys = np.array([cell or "" for cell in own.cells()], dtype=object) if own.kind == "text" else own.values
            self.order = np.argsort(keys, kind="stable")
            if order == Qt.SortOrder.DescendingOrder:
                self.order = self.order[::-1]
            self.order = self.order[np.argsort((keys != keys)[self.order], kind="stable")]  # missing values last
        self.endResetModel()


class TableView(QTableView):
    def __init__(self, *, sortable: bool = True) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.source = TableModel(self)
        self.setModel(self.source)
        self.setSortingEnabled(sortable)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.copy_action = QAction("Copy", self)
        self.copy_action.setShortcut(QKeySequence.StandardKey.Copy)
        self.copy_action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.copy_action.triggered.connect(self.copy)
        self.addAction(self.copy_action)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def present(self, table: Table, widest: int = _WIDEST) -> None:
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.source.set_table(table)
        # From a few rows: asking Qt to measure every visible cell is slow.
        metrics, rows = self.fontMetrics(), np.linspace(0, len(table) - 1, min(len(table), _WRAPPED_ROWS)).astype(int)
        wanted = []
        for column in table.columns:
            cells = max((metrics.horizontalAdvance(column.text(row)) for row in rows), default=0)
            header = max(map(metrics.horizontalAdvance, _two_lines(column.label).split("\n")))
            wanted.append(max(cells, int(1.16 * header)) + 20)  # headers are bold
        spare = max(self.width() - 16 - sum(min(own, widest) for own in wanted), 0)
        most = widest + spare // max(sum(own > widest for own in wanted), 1)
        for index, own in enumerate(wanted):
            self.setColumnWidth(index, min(own, most))
        # A short table shows all of its sentences.
        self.setWordWrap(len(table) <= _WRAPPED_ROWS and widest == _WIDEST)
        for row in range(min(len(table), _WRAPPED_ROWS)):
            texts = (own.text(row) for own in table.columns if own.kind == "text" and self.wordWrap())
            lines = 1 + max(map(metrics.horizontalAdvance, texts), default=0) // (most - 50)
            self.setRowHeight(row, _ROW_HEIGHT + (lines - 1) * metrics.lineSpacing())

    def height_for(self, rows: int) -> int:
        heights = (self.rowHeight(row) or _ROW_HEIGHT for row in range(min(max(len(self.source.table), 2), rows)))
        return sum(heights) + self.horizontalHeader().sizeHint().height() + 15

    def copy(self) -> None:
        """The selected block, or the whole table; with headers where whole columns are copied."""
        table, blocks = self.source.table, list(self.selectionModel().selection())  # type: ignore[call-overload]
        rows = sorted({row for own in blocks for row in range(own.top(), own.bottom() + 1)}) or range(len(table))
        chosen = sorted({column for own in blocks for column in range(own.left(), own.right() + 1)})
        columns = [table.columns[index] for index in chosen] or table.columns
        if len(rows) * len(columns) > _MOST_COPIED:
            QToolTip.showText(self.mapToGlobal(self.rect().center()), "Too large to copy: export it instead.", self)
            return
        order = self.source.order[list(rows)]
        cells = [[_for_excel(cell) for cell in replace(own, values=own.values[order]).cells()] for own in columns]
        header = [[_for_excel(own.label) for own in columns]] if len(rows) == len(table) else []
        QApplication.clipboard().setText("\n".join(map("\t".join, [*header, *zip(*cells, strict=True)])))


def _for_excel(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}".replace(".", QLocale.system().decimalPoint())
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = " ".join(cell.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@", '"')) else text  # never a formula
