"""Several writers of one project."""

import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from ratesdesk import InputError
from ratesdesk.core import Job, Progress, Project, Report, Run
from ratesdesk.files.projects import Saved, _sharing, load_project, merge, open_shared, save_shared
from tests.helpers import ROOT

HOLD_THE_LOCK = """
import sys, time
from pathlib import Path
from ratesdesk.core import Progress
from ratesdesk.files.projects._sharing import _turn_to_write
with _turn_to_write(Path(sys.argv[1]), Progress()):
    print("held", flush=True)
    time.sleep(60)
"""
ADD_RUNS = """
import sys
from dataclasses import replace
from pathlib import Path
from ratesdesk.core import Job, Progress, Report, Run
from ratesdesk.files.projects import Saved, save_shared
path, saved = Path(sys.argv[1]), Saved()
print("ready", flush=True)
input()
for turn in range(15):
    run = Run(saved.project.next_number, Job("curve"), Report(f"{sys.argv[2]} {turn}", ()))
    saved = save_shared(replace(saved.project, runs=(*saved.project.runs, run)), path, Progress(), since=saved)
"""


def with_run(project, title, on=()):
    run = Run(project.next_number, Job.of("scenarios", calibration=on), Report(title, ()))
    return replace(project, runs=(*project.runs, run))


def listed(project):
    return [(run.number, run.title) for run in project.runs]


@pytest.fixture
def path(tmp_path):
    save_shared(with_run(Project(), "first"), tmp_path / "p.rdesk", Progress(), since=None)
    return tmp_path / "p.rdesk"


@pytest.fixture
def holder(path):
    command = [sys.executable, "-c", HOLD_THE_LOCK, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        assert process.stdout.readline() == "held\n"
        yield process
        process.kill()


def test_three_processes_that_save_at_once_lose_no_run(tmp_path):
    path, pipes = tmp_path / "new.rdesk", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    writers = [subprocess.Popen([sys.executable, "-c", ADD_RUNS, str(path), name], cwd=ROOT, **pipes) for name in "abc"]
    assert [writer.stdout.readline() for writer in writers] == ["ready\n"] * 3
    for writer in writers:
        print(file=writer.stdin, flush=True)
    for writer in writers:
        writer.communicate(timeout=60)
    runs = load_project(path).runs
    assert [run.number for run in runs] == list(range(1, 46))
    assert {run.title for run in runs} == {f"{name} {turn}" for name in "abc" for turn in range(15)}


def test_a_writer_waits_its_turn_and_a_dead_process_blocks_no_one(path, holder):
    saved, waiting = open_shared(path), threading.Event()
    progress = Progress(lambda _, stage: "Waiting" in stage and waiting.set())
    writer = threading.Thread(target=lambda: save_shared(with_run(saved.project, "next"), path, progress, since=saved))
    writer.start()
    assert waiting.wait(10)
    assert listed(load_project(path)) == [(1, "first")]
    holder.kill()
    writer.join(10)
    assert listed(load_project(path)) == [(1, "first"), (2, "next")]


def test_a_writer_that_never_finishes_is_named(path, holder, monkeypatch):
    monkeypatch.setattr(_sharing, "_PATIENCE_SECONDS", 0.1)
    with pytest.raises(InputError, match=r"Another program has been saving p\.rdesk"):
        save_shared(Project(), path, Progress(), since=Saved())
    assert listed(load_project(path)) == [(1, "first")]


def test_a_file_that_was_damaged_meanwhile_is_not_overwritten(path):
    saved = open_shared(path)
    path.write_bytes(b"not a project")
    with pytest.raises(InputError, match="damaged"):
        save_shared(with_run(saved.project, "next"), path, Progress(), since=saved)
    assert path.read_bytes() == b"not a project"


def test_a_merge_keeps_both_sides_runs_names_deletions_and_forms():
    base = Project(forms={"curve": {"method": "bootstrap"}, "cap": {"periods": 4}})
    for title in ("kept", "we delete", "they delete", "they name"):
        base = with_run(base, title)
    kept, we_delete, they_delete, they_name = base.runs
    ours = replace(base, runs=(replace(kept, name="Ours"), they_delete, they_name), forms={**base.forms, "cap": {}})
    theirs = replace(base, runs=(kept, we_delete, replace(they_name, name="Theirs")), forms={**base.forms, "curve": {}})
    merged = merge(base=base, ours=with_run(ours, "our new"), theirs=with_run(theirs, "their new"))
    assert listed(merged) == [(1, "Ours"), (4, "Theirs"), (5, "their new"), (6, "our new")]
    assert merged.forms == {"curve": {}, "cap": {}}


def test_a_run_keeps_its_foundation_when_another_writer_deletes_it(path):
    ours, theirs = open_shared(path), open_shared(path)
    save_shared(with_run(Project(), "other"), path, Progress(), since=theirs)
    save_shared(with_run(ours.project, "on top", on=ours.project.runs), path, Progress(), since=ours)
    project = load_project(path)
    assert listed(project) == [(1, "other"), (2, "on top")]
    assert [run.title for run in project.runs[1].job.runs] == ["first"]


def test_two_writers_of_a_version_1_file_do_not_double_its_runs(path):
    path.write_bytes((ROOT / "tests" / "fixtures" / "version-1.rdesk").read_bytes())
    opened = [open_shared(path), open_shared(path)]
    for saved, title in zip(opened, ("a", "b"), strict=True):
        save_shared(with_run(saved.project, title), path, Progress(), since=saved)
    assert listed(load_project(path))[7:] == [(8, "a"), (9, "b")]
