"""The Scorecard dock: build one, edit its bins, and score new applicants."""

from functools import partial

from PySide6.QtWidgets import QWidget

from ratesdesk.analyses.credit import may_hold_applicants, read_bins, write_bins
from ratesdesk.core import Dataset, Run, listing
from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel, Lead
from ratesdesk.gui.analysis_panels._bin_editor import BinEditor
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import button, label, row, stack
from ratesdesk.quant.credit import Bins, Variable

_BUILD = "scorecard"
_GLANCE, _MOST_OUTCOMES = 20_000, 12  # rows in which the target's values are looked for


class ScorecardPanel(AnalysisPanel):
    key, invitation = "scorecard", "Build a scorecard"
    commands = (_BUILD, "score")
    own_controls = ("bins",)
    table_samples = ("loans",)

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        self.editor: BinEditor | None = None
        self.edit_button = button("Edit bins…", self._edit, tip="Change the bins of the scorecard on show")
        self._edited, self._edits = label(role="small"), QWidget()
        self.clear_button = button("Clear", partial(self._keep_bins, []), "link")
        stack(row(self._edited, self.clear_button), on=self._edits)
        self.extras.addWidget(self._edits)
        self.afterwards.insertWidget(0, self.edit_button)
        self.forms[_BUILD].edited.connect(self._offer_outcomes)
        workspace.shown_changed.connect(self._offer_editing)
        self._offer_editing()
        self.input_changed()

    def suits(self, dataset: Dataset) -> bool:
        return dataset.records is not None and may_hold_applicants(dataset.records)

    def input_changed(self) -> None:
        form, building = self.forms[_BUILD], self.analysis.command == _BUILD
        edited = read_bins(form.others["bins"])
        self._edited.setText(f"With your bins for {listing(edited)}.")
        self._edits.setVisible(building and bool(edited))
        self.edit_button.setVisible(building)
        if building:
            columns = self.chosen.records.columns if self.inputs else ()
            form.offer("columns", [own.key for own in columns])
            form.offer("dates", [own.key for own in columns if own.kind == "date"])
            self._offer_outcomes("target")

    def _offer_outcomes(self, changed: str) -> None:
        form = self.forms[_BUILD]
        if changed == "target":
            target = form.editors["target"].property("currentData")
            values: tuple[str, ...] = ()
            if target and isinstance(self.chosen, Dataset) and self.chosen.records is not None:
                own = self.chosen.records[target].values
                values = Variable.of(target, own[:: 1 + len(own) // _GLANCE], as_text=True).categories or ()
            form.offer("outcomes", values[:_MOST_OUTCOMES])

    def _offer_editing(self) -> None:
        self.edit_button.setEnabled(bool((shown := self.workspace.shown) and shown.job.analysis == _BUILD))

    def _edit(self) -> None:
        if run := self.workspace.shown:
            self.editor = BinEditor(self, self.workspace.workers, run)
            self.editor.refit.connect(partial(self._refit, run))
            self.editor.open()

    def _refit(self, run: Run, bins: list[Bins]) -> None:
        self.go_on_from(run, _BUILD, {"bins": write_bins(bins)})

    def _keep_bins(self, bins: list[Bins]) -> None:
        self.forms[_BUILD].set("bins", write_bins(bins))
        self.keep(_BUILD)
        self.input_changed()

    def lead_from(self, run: Run) -> Lead | None:
        table = self.imported(run)
        return Lead(self.invitation, _BUILD, table) if table and self.suits(table) else None
