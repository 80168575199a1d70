import importlib.util
import inspect
import json
import os
import re
import subprocess
import sys

import openpyxl
import pytest

import ratesdesk.quant
from ratesdesk.analyses._registry import ANALYSES
from ratesdesk.cli import main
from ratesdesk.commands._self_test import check_analyses
from ratesdesk.core._progress import Progress
from tests.helpers import MORTGAGE, ROOT, TREASURY


def test_text_for_a_person(capsys):
    assert main(["curve", str(TREASURY)]) == 0
    out, err = capsys.readouterr()
    assert all(words in out for words in ("Yield curve on 2018-12-31", "Zero rate (%)", "Note: The kind of quote"))
    assert err == ""


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["curve", "absent.xlsx"], "There is no file"),
        (["curve", ROOT], "is a folder"),
        (["curve"], "FILE"),
        (["curv", TREASURY], "invalid choice"),
        (["curve", TREASURY, "--sheet=Other"], "no sheet 'Other'. It has Rates"),
        (["curve", TREASURY, "--start=31/01/2020"], "YYYY-MM-DD, not '31/01/2020'. (--start)"),
        (["curve", TREASURY, "--start=2020-01-01", "--end=2019-01-01"], "is after To"),
        (["curve", TREASURY, "--unit=pips"], "percent, decimal or bp"),
        (["curve", TREASURY, "--out=absent/c.xlsx"], "there is no folder"),
        (["curve", TREASURY, "--out=c.pdf"], "must end in .xlsx"),
        (["scenarios", MORTGAGE, "--paths=0"], "Paths must be from 10 to 1,000,000, not 0"),
        (["scenarios", MORTGAGE, "--horizon=nan"], "Horizon must be"),
        (["cap", MORTGAGE, "--above="], "at least one value"),
        (["cap", MORTGAGE, "--above=100"], "from -10 to 20 % points"),
        (["rerun", TREASURY], "not a RatesDesk project"),
    ],
)
def test_refusals_exit_2_with_one_message(refusal, words, message):
    assert message in refusal(*words)


def test_the_input_is_never_overwritten(refusal, tmp_path):
    copy = tmp_path / "r.xlsx"
    copy.write_bytes(TREASURY.read_bytes())
    assert "is the input file" in refusal("curve", copy, "--out", copy)
    assert copy.read_bytes() == TREASURY.read_bytes()


def test_an_unexpected_error_is_logged(capsys, home, monkeypatch):
    monkeypatch.setattr("ratesdesk.commands._analysis_command.run_job", lambda *_: 1 / 0)
    assert main(["curve", str(TREASURY)]) == 3
    assert "errors.log" in capsys.readouterr().err
    assert "ZeroDivisionError" in (home / "errors.log").read_text()


@pytest.mark.parametrize("command", [*ANALYSES, "rerun", "samples"])
def test_help(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert "--out" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_main_job_runs_on_the_samples_without_qt(tmp_path):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    code = "import sys; sys.modules['PySide6'] = None; from ratesdesk.cli import main; sys.exit(main([]))"
    out = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment | {"PYTHONPATH": str(ROOT)}
    )
    assert b"There is no display" in out
    names = openpyxl.load_workbook(tmp_path / "ratesdesk-samples.xlsx").sheetnames
    assert {"2 Curve", "3 Parameters", "4 Quantiles", "5 Premiums"} <= set(names)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries")
@pytest.mark.parametrize("root", [False, True])
def test_the_launcher_installs_missing_libraries_or_prints_the_command(monkeypatch, capsys, root):
    spec = importlib.util.spec_from_file_location("launcher", ROOT / "packaging" / "run.py")
    launcher, ran = importlib.util.module_from_spec(spec), []
    spec.loader.exec_module(launcher)
    monkeypatch.setattr(launcher, "loads", lambda name: "cursor" not in name)
    monkeypatch.setattr("shutil.which", lambda name: name == "apt-get")
    monkeypatch.setattr("os.geteuid", lambda: 0 if root else 1000)
    monkeypatch.setattr("subprocess.call", lambda command, **_: ran.append(" ".join(command)))
    assert launcher.ensure_qt_libraries() == root
    assert ("apt-get install -y -qq libxcb-cursor0" in ran) == root
    assert ("sudo apt-get install -y -qq libxcb-cursor0" in capsys.readouterr().err) != root


def test_the_public_api_is_documented():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in ratesdesk.quant.__all__:
        assert f"`{name}" in page
        assert inspect.getdoc(getattr(ratesdesk.quant, name))
    for example in page.split("```python\n")[1:]:
        exec(example.split("```")[0], {})


def test_the_self_test_covers_every_analysis_and_can_fail(tmp_path, monkeypatch):
    cases = json.loads((ROOT / "resources" / "self_test.json").read_text(encoding="utf-8"))
    assert cases.keys() == ANALYSES.keys()
    cases["curve"]["first"][2] *= 1.01
    (tmp_path / "cases.json").write_text(json.dumps(cases))
    monkeypatch.setattr("ratesdesk.workflow._sample_jobs.shipped", lambda *_: tmp_path / "cases.json")
    failed = [text for passed, text in check_analyses(tmp_path / "test.rdesk", Progress()) if not passed]
    assert [text.split(":")[0] for text in failed] == ["curve"]


@pytest.mark.parametrize(
    ("command", "said"),
    [("cap", "premium buys. Unit: bp a year."), ("scenarios", "When calibrating hjm: The last date to fit.")],
)
def test_help_gives_units_and_each_meaning_of_a_shared_option(capsys, command, said):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert said in " ".join(capsys.readouterr().out.split())


def test_an_option_for_a_second_file_says_when_there_is_none(capsys):
    assert main(["scenarios", str(TREASURY), "--columns=5Y", "--paths=10", "--second-sheet=Other"]) == 0
    assert "--second-sheet was not used" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "caps", "doubted"),
    [
        ("0,5", 2, "0,5"),
        ("-0,5;1", 3, "-0,5"),
        ("0.25, 1,5, 2", 4, "1,5"),
        ("0, 5", 2, ""),
        ("0.25,1", 2, ""),
        ("1,2.5", 2, ""),
        ("1,2,3", 3, ""),
    ],
)
def test_a_comma_parts_a_list_and_is_queried_where_it_could_be_a_decimal(cli, text, caps, doubted):
    result = cli("cap", MORTGAGE, "--above", text, "--paths", "200", "--resamples", "0")
    assert len(result["tables"]["premiums"]) == caps
    assert re.findall("'(.*)' could be one number or two", result["warnings"]) == [doubted] * bool(doubted)
