"""A project's runs as a report: what each rests on, and whether it is out of date."""

import numpy as np

from ratesdesk.core import Figure, Project, Report, Table, column, count, text_column, warning
from ratesdesk.workflow._graph import digest_on_disk, files_in_use, out_of_date, rests_on


def list_runs(project: Project) -> Report:
    on_disk = {path: digest_on_disk(path) for path in files_in_use(project)}
    reasons = out_of_date(project, on_disk)
    latest = project.latest_runs
    states, details = [], []
    for run in project.runs:
        if run not in latest:
            states.append("earlier")
            details.append(f"redone as run {project.latest_of(run).number}")
        else:
            states.append("out of date" if run.id in reasons else "up to date")
            details.append(reasons.get(run.id, ""))
    columns = (
        column("run", "Run", np.array([run.number for run in project.runs], dtype=int), 0),
        text_column("analysis", "Command", (run.job.analysis for run in project.runs)),
        text_column("title", "Title", (run.title for run in project.runs)),
        text_column("rests_on", "Rests on", (", ".join(rests_on(project, run)) for run in project.runs)),
        text_column("state", "State", states),
        text_column("reason", "Why", details),
    )
    stale = states.count("out of date")
    earlier = count(states.count("earlier"), "earlier result")
    return Report(
        title="Runs of the project",
        findings=(f"The project has {count(len(latest), 'run')} and {earlier}. Out of date: {stale or 'none'}.",),
        figures=(Figure("Runs", f"{len(latest):,}"), Figure("Out of date", f"{stale:,}")),
        tables=(Table("runs", "Runs", columns),),
        notes=tuple(
            warning(f"{path} cannot be read, so it was not checked for changes.")
            for path, digest in on_disk.items()
            if digest is None
        ),
    )
