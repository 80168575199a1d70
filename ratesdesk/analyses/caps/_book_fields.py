"""The columns of a book of caps, floors and collars."""

from ratesdesk.analyses.deals import DealFields, plain_word
from ratesdesk.core import Dataset
from ratesdesk.quant.caps import KINDS

_NAMES = ("Contract", "Contract ID", "ID", "Loan ID", "Deal", "Reference", "Name")
_HEADERS = {
    **{own: (own,) for own in _NAMES},
    "type": ("Type", "Kind"),
    "product": ("Product",),
    "notional": ("Notional", "Nominal", "Amount", "Principal", "Balance", "Outstanding"),
    "cap": ("Cap", "Strike", "Cap strike", "Cap rate"),
    "floor": ("Floor", "Floor strike", "Floor rate"),
    "start": ("Start", "Start date", "Effective date"),
    "maturity": ("Maturity", "Maturity date", "End", "End date", "Expiry"),
    "periods": ("Periods", "Periods left", "Remaining periods"),
    "reset": ("Reset", "Strike is", "Resetting"),
    "repayment": ("Repayment", "Amortisation", "Amortization"),
    "premium": ("Premium", "Charged", "Premium charged"),
}
TYPES = {f"{before}{own}": own for own in KINDS for before in ("", "interest rate ", "interest-rate ", "rate ", "ir ")}
_MEASURED = {own: own for own in ("notional", "cap", "floor", "premium", "periods", "start", "maturity")}


class BookFields(DealFields):
    headers, measured, naming = _HEADERS, _MEASURED, _NAMES
    needed = (("notional",), ("cap", "floor"), ("maturity", "periods"))

    def __init__(self, dataset: Dataset) -> None:
        super().__init__(dataset)
        if product := self.columns.pop("product", None):  # it may as well name the loan: Mortgage, Overdraft
            if "type" not in self.columns and any(plain_word(product.text(own)) in TYPES for own in range(self.size)):
                self.columns["type"] = product
            else:
                self.unused.append(product.key)
