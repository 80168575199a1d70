"""A curve and an exchange rate for each currency of a book."""

from dataclasses import dataclass, replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ratesdesk.analyses.balance import BalanceSettings, currencies_in
from ratesdesk.analyses.common import Input
from ratesdesk.core import Dataset, InputError, Job, Run, fields_of, listing
from ratesdesk.gui.analysis_panels._picker import Item, as_listed, candidates, entry_text
from ratesdesk.gui.state import Workspace
from ratesdesk.gui.widgets import STRETCH, Choice, Entry, clear_layout, label, row, stack
from ratesdesk.workflow import fitted_already, same_input, samples

_MOST_CURRENCIES = 40
_RATES = next(field for field in fields_of(BalanceSettings) if field.name == "exchange_rates")
_ONE_RATE = replace(_RATES, many=False, optional=True)
_FITTED = "Choose a curve from the Curves dock, or rates to fit here."
_CONVERTED = "A rate is what one unit is worth in the reporting currency, whose own is 1."


@dataclass
class CurrencyRow:
    curve: Choice
    exchange_rate: Entry
    items: list[Item]

    @property
    def chosen(self) -> Item | None:
        return self.items[self.curve.currentIndex() - 1] if self.curve.currentIndex() > 0 else None


class CurrencyRows(QWidget):
    picked = Signal()  # by the user

    def __init__(self, workspace: Workspace, needed: Input) -> None:
        super().__init__()
        self._workspace = workspace
        self._needed = needed
        self.rows: dict[str, CurrencyRow] = {}
        self.table: Dataset | None = None
        self._as_it_was: dict[str, Item] = {}  # by currency: an earlier run's curves that the project no longer lists
        self._list = stack(spacing=4)
        self._rate_heading = label("Exchange rate", "heading", wrap=False)
        self._hint = label(role="small")
        heading = row(label(needed.label, "heading", wrap=False), STRETCH, self._rate_heading)
        stack(heading, self._list, self._hint, on=self, spacing=4)
        self.hide()
        workspace.replaced.connect(self._as_it_was.clear)
        workspace.updated.connect(lambda _: self._as_it_was.clear())

    def fill(self, table: Dataset | None) -> None:
        if table is not self.table:
            self.table = table
            self._as_it_was.clear()
            clear_layout(self._list)
            codes = currencies_in(table)[:_MOST_CURRENCIES] if table else []
            self.rows = {code: self._add_row(code) for code in codes}
        kept = self._workspace.project.inputs.get(self._slot) or self._as_last_run()
        for code in self.rows:
            self._fill_row(code, kept.get(code, {}))
        converts = any(not entry.exchange_rate.isHidden() for entry in self.rows.values())
        self._hint.setText(f"{_FITTED} {_CONVERTED}" if converts else _FITTED)
        self._rate_heading.setVisible(converts)
        self.setVisible(bool(self.rows))

    @property
    def _slot(self) -> str:
        """Each table keeps its own curves and exchange rates."""
        return f"currencies of {self.table.key if self.table else ''}"

    def _add_row(self, code: str) -> CurrencyRow:
        curve, rate, holder = Choice(), Entry(placeholderText=f"1 {code} is…"), QWidget()
        curve.setAccessibleName(f"{code} curve")
        rate.setAccessibleName(f"{code} exchange rate")
        rate.setToolTip(f"What one {code} is worth in the reporting currency")
        rate.setFixedWidth(96)
        curve.activated.connect(self._after_pick)
        rate.textEdited.connect(self.keep)
        row(label(code, wrap=False), curve, rate, on=holder, spacing=6).setStretch(1, 1)
        self._list.addWidget(holder)
        return CurrencyRow(curve, rate, [])

    def _fill_row(self, code: str, kept: dict[str, str]) -> None:
        project, entry = self._workspace.project, self.rows[code]
        items = [
            item for item in candidates(self._needed, project) if isinstance(item, Run) or self._needed.suits(item)
        ]
        if chosen := self._as_it_was.get(code):
            items.append(chosen)
        else:
            chosen = next((item for item in items if item.key == kept.get("curve")), None)
            chosen = chosen or self._heir_of(kept.get("curve"), items) or self._likeliest(code, items)
        entry.items = items
        texts = ["Choose its curve", *(entry_text(item, project) + _source_of(item) for item in items)]
        entry.curve.fill(texts, items.index(chosen) + 1 if chosen else 0)
        is_alone = len(self.rows) == 1
        rate = kept.get("exchange_rate", "1" if is_alone else "")
        if rate != entry.exchange_rate.text():
            entry.exchange_rate.setText(rate)
        if not entry.exchange_rate.hasFocus():
            entry.exchange_rate.setVisible(not is_alone or rate != "1")

    def _heir_of(self, key: str | None, items: list[Item]) -> Item | None:
        """The file that has taken the place of the one that was chosen."""
        project = self._workspace.project
        earlier = (dataset for run in reversed(project.runs) for dataset in run.job.datasets if dataset.key == key)
        return as_listed(next(earlier, None), items, project)

    def _likeliest(self, code: str, items: list[Item]) -> Item | None:
        """Only rates that are named for the currency: valuing on another's curve would be a silent fault."""
        is_sample_bank = self.table is not None and self.table.source == samples()["bank"].source
        for item in items:
            if is_sample_bank and isinstance(item, Dataset):
                is_named = item.source == samples()["treasury"].source
            else:
                is_named = code in item.name.upper()
            if is_named:
                return fitted_already(self._needed, item, self._workspace.project)
        return None

    def _as_last_run(self) -> dict[str, dict[str, str]]:
        """After an update has put this table in the place of another, its choices are those of the run redone."""
        for run in reversed(self._workspace.project.runs):
            on_this_table = self.table and any(dataset.key == self.table.key for dataset in run.job.datasets)
            if on_this_table and run.job.given(self._needed.name):
                return {code: {"curve": item.key, "exchange_rate": rate} for code, item, rate in self._used_by(run.job)}
        return {}

    def _used_by(self, job: Job) -> list[tuple[str, Item, str]]:
        """Each currency of a job, with its curve and its exchange rate."""
        curves = job.given(self._needed.name)
        codes = [code.upper() for code in job.settings.get("currencies") or self.rows]
        rates = [_RATES.text(rate) for rate in job.settings.get("exchange_rates") or [1.0]]
        return list(zip(codes, curves, rates, strict=False))

    def recall(self, job: Job) -> None:
        listed = candidates(self._needed, self._workspace.project)
        used = self._used_by(job)
        self._as_it_was.clear()
        for code, item, _ in used:
            if not any(same_input(item, entry) for entry in listed):
                self._as_it_was[code] = item
        self._workspace.keep_input(
            self._slot, {code: {"curve": item.key, "exchange_rate": rate} for code, item, rate in used}
        )
        self.fill(self.table)

    def offer(self, item: Item) -> bool:
        """Take a curve that a result leads here with. Returns whether it is known whose curve it is."""
        rows = [
            entry for entry in self.rows.values() if entry.chosen and _data_of(entry.chosen).key == _data_of(item).key
        ]
        is_known = bool(rows)
        if not is_known and len(self.rows) == 1:
            rows = [entry for entry in self.rows.values() if entry.chosen is None]
        for entry in rows:
            if item in entry.items:
                entry.curve.setCurrentIndex(entry.items.index(item) + 1)
        self._after_pick()
        return is_known

    def _after_pick(self) -> None:
        for code, item in list(self._as_it_was.items()):
            if code not in self.rows or self.rows[code].chosen is not item:
                del self._as_it_was[code]
        self.keep()
        self.picked.emit()

    def keep(self) -> None:
        """Have the project remember the choices."""
        choices = {
            code: {"curve": entry.chosen.key if entry.chosen else "", "exchange_rate": entry.exchange_rate.text()}
            for code, entry in self.rows.items()
        }
        self._workspace.keep_input(self._slot, choices)

    def curves(self) -> tuple[Item, ...]:
        return tuple(entry.chosen for entry in self.rows.values() if entry.chosen)

    def settings(self) -> dict[str, list[str] | list[float]]:
        """The settings that say whose each curve is. Raises InputError until every row is filled in."""
        if missing := [code for code, entry in self.rows.items() if entry.chosen is None]:
            raise InputError(f"Choose a curve for {listing(missing, 20)}. Its rates are opened in the Data dock.")
        rates = {code: _ONE_RATE.parse(entry.exchange_rate.text()) for code, entry in self.rows.items()}
        if missing := [code for code, rate in rates.items() if rate is None]:
            raise InputError(f"Beside {listing(missing, 20)}, type what one unit is worth in the reporting currency.")
        if list(rates.values()) == [1]:
            return {"currencies": [], "exchange_rates": []}
        return {"currencies": list(rates), "exchange_rates": list(rates.values())}


def _data_of(item: Item) -> Dataset:
    return item.job.datasets[0] if isinstance(item, Run) else item


def _source_of(item: Item) -> str:
    """Two currencies' curves have the same title, so each is listed with its data."""
    return f" · {_data_of(item).name}" if isinstance(item, Run) and not item.name else ""
