"""The bin editor: drag a cut, split, merge and regroup, with undo. It edits a copy until the user refits."""

import math
import re
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QDialog, QLineEdit, QTableView, QWidget

from ratesdesk.analyses.credit import Editable, ScorecardSettings, bin_columns, loan_book
from ratesdesk.core import InputError, Progress, Run, Table, shorten
from ratesdesk.gui.state import Workers
from ratesdesk.gui.widgets import STRETCH, Choice, Message, TableView, button, label, row, stack
from ratesdesk.quant.credit import Bins, Counts, Sample, exact

_CHANNEL, _THOUSANDS = "bin editor", re.compile(r"(?<=\d)(?<!\b0)[, ](?=\d{3}\b)")


class BinEditor(QDialog):
    refit = Signal(object)  # every variable's edited bins

    def __init__(self, parent: QWidget, workers: Workers, run: Run) -> None:
        from ratesdesk.gui.analysis_panels._bin_chart import BinChart  # pyqtgraph is slow to load

        super().__init__(parent)
        self.setWindowTitle("Edit bins")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workers, self._run, self._settings = workers, run, ScorecardSettings.from_plain(run.job.settings)
        self._sample: Sample | None = None
        self.own: Editable | None = None
        # Each state is the variable that was changed, and all the edits then.
        self._states: list[tuple[str, dict[str, Bins]]] = [("", self._settings.edited)]
        self._at = 0
        listed = run.report.table("variables")
        self._names = [
            name
            for name, bins in zip(listed["variable"].cells(), listed["bins"].cells(), strict=True)
            if bins is not None
        ]
        self.variable, self.piece, self.target = Choice(), Choice(), Choice()
        self.variable.fill(self._names, 0)
        self.information, self.message = label(role="heading", wrap=False), Message()
        self.chart, self.table, self.cut = BinChart(), TableView(sortable=False), QLineEdit(placeholderText="Cut at")
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.cut.setMaximumWidth(100)
        self.table.setMinimumHeight(250)
        for widget, name in (
            (self.variable, "Variable"),
            (self.piece, "Value to move"),
            (self.target, "Its new bin"),
            (self.cut, "Cut at"),
        ):
            widget.setAccessibleName(name)
        self.undo_button, self.redo_button = (
            button("Undo", partial(self._step, -1)),
            button("Redo", partial(self._step, 1)),
        )
        self.undo_button.setShortcut("Ctrl+Z")
        self.redo_button.setShortcut("Ctrl+Y")
        self.split_button = button("Split", self._split, tip="Split the selected bin in two")
        self.merge_button = button("Merge", self._merge, tip="Join the selected bins")
        self.cut_button, self.move_button = button("Add cut", self._add_cut), button("Move", self._move)
        self.reset_button = button(
            "Automatic", lambda: self._change(None), tip="Go back to the bins that the search finds"
        )
        self.refit_button = button("Refit", self._refit, "primary")
        self._body = QWidget()
        tools = (
            self.split_button,
            self.merge_button,
            self.cut,
            self.cut_button,
            self.piece,
            label("to", wrap=False),
            self.target,
            self.move_button,
        )
        stack(self.chart, row(*tools), self.table, on=self._body)
        hint = label("Drag a line to move a cut. Select rows to split or merge bins.", "muted", wrap=False)
        top = row(self.variable, self.information, STRETCH, self.reset_button, self.undo_button, self.redo_button)
        top.setStretch(0, 2)
        top.setStretch(2, 1)
        stack(
            top,
            self._body,
            self.message,
            row(hint, STRETCH, button("Cancel", self.reject), self.refit_button),
            on=self,
            margin=14,
        )
        for own in self.findChildren(type(self.refit_button)):
            own.setAutoDefault(False)
        self.resize(1000, 680)

        self.variable.activated.connect(self._load)
        self.cut.returnPressed.connect(self._add_cut)
        self.chart.dragged.connect(self._drag)
        self.finished.connect(lambda: workers.cancel(_CHANNEL))
        self._load()

    @property
    def edits(self) -> dict[str, Bins]:
        return self._states[self._at][1]

    @property
    def bins(self) -> Bins:
        assert self.own is not None
        edited = self.edits.get(self.own.found.name)
        return edited if edited is not None and self.own.fits(edited) else self.own.found

    def _load(self) -> None:
        name, known, job, settings = (
            self._names[self.variable.currentIndex()],
            self._sample,
            self._run.job,
            self._settings,
        )

        def work(progress: Progress) -> tuple[Sample, Editable]:
            sample = known or loan_book(job.datasets[0], settings, progress).samples["development"]
            return sample, Editable.of(next(own for own in sample.variables if own.name == name), sample, settings)

        def done(loaded: tuple[Sample, Editable]) -> None:
            self._sample, self.own = loaded
            self._show()

        self.own = None
        self._show()
        self._workers.start(_CHANNEL, "", work, done, self.message.refuse)

    def _show(self) -> None:
        for widget in (self._body, self.reset_button):
            widget.setEnabled(self.own is not None)
        self.undo_button.setEnabled(self._at > 0)
        self.redo_button.setEnabled(self._at < len(self._states) - 1)
        self.message.clear()
        if self.own is None:
            self.information.setText("Loading…")
            return
        bins = self.bins
        self._draw(bins)
        first = (len(bins.cuts) + 1) * (bins.categories is None)
        filled = [piece for piece in range(first, len(bins.groups)) if self.own.others.total[piece - first] > 0]
        labels, chosen = bins.piece_labels(), self.piece.currentIndex()
        self._movable = filled
        self.piece.fill(
            [f"{shorten(labels[own], 30)} (bin {bins.groups[own] + 1})" for own in filled],
            min(max(chosen, 0), len(filled) - 1),
        )
        self.target.fill([*(f"Bin {number + 1}" for number in range(len(bins))), "A new bin"], 0)
        for widget in (self.piece, self.target, self.move_button):
            widget.setEnabled(bool(filled))
        for own in (self.cut, self.cut_button):
            own.setEnabled(bins.categories is None)

    def _draw(self, bins: Bins, *, dragging: bool = False) -> None:
        assert self.own is not None
        counts: Counts = self.own.counts(bins)
        now, found = counts.information.sum(), self.own.counts(self.own.found).information.sum()
        self.information.setText(
            f"Information value {now:.3f}" + f" (automatic: {found:.3f})" * (bins != self.own.found)
        )
        self.chart.draw(bins, self.own.pieces(bins), dragging=dragging)
        self.table.present(Table("bins", "Bins", bin_columns(bins, counts)))

    def _change(self, bins: Bins | None, unchanged: str = "") -> None:
        name = self._names[self.variable.currentIndex()]
        if (bins != self.bins) if bins is not None else (name in self.edits):
            edits = {own: kept for own, kept in self.edits.items() if own != name} | (
                {} if bins is None else {name: bins}
            )
            self._states[self._at + 1 :], self._at, unchanged = [(name, edits)], self._at + 1, ""
        self._show()
        if unchanged:
            self.message.say("warning", unchanged)

    def _step(self, by: int) -> None:
        changed = self._names.index(self._states[self._at + max(by, 0)][0])
        self._at += by
        if changed == self.variable.currentIndex():
            self._show()
        else:
            self.variable.setCurrentIndex(changed)
            self._load()

    def _drag(self, number: int, weight: float, done: bool) -> None:
        assert self.own is not None
        bins = self.own.dragged(self.bins, number, weight)
        if done:  # after the line's own mouse event, as this replaces the line
            QTimer.singleShot(0, self, partial(self._change, bins))
        else:
            self._draw(bins, dragging=True)

    def _with_selection(self, fewest: int, edit: Callable[[list[int]], Bins], advice: str) -> None:
        rows = sorted(own.row() for own in self.table.selectionModel().selectedRows())
        self._change(edit(rows) if len(rows) >= fewest else self.bins, advice)

    def _split(self) -> None:
        if own := self.own:
            self._with_selection(
                1, lambda rows: own.split(self.bins, rows[0]), "Select a bin that holds more than one value."
            )

    def _merge(self) -> None:
        self._with_selection(2, self.bins.merged, "Select two or more bins, with Shift or Ctrl.")

    def _move(self) -> None:
        self._change(self.bins.with_piece_in(self._movable[self.piece.currentIndex()], self.target.currentIndex()))

    def _add_cut(self) -> None:
        assert self.own is not None
        try:
            cut = float(_THOUSANDS.sub("", self.cut.text()).replace(",", ".").replace("−", "-"))
        except ValueError:
            cut = math.nan
        values = self.own.values
        if not (len(values) and values[0] < cut <= values[-1]):
            span = f"over {exact(values[0])} and at most {exact(values[-1])}" if len(values) else "within the values"
            self.message.refuse(InputError(f"A cut must be a number {span}."))
            return
        bins = self.bins.with_cut(cut)
        empty = (self.own.pieces(bins).total[: len(bins.cuts) + 1] == 0).any()
        self._change(self.bins if empty else bins, "No applicant lies between that and an existing cut.")
        self.cut.clear()

    def _refit(self) -> None:
        self.refit.emit(list(self.edits.values()))
        self.accept()
