import io
import json
import subprocess
import sys
import zipfile
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from ratesdesk import InputError
from ratesdesk.core._progress import Progress
from ratesdesk.files.export._json import to_json
from ratesdesk.files.projects._project_file import load_project, save_project
from ratesdesk.workflow._rerun import rerun
from tests.helpers import ROOT, as_csv, column_of, weekly

VERSION_1 = ROOT / "tests" / "fixtures" / "version-1.rdesk"


@pytest.fixture
def saved(cli, csv, tmp_path):
    path = tmp_path / "p.rdesk"
    result = cli("scenarios", csv(as_csv(weekly())), "--paths=200", "--start=2020-02-01", "--project", path)
    return path, result


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(parts["project.json"])
    change(document, parts)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (parts | {"project.json": json.dumps(document)}).items():
            archive.writestr(name, data)


def test_a_project_opens_whole_and_saves_again_unchanged(saved, tmp_path):
    path, result = saved
    project = load_project(path)
    assert json.loads(to_json(project.runs[-1].report)).items() <= result.items()
    assert project.datasets[0].selection.start == date(2020, 2, 1)
    save_project(project, tmp_path / "again.rdesk", Progress())
    first, second = (
        {n: z.read(n) for n in z.namelist()} for z in map(zipfile.ZipFile, (path, tmp_path / "again.rdesk"))
    )
    assert first == second


def test_the_version_1_fixture_opens_whole_and_repeats(cli):
    project = load_project(VERSION_1)
    assert [run.job.analysis for run in project.runs] == [
        "import",
        "import",
        "import",
        "curve",
        "log-ou",
        "scenarios",
        "cap",
    ]
    loans, _, yields = project.datasets
    assert loans.records["id"].cells() == ["00123", "00124"]
    assert (yields.options.unit, yields.selection.columns, len(yields.rates)) == ("percent", ("2Y", "5Y", "10Y"), 108)
    assert project.forms["scenarios"]["seed"] == 7
    assert project.runs[5].job.given("calibration") == (project.runs[4],)
    assert column_of(cli("rerun", VERSION_1), "runs", "same") == [True] * 7


def test_rerun_needs_no_source_file_and_reports_differences(saved, cli, tmp_path):
    path, _ = saved
    (tmp_path / "rates.csv").unlink()
    assert cli("rerun", path)["tables"]["differences"] == []
    rewrite(path, lambda document, _: document["project"]["runs"][1]["job"]["settings"].update(seed=2))
    result = cli("rerun", path, status=1)
    assert column_of(result, "runs", "same") == [True, False]
    assert "Run 2 differs. '5% quantile (%)' differs in 3 rows" in result["warnings"]
    assert "rounding" not in result["findings"][0]


@pytest.mark.parametrize(("factor", "size"), [(1 + 2e-6, 2), (1.01, 1e6 * 0.01 / 1.01), (np.nan, np.nan)])
@pytest.mark.parametrize("from_files", [False, True])
def test_rerun_gives_the_size_of_a_difference_and_blames_rounding_only_for_a_slight_one(
    saved, factor, size, from_files
):
    project = load_project(saved[0])
    run = project.runs[1]
    table, *rest = run.report.tables
    *others, last = table.columns
    altered = replace(table, columns=(*others, replace(last, values=last.values * factor)))
    runs = project.runs[0], replace(run, report=replace(run.report, tables=(altered, *rest)))
    report = rerun(replace(project, runs=runs), Progress(), from_files=from_files)
    assert report.table("runs")["same"].values.tolist() == [True, False]
    assert report.table("differences")["size_ppm"].values == pytest.approx([size], rel=1e-4, nan_ok=True)
    assert ("In run 2, no number moved by more than 2 in a million" in report.findings[0]) == (
        size == 2 and not from_files
    )
    assert ("rounding" in report.findings[0]) == (size == 2 and not from_files)


def test_rerun_can_refresh_from_the_files(saved, cli, csv):
    path, _ = saved
    assert column_of(cli("rerun", path, "--refresh"), "runs", "same") == [True, True]
    csv(as_csv(weekly(124)))
    assert column_of(cli("rerun", path, "--refresh", status=1), "runs", "same") == [False, False]


def pickled(document, parts):
    buffer = io.BytesIO()
    np.save(buffer, np.array([print], dtype=object))
    parts[document["project"]["datasets"][0]["history"]["values"]] = buffer.getvalue()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda document, _: document.update(version=99), "newer RatesDesk"),
        (lambda document, _: document["project"].update(scorecards=[]), "newer RatesDesk: it holds 'scorecards'"),
        (lambda document, _: document["project"]["runs"][0].pop("report"), "damaged"),
        (lambda document, _: document["project"]["runs"][0].update(number="x"), "damaged"),
        (pickled, "damaged"),
    ],
)
def test_a_newer_or_damaged_project_is_refused_and_untouched(saved, refusal, tmp_path, change, message):
    path, _ = saved
    rewrite(path, change)
    before = path.read_bytes()
    assert message in refusal("curve", tmp_path / "rates.csv", "--project", path)
    assert path.read_bytes() == before


def test_no_flipped_byte_or_cut_gives_other_numbers(saved):
    path, _ = saved
    whole, expected, refused = path.read_bytes(), to_json(load_project(path).runs[-1].report), 0
    for position in np.random.default_rng(1).integers(len(whole), size=40):
        for data in (whole[:position], whole[:position] + bytes([whole[position] ^ 16]) + whole[position + 1 :]):
            path.write_bytes(data)
            try:
                assert to_json(load_project(path).runs[-1].report) == expected
            except InputError:
                refused += 1
    assert refused > 60


def test_a_process_killed_while_saving_leaves_the_previous_project_whole(saved):
    path, _ = saved
    before = path.read_bytes()
    code = f"""
import time
from pathlib import Path
from ratesdesk.files.projects._project_file import load_project, save_project
class Stalls:
    calls = 0
    def check(self):
        self.calls += 1
        if self.calls == 50:
            print("half way", flush=True)
            time.sleep(60)
save_project(load_project(Path({str(VERSION_1)!r})), Path({str(path)!r}), Stalls())
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        assert process.stdout.readline() == "half way\n"
        process.kill()
    assert [partial_file.stat().st_size > 0 for partial_file in path.parent.glob(".*.tmp")] == [
        True
    ]  # it had begun to write
    assert path.read_bytes() == before
    assert len(load_project(path).runs) == 2
