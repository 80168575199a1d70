import json
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from ratesdesk.core import Figure, Progress, Report
from ratesdesk.files.export import write_workbook
from ratesdesk.files.projects import load_project
from ratesdesk.workflow import compare_runs
from ratesdesk.workflow._figures import difference, paired_figures
from tests.helpers import ROOT, as_csv, column_of
from tests.loan_books import as_rows, loan_columns


def rows(result, table):
    return [tuple(row.values()) for row in result["tables"][table]]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("4.880%", "4.370%", "-0.510 pp"),
        ("20.4 bp a year", "25.0 bp a year", "+4.6 bp"),
        ("13,472", "9,100", "-4,372"),
        ("70.38m", "-1.25m", "-71.63m"),
        ("990.00m", "1.02bn", "+30.00m"),
        ("950,000", "1.25m", "+300,000"),
        ("21.3%: outlier", "14.0%", "-7.3 pp"),
        ("0.252 ± 0.002", "0.300 ± 0.010", "+0.048"),
        ("9 of 10", "7 of 10", "-2"),
        ("2023-10-31", "2023-11-30", "+30 days"),
        ("1.5e-05", "2.5e-05", "+0.000010"),
        ("0.750", "0.750", "0"),
        ("9 of 10", "7 of 8", ""),
        ("15% to 24%", "16% to 30%", ""),
        ("18.5%", "63 bp", ""),
        ("5Y", "10Y", ""),
        ("Gaussian", "SJC", ""),
        ("", "4.37%", ""),
    ],
)
def test_a_difference_is_of_the_figures_as_shown(first, second, expected):
    assert difference(first, second) == expected


def test_one_changed_setting_is_one_row_and_the_charts_hold_both_curves(cli, rates, project, tmp_path):
    history = rates(100)
    curves = [cli("curve", history, "--quotes", kind, "--project", project) for kind in ("par", "zero")]
    result = cli("compare", project, "--runs=1,2", "--out", tmp_path / "both.xlsx")
    assert rows(result, "settings") == [("Quotes are", "Par yields or swaps", "Zero rates")]
    assert rows(result, "data") == []
    long_rates = [round(column_of(curve, "curve", "zero_pct")[-1], 3) for curve in curves]
    expected = [*(f"{rate:.3f}%" for rate in long_rates), f"{long_rates[1] - long_rates[0]:+.3f} pp"]
    assert rows(result, "figures")[1] == ("10Y zero rate", *expected)
    assert "Headline figures" in openpyxl.load_workbook(tmp_path / "both.xlsx").sheetnames

    first, second = load_project(project).runs
    report = compare_runs(first, second)
    drawn = next(chart for chart in report.charts if chart.title == "Zero rates").traces
    lines = [trace for trace in drawn if trace.style != "points"]
    for trace, run, style in zip(lines, (first, second), ("dashed", "line"), strict=True):
        alone = next(chart for chart in run.report.charts if chart.title == "Zero rates").traces[0]
        assert (trace.style, trace.label.endswith(f"run {run.number}")) == (style, True)
        values = report.table(trace.table)[trace.y].values[trace.span]
        assert np.array_equal(values, run.report.table(alone.table)[alone.y].values[alone.span])


def test_what_differs_beneath_two_runs_is_named(cli, rates, project):
    cli("scenarios", rates(100), "--paths=200", "--project", project)
    cli("scenarios", rates(104, "later.csv"), "--paths=300", "--shift=1", "--start=2020-06-01", "--project", project)
    result = cli("compare", project)
    assert result["title"] == "Run 4 against run 2"
    assert rows(result, "settings") == [
        ("Paths", "200", "300"),
        ("Calibration: Shift", "0 % points", "1 % points"),
        ("Calibration: Data: From", "First date", "2020-06-01"),
    ]
    ((label, first, second),) = rows(result, "data")
    assert (label, first[:26], second[:25]) == (
        "Calibration",
        "rates.csv: 100 weekly rows",
        "later.csv: 82 weekly rows",
    )


def test_a_comparison_carries_both_runs_warnings(cli, rates, project):
    cli("market-cap", rates(100), "--project", project)
    cli("market-cap", rates(100), "--volatility=30", "--project", project)
    assert "Run 1: No volatility was given" in cli("compare", project)["warnings"]


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        (["--runs=1,2"], "Only two runs of one analysis"),
        (["--runs=1,7"], "There is no run 7. The runs are 1 and 2."),
        (["--runs=1,1"], "two different runs"),
        (["--runs=1"], "such as 1,2"),
        ([], "no other of its analysis"),
    ],
)
def test_refusals(cli, refusal, rates, project, runs, message):
    cli("scenarios", rates(100), "--paths=200", "--project", project)
    assert message in refusal("compare", project, *runs)


@pytest.mark.parametrize("fixture", ["version-1.rdesk", "version-1-models.rdesk"])
def test_old_results_are_compared_and_exported_with_every_chart(fixture, tmp_path):
    for run in load_project(ROOT / "tests" / "fixtures" / fixture).runs:
        report = compare_runs(run, replace(run, number=99))
        assert "They have the same settings and data. No headline figure differs." in report.findings
        assert {chart.title.removesuffix(", run 99") for chart in report.charts} >= {c.title for c in run.report.charts}
        write_workbook([report], tmp_path / "comparison.xlsx", Progress())


def test_caps_whose_levels_have_moved_with_the_rate_are_paired():
    def report(*premiums):
        return Report("Cap", (), tuple(Figure(f"Cap at {level}%", f"{bp} bp a year") for level, bp in premiums))

    pairs = paired_figures(report(("6.00", 20.4), ("6.75", 5.1)), report(("6.25", 21.0), ("7.00", 5.0)))
    assert [(pair.label, pair.difference) for pair in pairs] == [
        ("Cap at 6.00% → 6.25%", "+0.6 bp"),
        ("Cap at 6.75% → 7.00%", "-0.1 bp"),
    ]


def test_bars_of_other_bins_are_not_overlaid(cli, csv, project):
    loans = csv(as_csv(as_rows(loan_columns(600))))
    for cut in (0.5, 0.7):
        bins = json.dumps([{"name": "Debt", "cuts": [cut], "groups": [0, 1, 2]}])
        cli("scorecard", loans, "--bins", bins, "--project", project)
    titles = [chart.title for chart in compare_runs(*load_project(project).runs).charts]
    assert [title for title in titles if "for Debt" in title] == ["Points for Debt, run 2", "Points for Debt, run 1"]
