"""Every real file opens with no choices. Last values are as they stand in the files."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.helpers import SHARED, faults_of, read, warnings_of

# file: rows, series, first date, last date, some values on the last date
RATES = {
    "au_rba_f17hist_zero_forward_discount.xlsx": (1832, 41, "2017-01-03", "2024-03-28", {"3M": 4.29, "10Y": 3.96}),
    "ch_snb_variable_mortgage_monthly_transcribed.csv": (390, 1, "1976-07-01", "2008-12-01", {0: 2.82}),
    "constructed_renewal_counts.csv": (125, 1, "1970-03-31", "2001-03-31", {"Mortgage rate": 4.75}),
    "de_bundesbank_svensson_b0.csv": (7064, 1, "1997-08-07", "2025-06-06", {0: 0.97167}),
    "eiopa_rfr_20231231_term_structures.xlsx": (1, 150, "2023-12-31", "2023-12-31", {"1Y": 3.357, "150Y": 3.247}),
    "eu_ecb_spot_daily_2019_2024.csv": (1328, 34, "2019-10-17", "2024-12-30", {"3M": 2.5751770895, "ecb_0": 2.915}),
    "eu_euribor_2008_transposed_semicolon.csv": (255, 15, "2008-01-02", "2008-12-30", {"1W": 2.419, "1M": 2.634}),
    "eu_euribor_daily_1998_2021.csv": (5776, 5, "1998-12-30", "2021-07-14", {"1W": -0.573, "1Y": -0.488}),
    "eu_euribor_hist_2003.xls": (253, 15, "2003-01-02", "2003-12-29", {"1W": 2.245, "1Y": 2.304}),
    "eu_oecd_10y_monthly_1990_2015.csv": (306, 15, "1990-01-01", "2015-06-01", {"Austria": 1.06, "Spain": 2.23}),
    "eu_oecd_10y_spreadsheetml.xls": (306, 15, "1990-01-01", "2015-06-01", {"Austria": 1.06, "Spain": 2.23}),
    "gb_boe_bank_rate_changes.csv": (254, 1, "1975-01-20", "2024-11-07", {"Rate": 4.75}),
    "gb_libor_all_tenors_daily_1986_2024.csv": (9600, 7, "1986-01-02", "2024-01-05", {"3M": 5.323}),
    "jp_mof_jgbcm_all_ja_shiftjis.csv": (12249, 15, "1974-09-24", "2022-05-31", {"1Y": -0.085, "40Y": 1.092}),
    "jp_mof_jgbcme_all_en_2026.csv": (13208, 15, "1974-09-24", "2026-04-30", {"1Y": 1.094, "40Y": 3.743}),
    "pl_wibor_stooq_long_format.csv": (7957, 5, "1995-01-02", "2026-08-20", {"WIBOR_3M": 3.83, "WIBID_ON": 3.37}),
    "us_fed_h15_cmt_daily_1962_2024.csv": (15505, 11, "1962-01-02", "2024-01-30", {"1M": 5.53, "30Y": 4.28}),
    "us_fed_h15_swaps_eurodollar_daily_2000_2011.csv": (
        3014,
        11,
        "2000-01-03",
        "2011-12-20",
        {"1M": 0.35, "30Y": 2.61},
    ),
    "us_fred_ded1_eurodollar_1m_daily.csv": (11522, 1, "1971-01-04", "2016-04-12", {"VALUE": 0.48}),
    "us_fred_dprime_daily.csv": (16465, 1, "1955-08-04", "2020-03-05", {"DPRIME": 4.25}),
    "us_fred_med1_eurodollar_1m_monthly.csv": (549, 1, "1971-01-01", "2016-09-01", {"MED1": 0.5}),
    "us_treasury_daily_rates_2023.csv": (194, 13, "2023-01-03", "2023-10-10", {"1M": 5.6, "30Y": 4.85}),
}
TABLES = {
    "credit_data.csv": (4454, 14, {"Seniority": 5, "Price": 1650}),
    "german_labelled.csv": (1000, 21, {"duration_in_month": 45, "creditability": "good"}),
    "hmeq.csv": (5960, 13, {"LOAN": 26800, "DEBTINC": 35.18585706}),
    "taiwan_default.csv": (30000, 25, {"LIMIT_BAL": 50000, "DEFAULT": 1}),
}

read_once = cache(read)  # several tests look at the same file, and a dataset is never changed


@pytest.mark.parametrize("file", RATES)
def test_rates(shared, file):
    *expected, last = RATES[file]
    history = read_once(shared(file)).history
    assert [len(history), len(history.names), str(history.dates[0]), str(history.dates[-1])] == expected
    values = dict(zip(history.names, history.values[-1] * 100, strict=True)) | {0: history.values[-1, 0] * 100}
    assert {name: values[name] for name in last} == approx(last)


@pytest.mark.parametrize("file", TABLES)
def test_tables(shared, file):
    rows, fields, last = TABLES[file]
    records = read(shared(file), layout="table").records
    assert (len(records), len(records.columns)) == (rows, fields)
    assert {name: records[name].cells()[-1] for name in last} == last


def test_no_file_is_left_out(shared):
    shared("hmeq.csv")
    assert {path.name for path in SHARED.glob("*/*")} == {*RATES, *TABLES}


def test_swapped_euribor_dates_are_reported_and_agree_with_another_source_once_repaired(shared):
    damaged = read_once(shared("eu_euribor_hist_2003.xls"))
    clean = read_once(shared("eu_euribor_daily_1998_2021.csv")).history
    assert "Day and month look swapped in 91 cells: A2" in warnings_of(damaged)
    assert ("Swapped date", "A2") in faults_of(damaged)
    _, ours, theirs = np.intersect1d(damaged.history.dates, clean.dates, return_indices=True)
    assert len(ours) == 253
    assert damaged.history.values[ours, damaged.history.names.index("3M")] == approx(clean.values[theirs, 2])


@pytest.mark.parametrize(
    "files",
    [
        ("jp_mof_jgbcm_all_ja_shiftjis.csv", "jp_mof_jgbcme_all_en_2026.csv"),
        ("eu_oecd_10y_spreadsheetml.xls", "eu_oecd_10y_monthly_1990_2015.csv"),
    ],
)
def test_two_layouts_of_the_same_data_agree(shared, files):
    first, second = (read_once(shared(file)).history for file in files)
    assert (first.dates == second.dates[: len(first)]).all()
    np.testing.assert_allclose(first.values, second.values[: len(first)])


def test_another_eiopa_curve_and_sheet(shared):
    dataset = read(
        shared("eiopa_rfr_20231231_term_structures.xlsx"), sheet="RFR_spot_with_VA", value_column="United States"
    )
    assert dataset.history.values[0, [0, -1]] == approx([0.0523, 0.03484])
    assert len(dataset.inspection.value_columns) == 53
