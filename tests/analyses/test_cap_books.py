"""Books as people write them: each is priced as its plain twin is, or the reason is given."""

from datetime import date

import pytest
from pytest import approx

from tests.helpers import MORTGAGE, column_of, workbook

PLAIN = "ID,Notional,Cap,Periods\nA,500000,6,12\n"


@pytest.fixture
def price(cli, csv):
    return lambda text, *words: cli("cap-book", MORTGAGE, csv(text, "book.csv"), "--paths=100", *words)


def costs(result):
    return column_of(result, "contracts", "premium")


@pytest.fixture(scope="module")
def known_costs():
    return {}


@pytest.fixture
def plain_costs(price, known_costs):
    """Gives the costs of the plain book, which is priced once for the whole module."""

    def look_up():
        if PLAIN not in known_costs:
            known_costs[PLAIN] = costs(price(PLAIN))
        return known_costs[PLAIN]

    return look_up


@pytest.mark.parametrize(
    "text",
    [
        "ID,Notional (000),Cap,Periods\nA,500,6,12\n",
        "ID,Notional (EUR '000),Cap (% p.a.),Periods (months)\nA,500,6,36\n",
        "ID,Notional [CHF m],Cap (bp),Periods (years)\nA,0.5,600,3\n",
        "ID,Notional,Cap,Periods\n,(000),bp,months\nA,500,600,36\n",
        "ID,Notional (USD),Cap (decimal),Periods\nA,500000,0.06,12\n",
        "ID,Name,Notional,Cap,Periods\n1,Smith,500000,6,12\n",
        "Product,Notional,Cap,Periods\nMortgage,500000,6,12\n",
        "Product,Type,Notional,Cap,Periods\nMortgage,cap,500000,6,12\n",
        "Product,Notional,Cap,Periods\nInterest rate cap,500000,6,12\n",
        "ID,Notional,Cap,Maturity\nA,500000,6,46752\n",
        "ID,Notional,Cap,Maturity\nA,500000,6,20271231\n",
        "ID,Notional,Cap,Periods,Reset,Repayment\nA,500000,6,12,FALSE,Interest only\n",
        "ID,Notional,Cap,Floor,Periods,Type\nA,500000,6,0,12,cap\n",
        "ID,Notional,Cap,Start,Periods left\nA,500000,6,2022-12-31,12\n",
        "ID,Notional,Cap,Start,Periods,Maturity\nA,500000,6,2022-12-31,20,2027-12-31\n",
        "ID,Notional,Cap,Periods\n,EUR 000,in %,-\nA,500,6,12\n",
        "ID,Notional,Cap （%）,Periods,Reset,Type\nA,500000,6,12,Fixed.,ｃａｐ\n",
        PLAIN + "Total,500000,6,12\n",
    ],
)
def test_other_ways_to_write_one_contract(price, plain_costs, text):
    result = price(text)
    assert costs(result) == approx(plain_costs())
    assert not result["tables"]["refused"]


@pytest.mark.parametrize(
    "header",
    ["Premium (USD)", "Premium $", "Premium (% upfront)", "Floor (under prime)", "Maturity (years)", "Premium (% bp)"],
)
def test_a_header_that_is_not_understood_stops_the_book(refusal, csv, header):
    book = csv(f"Notional,Cap,Periods,{header}\n500000,6,12,2\n")
    assert f"'{header}' is not understood" in refusal("cap-book", MORTGAGE, book)


def test_a_row_of_units_gives_the_premium_s(price):
    result = price("ID,Notional,Cap,Periods,Premium\n,,%,,%\nA,500000,6,12,0.45\n")
    assert column_of(result, "contracts", "charged_bp") == approx([45])


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("500000,6.5,,,,0.45", "looks like percent"),
        ("500000,6.5,,2022-12-31,,", "whole term or those left"),
        ("500000,0,,,,", "mark for none"),
        ("500000,0.5,0,,Y,", "or mean none"),
        ("250.000,6.5,,,,", "may be in the thousands"),
    ],
)
def test_ambiguous_rows_are_refused(price, row, reason):
    result = price(f"Periods,Notional,Cap,Floor,Start,Reset,Premium\n12,500000,6.25,,,N,30\n12,{row}\n")
    (refused,) = result["tables"]["refused"]
    assert (refused["row"], len(costs(result))) == (3, 1)
    assert reason in refused["reason"]


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("500,6,,,", "B2: a notional under 1,000"),
        ("500000,0.0025,,yes,", "C2: a cap of 0.0025 points is tiny"),
        ("500000,6,0,,", "D2: a floor of 0 was priced"),
        ("500000,6,-1,,", "worth nothing here only because"),
        ("500000,6,,,1500", "F2: read as basis points a year"),
    ],
)
def test_doubtful_cells_are_named(price, row, warning):
    assert warning in price(f"Periods,Notional,Cap,Floor,Reset,Premium\n12,{row}\n")["warnings"]


def test_a_cap_of_zero_beside_a_floor_is_none(price):
    result = price("Type,Notional,Cap,Floor,Periods\nfloor,500000,0,5,12\n,500000,0,5,12\n")
    assert column_of(result, "contracts", "type") == ["floor", "floor"]


def test_totals_are_left_out_but_not_a_customer_called_total(price):
    rows = {"A": 1e6, "B": 2e6, "Total retail": 3e6, "Total Energies": 4e6, "C": 1e6, "": 8e6}
    result = price(
        "Name,Notional,Cap,Periods\n" + "".join(f"{name},{notional},6,12\n" for name, notional in rows.items())
    )
    assert column_of(result, "contracts", "contract") == ["A", "B", "Total Energies", "C"]
    assert "not priced: rows 4 and 7" in result["warnings"]


def test_cells_with_and_without_a_unit_need_no_warning(price, plain_costs):
    result = price("ID,Notional,Cap,Periods\nA,500000,6%,12\nB,500000,6,12\n")
    assert costs(result) == approx(plain_costs() * 2)
    assert "mixes" not in result["said"]


def test_contracts_are_not_opened_as_a_history_but_nominal_yields_are(cli, csv, tmp_path):
    rows = [["Maturity", "Notional", "Cap"], *([date(year, 12, 31), 1e6, 6] for year in range(2026, 2030))]
    assert len(cli("import", workbook(tmp_path / "book.xlsx", Book=rows))["tables"]["records"]) == 4
    yields = csv(
        "Date,Nominal,Real,Maturity\n" + "".join(f"2024-0{month}-15,4.{month},2.{month},10\n" for month in range(1, 6))
    )
    assert len(cli("import", yields)["tables"]["rates"]) == 5
