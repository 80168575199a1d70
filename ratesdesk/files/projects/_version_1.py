"""From format 1, where a job held a list of datasets and a copy of one calibration, to named inputs.

The names here are those of format 2, and stay as they are whatever the analyses later become.
"""

import hashlib
import json
from typing import Any

from ratesdesk.files.projects._version_1_choices import choices_in_version_2
from ratesdesk.files.projects._version_1_notes import with_note_kinds

_Stored = dict[str, Any]

# The input that each of a job's datasets was, in order. The last name takes any further ones.
_DATA_INPUTS = {
    "import": ("data",),
    "convergence": ("candidate", "anchor"),
    "copula": ("rates", "second_rates"),
    "cap-book": ("rates", "contracts"),
    "market-cap": ("curve",),
    "scorecard": ("loans",),
    "score": ("applicants",),
    "balance-sheet": ("positions", "curves"),
    "balance-scenarios": ("positions", "curves"),
}
_ON_THEIR_MODELS_DATA = ("scenarios", "model-cap")  # their datasets were copies of the calibration's


def to_version_2(project: _Stored) -> _Stored:
    runs = [{**run, "id": _id_of(run)} for run in project.get("runs", [])]
    unlisted: dict[str, _Stored] = {}
    for run in runs:
        job = dict(run["job"])
        datasets, calibration = job.pop("datasets"), job.pop("calibration", None)
        datasets = [with_note_kinds(dataset) for dataset in datasets]
        analysis = job["analysis"]
        job["inputs"] = {} if analysis in _ON_THEIR_MODELS_DATA else _named(analysis, datasets)
        if calibration:
            source = _run_that_made(calibration, runs, before=run["number"])
            if source is None:
                source = _stand_in_for(calibration, datasets if analysis in _ON_THEIR_MODELS_DATA else [])
                unlisted[source["id"]] = source
            name = "scorecard" if analysis == "score" else "calibration"
            job["inputs"] = {name: [{"run": source["id"]}], **job["inputs"]}
        run["job"] = job
    choices = choices_in_version_2(project.get("inputs", {}), project.get("runs", []), [run["id"] for run in runs])
    datasets = [with_note_kinds(dataset) for dataset in project.get("datasets", [])]
    return {**project, "datasets": datasets, "runs": runs, "unlisted_runs": list(unlisted.values()), "inputs": choices}


def _id_of(stored: _Stored) -> str:
    """From the contents, so that two writers who open one old file agree on which run is which."""
    return hashlib.sha256(json.dumps(stored).encode()).hexdigest()[:32]


def _named(analysis: str, datasets: list[_Stored]) -> dict[str, list[_Stored]]:
    names = _DATA_INPUTS.get(analysis, ("rates",))
    inputs: dict[str, list[_Stored]] = {}
    for position, dataset in enumerate(datasets):
        inputs.setdefault(names[min(position, len(names) - 1)], []).append({"dataset": dataset})
    return inputs


def _run_that_made(calibration: _Stored, runs: list[_Stored], before: int) -> _Stored | None:
    alike = [run for run in runs if run["report"].get("calibration") == calibration]
    earlier = [run for run in alike if run["number"] < before]
    return (earlier or alike)[-1] if alike else None


def _stand_in_for(calibration: _Stored, datasets: list[_Stored]) -> _Stored:
    """A run for a calibration whose own was deleted, or was in another project."""
    facts = calibration.get("provenance", [])
    settings = {fact["key"]: fact["value"] for fact in facts if fact["section"] == "settings"}
    title = calibration["title"]
    return {
        "number": 0,
        "id": _id_of(calibration),
        "job": {
            "analysis": calibration["model"],
            "inputs": _named(calibration["model"], datasets),
            "settings": settings,
        },
        "report": {
            "title": title[:1].upper() + title[1:],
            "findings": [],
            "provenance": facts,
            "calibration": calibration,
        },
    }
