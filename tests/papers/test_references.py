"""Published estimates, and reference values computed by independent code from the same real data."""

import pytest
from pytest import approx

from tests.helpers import column_of

JGB, H15 = "jp_mof_jgbcme_all_en_2026.csv", "us_fed_h15_cmt_daily_1962_2024.csv"


@pytest.mark.parametrize("file", [JGB, "jp_mof_jgbcm_all_ja_shiftjis.csv"])
def test_jgb_maximum_smoothness_zero_rates(cli, shared, file):
    result = cli("curve", shared(file), "--date", "2016-12-30")
    zero = {row["years"]: row["zero_pct"] for row in result["tables"]["curve"]}
    assert [zero[t] for t in (1, 10, 12.5, 40)] == approx([-0.29528, 0.04322, 0.15467, 0.82123], abs=5e-6)
    assert column_of(result, "fit", "fitted_pct") == approx(column_of(result, "fit", "quote_pct"), abs=1e-9)
    assert "par yields with 2 coupons" in result["said"]


@pytest.mark.parametrize(
    ("start", "expected"), [("2006-01-01", (0.4983, 2.1857, 0.4140)), ("2008-12-01", (2.7773, 2.0624, 0.5320))]
)
def test_h15_five_year_log_ou(cli, shared, start, expected):
    result = cli("log-ou", shared(H15), "--columns=5Y", "--frequency=weekly", "--start", start, "--end=2010-12-31")
    (row,) = result["tables"]["parameters"]
    assert (row["speed"], row["level_pct"], row["volatility"]) == approx(expected, abs=5e-5)
    assert not result["warnings"]


def test_h15_one_year_level_is_not_identified(cli, shared):
    result = cli("log-ou", shared(H15), "--columns=1Y", "--frequency=weekly", "--start=2006-01-01", "--end=2010-12-31")
    (row,) = result["tables"]["parameters"]
    assert (row["speed"], row["level_pct"]) == (approx(0.059, abs=5e-4), approx(0.0001, abs=5e-5))
    assert "not identified for 1Y" in result["warnings"]


def test_h15_has_313_weeks_from_2006_to_2011(cli, shared):
    result = cli("import", shared(H15), "--frequency=weekly", "--start=2006-01-01", "--end=2011-12-31")
    assert len(result["tables"]["rates"]) == 313


def test_beran_ocker_estimates_and_premiums(cli, shared):
    result = cli("cap", shared("constructed_renewal_counts.csv"))
    assert column_of(result, "parameters", "intensity") == approx([19.6])
    assert column_of(result, "moves", "rising")[1:] == approx([0.060, 0.140, 0.040, 0.040], abs=5e-4)
    assert column_of(result, "moves", "falling")[1:] == approx([0.149, 0.108, 0.0135, 0.0135], abs=5e-4)
    assert column_of(result, "premiums", "premium_pct") == approx([0.740004, 0.312707, 0.073753], abs=5e-7)


@pytest.mark.parametrize("frequency", [["--frequency=quarterly"], []])
def test_us_prime_premiums(cli, shared, frequency):
    result = cli("cap", shared("us_fred_dprime_daily.csv"), "--start=1984-01-01", "--end=2018-12-31", *frequency)
    assert column_of(result, "parameters", "intensity") == approx([9.6154], abs=5e-5)
    assert column_of(result, "premiums", "premium_pct") == approx([0.139726, 0.046460, 0.009343], abs=5e-7)
