"""Some hundreds of seeded actions, mostly without waiting for the one before."""

import os
import random

from PySide6.QtWidgets import QApplication

from ratesdesk.workflow._samples import samples

ACTIONS, SEED = 400, int(os.environ.get("RATESDESK_TEST_SEED", 2))
_SLOW = ("backtest", "copula", "bgm", "hjm", "curve-history")  # started, and then cancelled at once


def test_running_cancelling_switching_and_closing_at_random(open_desk, tmp_path):
    rng, desk, asked, path = random.Random(SEED), open_desk(), {}, tmp_path / "work.rdesk"
    results = set()

    def watch(desk):
        workspace, start = desk.workspace, desk.workspace.run

        def run(job, *more, **named):
            start(job, *more, **named)
            asked.update(job=job, task=workspace.workers.tasks[job.analysis], request=workspace._latest_request)

        asked.clear()
        workspace.run = run
        desk.will_answer("Discard")
        desk.will_choose(path)

    def run():
        panel = desk.go(rng.choice(desk.window.docks.analyses).key)
        panel.choose_analysis(rng.choice(panel.commands))
        for picker in panel.pickers.shown[:1]:
            if picker.items:
                panel.choose_input(picker.needed.name, rng.choice(picker.items))
        panel.run_button.click()
        if panel.analysis.command in _SLOW:
            cancel(panel.analysis.command)

    def cancel(channel=None):
        desk.workspace.workers.cancel(channel or rng.choice([*desk.workspace.workers.tasks, ""]))

    def settle():
        desk.idle()
        shown, runs = desk.workspace.shown, desk.workspace.project.runs
        results.update(run.job.analysis for run in runs)
        if asked and asked["task"].progress.cancelled:
            assert all(run.job is not asked["job"] for run in runs)
        elif asked and desk.workspace.is_latest(asked["request"]) and any(run.job is asked["job"] for run in runs):
            assert shown.job is asked["job"]
        assert shown is None or desk.view.report is shown.report
        assert shown is None or shown in runs or shown.job.analysis in ("compare", "update")
        assert len({run.number for run in runs}) == len(runs)
        assert desk.window.error_dialog is None, desk.window.error_dialog.details.toPlainText()

    def open_samples():
        desk.data.open_samples(rng.sample(list(samples().values()), 3))

    def bring_back():
        if runs := desk.workspace.project.runs:
            desk.workspace.bring_back(rng.choice(runs))
            desk.view.tabs.setCurrentIndex(rng.randrange(desk.view.tabs.count()))

    def recall():
        for panel in desk.window.docks.analyses:
            if not panel.moved_on.isHidden():
                panel.moved_on.recall_button.click()

    def remove():
        project = desk.workspace.project
        if project.datasets and rng.random() < 0.5:
            desk.workspace.remove_dataset(rng.choice(project.datasets))
        elif project.runs:
            desk.workspace.remove_runs([rng.choice(project.runs)])

    def month_end():
        runs = desk.workspace.project.runs
        if runs and rng.random() < 0.7:
            run = rng.choice(runs)
            alike = [other for other in runs if other.job.analysis == run.job.analysis]
            desk.window.docks.runs.duplicate_requested.emit(run)
            desk.window.month_end.compare(rng.choice(alike), run)
        else:
            desk.window.month_end.update_all()

    def reopen():
        if path.exists():
            desk.window.open_path(path)

    def close():
        nonlocal desk
        assert desk.window.close()
        watch(desk := open_desk())
        open_samples()

    weights = {
        run: 40,
        settle: 20,
        cancel: 6,
        open_samples: 8,
        bring_back: 8,
        recall: 4,
        remove: 4,
        month_end: 4,
        reopen: 2,
        close: 1,
        lambda: desk.view.next_button.isVisible() and desk.view.next_button.click(): 4,
        lambda: desk.window.files.save(): 3,
        lambda: desk.window.files.new(): 1,
        lambda: desk.window.set_theme(rng.choice(["light", "dark"])): 1,
    }
    watch(desk)
    for act in (open_samples, *rng.choices(list(weights), list(weights.values()), k=ACTIONS), settle):
        desk.window.setUpdatesEnabled(act is settle)  # a user this quick would see nothing in between
        act()
        QApplication.processEvents()
    desk.window.set_theme("light")
    assert len(results) >= 8
