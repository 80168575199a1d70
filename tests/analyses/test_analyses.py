from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from ratesdesk.analyses.scenarios import _scenario_outcome
from ratesdesk.core._progress import Progress
from ratesdesk.core._selection import Selection
from ratesdesk.workflow._refresh import refresh
from ratesdesk.workflow._samples import main_job
from tests.helpers import MORTGAGE, TREASURY, as_csv, column_of, read, warnings_of, weekly, workbook


def test_every_result_has_a_sentence_a_chart_and_provenance():
    for report in main_job(Progress()):
        assert isinstance(report.findings, tuple)
        assert report.findings[0].endswith(".")
        assert {"version", "origin", "file_sha256", "data_sha256"} <= {fact.key for fact in report.provenance}
        traces = [trace for chart in report.charts for trace in chart.traces]
        assert traces
        assert all(np.isfinite(report.table(trace.table)[trace.y].values[trace.span]).any() for trace in traces)


def test_import_gives_back_the_file_s_own_digits(cli, csv):
    result = cli("import", csv("Date,10Y,3M\n2024-01-17,7,0.29\n2024-01-16,ND,ND\n2024-01-15,,1.15\n"))
    assert result["tables"]["rates"] == [
        {"date": "2024-01-15", "3M": 1.15, "10Y": None},
        {"date": "2024-01-17", "3M": 0.29, "10Y": 7},
    ]


def test_short_tenors_default_to_deposits(cli, csv):
    result = cli("curve", csv("Date,1M,6M,12M\n2024-01-15,3.9,3.8,3.6\n"))
    assert column_of(result, "curve", "years") == [0.25, 0.5, 0.75, 1]
    assert column_of(result, "curve", "discount")[-1] == approx(1 / 1.036)
    assert "taken as deposits" in result["said"]


def test_a_curve_date_without_quotes(cli, refusal, csv):
    path = csv(as_csv(weekly()))
    assert "those of 2020-01-10 were used" in cli("curve", path, "--date=2020-01-12")["warnings"]
    assert "no quotes on 2030-01-01" in refusal("curve", path, "--date=2030-01-01")
    path = csv("Date,1Y,2Y\n2024-01-15,1,2\n2024-01-16,1,\n")
    assert "2024-01-16 has 1 quote (1Y)" in refusal("curve", path, "--date=2024-01-16")
    assert "2024-01-15 is the last with two quotes" in cli("curve", path)["warnings"]


def test_a_result_warns_of_the_faults_in_the_data_it_used_and_no_others(cli, csv):
    table = weekly()
    table[30][2] = "#REF!"
    path = csv(as_csv(table))
    assert "Error cell in C31 (5Y" in cli("log-ou", path)["warnings"]
    assert "Error cell in C31 (5Y" in cli("curve", path, "--date", table[30][0])["warnings"]
    for words in (("log-ou", "--columns=1Y,10Y"), ("log-ou", "--start", table[31][0]), ("curve",)):
        assert not cli(words[0], path, *words[1:])["warnings"]


def test_a_rate_at_zero_is_refused_by_date_and_tenor_and_a_shift_helps(cli, refusal):
    message = refusal("log-ou", TREASURY)
    assert all(words in message for words in ("3M is 0% on 2015-09-30", "--shift"))
    assert column_of(cli("log-ou", TREASURY, "--shift=1"), "parameters", "steps")[0] == 347


def test_a_move_across_missing_weeks_is_not_one_step(cli, csv):
    table = weekly()
    result = cli("log-ou", csv(as_csv(table[:40] + table[60:])))
    assert column_of(result, "parameters", "steps") == [98] * 3
    assert "Gap in the dates" in result["warnings"]


def test_scenario_quantiles_match_the_closed_form(cli):
    data = TREASURY, "--columns=3M,10Y", "--shift=1"
    ten_years = cli("log-ou", *data)["tables"]["parameters"][1]
    last = cli("scenarios", *data, "--paths=100000", "--horizon=2.1")["tables"]["quantiles"][-1]
    kept = np.exp(-2.1 * ten_years["speed"])
    mean = kept * np.log(ten_years["last_pct"] + 1) + (1 - kept) * np.log(ten_years["level_pct"] + 1)
    deviation = ten_years["volatility"] * np.sqrt((1 - kept**2) / (2 * ten_years["speed"]))
    assert (last["years"], last["series"]) == (2.1, "10Y")
    expected = np.exp(norm.ppf([0.05, 0.5, 0.95], mean, deviation)) - 1
    assert [last["p05_pct"], last["p50_pct"], last["p95_pct"]] == approx(expected, abs=0.02)


def test_threads_and_the_memory_bound_do_not_change_the_scenarios(cli, monkeypatch):
    words = "scenarios", TREASURY, "--columns=2Y,10Y", "--paths=5000", "--seed=9"
    one, two = (cli(*words, "--threads", threads)["tables"]["quantiles"] for threads in (1, 2))
    assert one == two
    monkeypatch.setattr(_scenario_outcome, "_MOST_VALUES", 60_000)
    thinned = cli(*words)
    assert thinned["tables"]["quantiles"] == [row for row in one if row["years"] % 1 == 0]
    assert "5 of the 60 steps" in thinned["said"]


def test_scenarios_repeat_the_calibration_s_warnings(cli, refusal):
    assert "not identified for 6M" in cli("scenarios", TREASURY, "--columns=6M", "--paths=100")["warnings"]
    assert "no risk-neutral form" in refusal("scenarios", TREASURY, "--columns=5Y", "--measure=risk-neutral")


def test_cap_input(cli, refusal):
    assert "Choose one of 3M, 6M" in refusal("cap", TREASURY)
    assert "not multiples of 0.25" in cli("cap", TREASURY, "--series=10Y")["warnings"]
    assert "no value between 2002-02-28 and 2006-02-28" in refusal("cap", TREASURY, "--columns=30Y")
    premiums = column_of(
        cli("cap", MORTGAGE, "--above", "-0.5,0,3", "--estimator=likelihood"), "premiums", "premium_pct"
    )
    assert premiums[0] > premiums[1] > premiums[2] > 0


@pytest.mark.parametrize("file", ["gb_boe_bank_rate_changes.csv", "ch_snb_variable_mortgage_monthly_transcribed.csv"])
def test_rates_off_the_grid_price_and_say_so(cli, shared, file):
    result = cli("cap", shared(file), "--frequency=quarterly")
    assert len(result["tables"]["history"]) > 125
    assert "were moved to the nearest" in result["warnings"]


def test_refresh_keeps_the_choices_and_says_what_changed(tmp_path):
    path = workbook(tmp_path / "r.xlsx", Notes=[["Monthly pack"]], Rates=weekly(20))
    old = replace(read(path, unit="bp"), selection=Selection(columns=("5Y",)))
    table = weekly(24)
    table[3][2] += 0.01
    workbook(path, Other=weekly(30, seed=9), Rates=table)
    new = refresh(old, Progress())
    assert (new.rates.names, len(new.rates), new.rates.values[-1, 0]) == (("5Y",), 24, approx(table[-1][2] / 1e4))
    assert "1 earlier value changed in the file, on 2020-01-17" in warnings_of(new)
