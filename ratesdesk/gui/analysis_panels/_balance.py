"""The Balance sheet dock: positions, a curve and an exchange rate for each of their currencies, and the shocks."""

import json
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from PySide6.QtWidgets import QLineEdit, QWidget

from ratesdesk.analyses.balance import BalanceSettings, currencies_in, currency_column
from ratesdesk.analyses.curves import FitSettings
from ratesdesk.core import Dataset, InputError, Job, Run, fields_of, listing
from ratesdesk.gui.analysis_panels._analysis import AnalysisPanel, Lead
from ratesdesk.gui.analysis_panels._shock_editor import ShockEditor
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import STRETCH, Choice, Entry, button, empty, label, row, stack
from ratesdesk.workflow import samples

_SHOCKS, _SCENARIOS = "balance-sheet", "balance-scenarios"
_CURVES, _MOST_CURRENCIES = "balance curves", 40
_FITTED = "Fitted as they last were in the Curves dock."
_CONVERTED = " A rate is what one unit is worth in the reporting currency, whose own is 1."
_FITTING = tuple(own.name for own in fields(FitSettings))
_RATE = next(own for own in fields_of(BalanceSettings) if own.name == "exchange_rates")


class BalancePanel(AnalysisPanel):
    key, invitation = "balance-sheet", "Value the balance sheet"
    commands = (_SHOCKS, _SCENARIOS)
    own_controls = (*_FITTING, "currencies", "exchange_rates", "curve_settings", "sizes", "shocks")
    table_samples = ("bank", "treasury")

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent)
        self.rows: dict[str, tuple[Choice, QLineEdit]] = {}
        self.editor: ShockEditor | None = None
        self._histories: list[Dataset] = []
        self._table: Dataset | None = None
        self._held: list[str] = []
        self._list, self._edited = stack(spacing=4), label(role="small")
        self._hint = label(role="small")
        self.shocks_button = button("Edit shocks…", self._edit, tip="Change the sizes, or add your own")
        self.template_button = button(
            "Save a template…", self.template_requested.emit, "link", "The sample bank, to fill in"
        )
        self.afterwards.addWidget(self.template_button)
        self._header, self._worth = QWidget(), label("Exchange rate", "heading", wrap=False)
        row(label("Curves", "heading", wrap=False), STRETCH, self._worth, on=self._header)
        self.beside_inputs.setSpacing(4)
        self.beside_inputs.addWidget(self._header)
        self.beside_inputs.addLayout(self._list)
        self.forms[_SCENARIOS].conceal("gap", "gains", "value_limit", "income_limit")
        self.beside_inputs.addWidget(self._hint)
        self.extras.addLayout(stack(self.shocks_button, self._edited, spacing=4))
        self.input_changed()

    def suits(self, dataset: Dataset) -> bool:
        return currency_column(dataset) is not None

    def input_changed(self) -> None:
        table = self.chosen_table
        if table is not self._table:
            self._table, self._held = table, currencies_in(table)[:_MOST_CURRENCIES] if table else []
        datasets, saved = self.workspace.project.datasets, self.workspace.project.inputs.get(self._slot, [])
        self._histories = [own for own in datasets if own.history and (own.history.tenors > 0).sum() > 1]
        kept = {code: (identity, rate) for code, identity, rate in saved}
        empty(self._list)
        self.rows = {
            code: self._row(code, *kept.get(code, (None, "1" * (len(self._held) == 1)))) for code in self._held
        }
        converts = any(not rate.isHidden() for _, rate in self.rows.values())
        self._hint.setText(_FITTED + _CONVERTED * converts)
        for own in (self._header, self._hint):
            own.setVisible(bool(self.rows))
        self._worth.setVisible(converts)
        self.form.offer("currencies", self._held)
        others = self.form.others
        edited = [*(own[:3] for own in others["sizes"]), *(own.rpartition(":")[0] for own in others["shocks"])]
        self._edited.setText(f"With your changes: {listing(edited)}.")
        self._edited.setVisible(bool(edited))

    @property
    def _slot(self) -> str:
        """Each table keeps its own curves and exchange rates."""
        return f"{_CURVES} {json.dumps(self._table and self._table.identity)}"

    def _row(self, code: str, identity: object, rate: str) -> tuple[Choice, QLineEdit]:
        curve, worth, holder = Choice(), Entry(rate, placeholderText=f"1 {code} is…"), QWidget()
        found = [number for number, own in enumerate(self._histories) if self.name_of(own) == identity]
        named = [number for number, own in enumerate(self._histories) if code in own.name.upper()]
        bank, yields = (samples()[own].source for own in self.table_samples)
        if self._table and self._table.source == bank:
            named = [number for number, own in enumerate(self._histories) if own.source == yields]
        curve.fill(["Choose its curve", *(own.name for own in self._histories)], 1 + [*found, *named, -1][0])
        curve.setAccessibleName(f"{code} curve")
        worth.setAccessibleName(f"{code} exchange rate")
        worth.setToolTip(f"What one {code} is worth in the reporting currency")
        worth.setFixedWidth(96)
        curve.activated.connect(self._keep_curves)
        worth.textEdited.connect(self._keep_curves)
        row(label(code, wrap=False), curve, worth, on=holder, spacing=6).setStretch(1, 1)
        self._list.addWidget(holder)
        worth.setVisible(len(self._held) > 1 or rate != "1")
        return curve, worth

    def _curves(self) -> dict[str, Dataset]:
        chosen = {code: curve.currentIndex() for code, (curve, _) in self.rows.items()}
        return {code: self._histories[number - 1] for code, number in chosen.items() if number > 0}

    def _keep_curves(self) -> None:
        curves = self._curves()
        now = [
            [code, code in curves and self.name_of(curves[code]), rate.text()] for code, (_, rate) in self.rows.items()
        ]
        self.workspace.keep_input(self._slot, now)

    def _last_fit(self, dataset: Dataset) -> dict[str, Any]:
        """But not its date, which the valuation sets."""
        usual = FitSettings().to_plain()
        for job in (run.job for run in reversed(self.workspace.project.runs)):
            if job.analysis == "curve" and job.datasets[0].identity == dataset.identity:
                return {
                    name: own for name, own in job.settings.items() if name != "date" and usual.get(name, own) != own
                }
        return {}

    def job(self, settings: dict[str, Any]) -> Job:
        curves = self._curves()
        if missing := [code for code in self.rows if code not in curves]:
            raise InputError(f"Choose a curve for {listing(missing, 20)}. Its rates are opened in the Data dock.")
        rates = {
            code: replace(_RATE, many=False, optional=True).parse(own.text()) for code, (_, own) in self.rows.items()
        }
        if missing := [code for code, own in rates.items() if own is None]:
            raise InputError(f"Beside {listing(missing, 20)}, type what one unit is worth in the reporting currency.")
        fits = {code: own for code, dataset in curves.items() if (own := self._last_fit(dataset))}
        settings = settings | FitSettings().to_plain() | {"currencies": [*curves], "exchange_rates": [*rates.values()]}
        settings["curve_settings"] = json.dumps(fits) if fits else None
        job = super().job(settings)
        if job.calibration and not settings["moved"]:  # the currency on whose rates the model was calibrated
            fitted = [own.identity for own in self.chosen.job.datasets]
            settings["moved"] = [code for code, own in curves.items() if own.identity in fitted][:1]
        return replace(job, datasets=(*job.datasets, *curves.values()), settings=settings)

    def run(self, *, live: bool = False) -> None:
        self._keep_curves()
        super().run(live=live)

    def recall(self, job: Job) -> None:
        super().recall(job)
        saved = self.form.value()
        used = zip(saved.currencies, job.datasets[1:], saved.exchange_rates, strict=False)
        self.workspace.keep_input(self._slot, [[code, self.name_of(own), _RATE.text(rate)] for code, own, rate in used])

    def _edit(self) -> None:
        own, rules = self.form.others, self.form.editors["rules"].property("currentData")
        self.editor = ShockEditor(self, rules, self._held, own["sizes"], own["shocks"])
        self.editor.chosen.connect(self._keep_shocks)
        self.editor.open()

    def _keep_shocks(self, sizes: tuple[str, ...], shocks: tuple[str, ...]) -> None:
        for command, form in self.forms.items():
            form.set("sizes", tuple(sizes))
            form.set("shocks", tuple(shocks))
            self.keep(command)
        self._show_input()

    def _show_analysis(self) -> None:
        """The two analyses share their positions and terms."""
        other = next(own for own in self.forms.values() if own is not self.form)
        if not other.isHidden():
            with suppress(InputError):  # a half-filled form has nothing to hand over
                terms = other.value()
                for name in self.form.editors.keys() & other.editors.keys():
                    self.form.set(name, getattr(terms, name))
        table = self._table
        super()._show_analysis()
        if table is not self._table:
            (self.choose_second if self.analysis.needs_calibration else self.choose_input)(table)

    def lead_from(self, run: Run) -> Lead | None:
        dataset = self.imported(run)
        return Lead(self.invitation, _SHOCKS, dataset) if dataset and self.suits(dataset) else None
