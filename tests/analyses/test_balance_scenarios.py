from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ratesdesk.analyses.balance._balance_book import book_of
from ratesdesk.analyses.balance._balance_settings import BalanceSettings
from ratesdesk.core._progress import Progress
from ratesdesk.quant.alm._revaluation import Revaluation
from ratesdesk.quant.alm._shocks import own_shock
from ratesdesk.quant.alm._valuation import value_book
from tests.balance_books import BANK
from tests.helpers import QUICK, TREASURY, column_of, read

TO_10Y = TREASURY, "--columns=6M,1Y,2Y,5Y,10Y"


@pytest.mark.parametrize("bucketed", [False, True])
def test_the_quick_revaluation_follows_a_full_one(bucketed):
    book = book_of((read(BANK), read(TREASURY)), BalanceSettings(bucketed=bucketed))
    tenors = np.arange(1, 121) / 4
    shifts = np.array([0 * tenors, 0 * tenors + 0.03, 0 * tenors - 0.02, 0.02 * np.exp(-tenors / 5) - 0.005]).T
    shocks = [own_shock("", "", tenors, own) for own in shifts.T]
    without_options = replace(book.legs, cap=book.legs.cap * np.nan, floor=book.legs.floor * np.nan)
    for legs, tolerance in ((without_options, 1e-9), (book.legs, 0.003)):
        full, quick = value_book(legs, book.setting, shocks, Progress()), Revaluation.of(legs, book.setting, Progress())
        values, incomes = quick.value_changes(tenors, shifts, Progress()), quick.income_changes(shifts[[0] * 4])
        assert values == approx(full.value_changes.sum(axis=0), rel=tolerance, abs=1e-4)
        assert incomes == approx(full.income_changes.sum(axis=0), rel=tolerance, abs=1e-4)


@pytest.mark.parametrize("model", [("--model=hjm",), ("--model=bgm", "--shift=1", *QUICK)])
def test_one_cash_flow_has_the_quantiles_of_its_own_zero_rate(cli, csv, model):
    book, words = csv("Currency,Date,Amount\nUSD,2023-12-31,1000\n"), (*TO_10Y, *model, "--paths=2001", "--horizon=2")
    result = cli("balance-scenarios", book, *words)
    rates = next(own for own in cli("scenarios", *words)["tables"]["horizon"] if own["series"] == "5Y")
    expected = 1000 * (
        np.exp(-np.array([rates[f"p{own:02}_pct"] for own in (95, 50, 5)]) / 20) - np.exp(-rates["start_pct"] / 20)
    )
    changes = column_of(result, "value", "change")
    assert [changes[own] for own in (2, 4, 6)] == approx(expected, rel=1e-6)
    assert changes[-1] < changes[1] < changes[2]
    assert column_of(result, "income", "change") == approx([0] * 10)


def test_a_model_of_quotes_moves_one_currency_and_names_the_others(cli, csv):
    book = csv("Currency,Date,Amount\nUSD,2019-01-01,1000\nEUR,2025-01-01,5000\n")
    curves = TREASURY, TREASURY, "--columns=1Y,2Y,5Y,10Y", "--currencies=USD,EUR", "--exchange-rates=1,1.1"
    result = cli("balance-scenarios", book, *curves, "--model=log-ou", "--paths=500")
    assert "EUR were held still" in result["warnings"]
    assert np.abs(column_of(result, "value", "change")).max() < 1
    low, high = (column_of(result, "income", "change")[own] for own in (2, 6))
    assert -30 < low < 0 < high < 30
    assert column_of(result, "income_shocks", "change") == approx([20 * 371 / 372, -20 * 371 / 372])


def test_the_worst_change_is_set_against_tier_1(cli, csv):
    book = csv("Currency,Date,Amount\nUSD,2028-12-31,1000\n")
    result = cli("balance-scenarios", book, *TO_10Y, "--model=log-ou", "--paths=500", "--tier-1=400")
    assert f"({-column_of(result, 'value', 'change')[1] / 400:.1%} of Tier 1)" in result["findings"][-1]
