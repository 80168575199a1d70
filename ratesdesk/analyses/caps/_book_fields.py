"""The columns of a book of caps, floors and collars."""

from ratesdesk.analyses.deals import DealFields, plain_word
from ratesdesk.core import Dataset
from ratesdesk.quant.caps import KINDS

_NAMES = ("Contract", "Contract ID", "ID", "Loan ID", "Deal", "Reference", "Name")
_HEADERS = {
    **{name: (name,) for name in _NAMES},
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
_MEASURED = {field: field for field in ("notional", "cap", "floor", "premium", "periods", "start", "maturity")}
_TYPE_PREFIXES = ("", "interest rate ", "interest-rate ", "rate ", "ir ")
TYPES = {f"{prefix}{kind}": kind for kind in KINDS for prefix in _TYPE_PREFIXES}


class BookFields(DealFields):
    headers = _HEADERS
    measured = _MEASURED
    naming = _NAMES
    needed = (("notional",), ("cap", "floor"), ("maturity", "periods"))

    def __init__(self, dataset: Dataset) -> None:
        super().__init__(dataset)
        # A column called Product may give the type. It may as well name the loan: Mortgage, Overdraft.
        if product := self.columns.pop("product", None):
            words = (plain_word(product.text(record)) for record in range(self.size))
            if "type" not in self.columns and any(word in TYPES for word in words):
                self.columns["type"] = product
            else:
                self.unused.append(product.key)
