"""The columns of a table of positions or of cash flows, and the words that their cells may hold."""

import numpy as np

from ratesdesk.analyses.deals import DealFields
from ratesdesk.core import DAY_COUNTS, Array, Floats, parse_tenor

NMD = "non-maturity deposit"
_NAMES = ("ID", "Position", "Position ID", "Deal", "Contract", "Reference", "Name")
_COMMON = {
    **{own: (own,) for own in _NAMES},
    "product": ("Product",),
    "currency": ("Currency", "CCY"),
    "notional": ("Notional", "Amount", "Nominal", "Principal", "Balance", "Outstanding"),
}
_TERMS = {
    "type": ("Type", "Kind"),
    "side": ("Side",),
    "rate type": ("Rate type", "Interest", "Fixed or floating"),
    "rate": ("Rate", "Coupon", "Interest rate"),
    "spread": ("Spread", "Margin"),
    "start": ("Start", "Start date", "Effective date"),
    "maturity": ("Maturity", "Maturity date", "End", "End date"),
    "frequency": ("Frequency", "Payment frequency", "Pays every"),
    "day count": ("Day count", "Basis"),
    "repayment": ("Repayment", "Amortisation", "Amortization"),
    "next reset": ("Next reset", "Next reset date", "Reset date"),
    "index": ("Index", "Index tenor"),
    "fixing": ("Fixing", "Current fixing"),
    "cap": ("Cap",),
    "floor": ("Floor",),
    "prepayment": ("Prepayment", "CPR", "Prepayment rate"),
    "redemption": ("Redemption", "Redemption rate", "Early redemption"),
    "category": ("Category",),
    "core share": ("Core share", "Core"),
    "life": ("Life", "Mean life", "Average life"),
    "pass-through": ("Pass-through", "Beta"),
}
_RATES = ("rate", "spread", "fixing", "cap", "floor", "prepayment", "redemption", "core share", "pass-through")
_MEASURED = {
    "notional": "notional",
    "life": "life",
    **dict.fromkeys(_RATES, "rate"),
    **dict.fromkeys(("start", "maturity", "next reset"), "maturity"),
    **dict.fromkeys(("frequency", "index"), "period"),
}
_PERIODS = {
    "monthly": 1,
    "quarterly": 3,
    **dict.fromkeys(("half-yearly", "semi-annual", "semiannual", "semi-annually"), 6),
    **dict.fromkeys(("annual", "annually", "yearly"), 12),
    "at maturity": 0,
}


def _words(**meanings: str) -> dict[str, str]:
    """Each meaning stands for itself, and for the other words that are listed."""
    named = {own.replace("_", " "): others for own, others in meanings.items()}
    return {word: own for own, others in named.items() for word in (own, *filter(None, others.split("|")))}


TYPES = _words(loan="mortgage", bond="security", deposit="term deposit", swap="irs|interest rate swap")
TYPES |= dict.fromkeys((NMD, "nmd", "non maturity deposit", "sight deposit"), NMD)
SIDES = _words(asset="assets", liability="liabilities", receive_fixed="receiver", pay_fixed="payer")
RATE_TYPES = _words(fixed="fix", floating="float|variable")
REPAYMENTS = _words(bullet="interest only", linear="straight line|equal principal", annuity="level payment")
CATEGORIES = _words(retail_transactional="transactional", other_retail="retail non-transactional", wholesale="")
DAY_COUNT_WORDS = {
    **{word.casefold(): own for own, title in DAY_COUNTS.items() for word in (own, title)},
    **{"30/360": "30/360-bond", "act/365f": "act/365", "actual/365": "act/365", "actual/actual": "act/act"},
}


class FlowFields(DealFields):
    headers = _COMMON | {"maturity": ("Date", "Payment date", "Value date")}
    measured, naming, needed = _MEASURED, _NAMES, (("currency",), ("maturity",), ("notional",))


class PositionFields(DealFields):
    headers = _COMMON | _TERMS
    measured, naming, needed = _MEASURED, _NAMES, (("type",), ("currency",), ("notional",), ("rate",))

    def months(self, field: str) -> Array:
        """−1 for a blank. A bare 12 could be monthly or yearly, so it needs a header that says months."""

        def read(text: str) -> float:
            if text.isdigit():
                return int(text) if self.stated[field] and int(text) else np.nan
            return _PERIODS.get(text.casefold(), 12 * (parse_tenor(text) or np.nan)) if text else -1

        texts = self.texts(field)
        known = {text: read(text) for text in set(texts)}
        values = np.round([known[text] for text in texts], 6)
        odd = ~np.isin(values, np.arange(-1, 13))
        self.refuse(
            np.flatnonzero(odd), field, f"The {field} must be 1M to 12M, a word such as quarterly, or at maturity"
        )
        return np.where(odd, 1, values).astype(np.int64)

    def percentages(self, field: str, lowest: float, highest: float, usual: float) -> Floats:
        """As decimals. A column that stays under `usual` percent may hold decimals already."""
        values = self.numbers(field, "percent")
        filled, bare = np.nan_to_num(values) != 0, self.assumed(field)
        outside = (values < lowest / 100 - 1e-12) | (values > highest / 100 + 1e-12)
        self.refuse(np.flatnonzero(outside), field, f"The {field} must be from {lowest:g}% to {highest:g}%")
        remedy = f"Put %, bp or decimal in brackets after the header {_TERMS[field][0]}"
        if field == "spread":
            self.refuse(np.flatnonzero(filled & bare), field, f"A spread may be in % or in bp. {remedy}")
        elif (plain := filled & bare).any() and np.abs(values[plain]).max() <= usual / 100:
            self.refuse(np.flatnonzero(plain), field, f"The column is small enough to hold decimals. {remedy}")
        elif filled.any() and np.abs(values[filled]).max() <= usual / 100:
            self.doubt(np.flatnonzero(filled), field, f"no {field} is over {usual:g}%. Check the unit")
        return values
