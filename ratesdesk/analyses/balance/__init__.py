"""The balance sheet under shocks and scenarios. Private."""

from ratesdesk.analyses.balance._balance_scenarios import BALANCE_SCENARIOS
from ratesdesk.analyses.balance._balance_settings import SETS, BalanceSettings, read_shock, read_sizes
from ratesdesk.analyses.balance._balance_sheet import BALANCE_SHEET
from ratesdesk.analyses.balance._positions import currencies_in, currency_column

__all__ = [
    "BALANCE_SCENARIOS",
    "BALANCE_SHEET",
    "SETS",
    "BalanceSettings",
    "currencies_in",
    "currency_column",
    "read_shock",
    "read_sizes",
]
