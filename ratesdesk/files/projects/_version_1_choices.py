"""What was chosen in each dock. Format 1 kept a list: a run's number or a dataset's identity for each picker."""

import json
from typing import Any

_Stored = dict[str, Any]

_CURRENCIES = "balance curves "  # and then a table's identity
# The inputs that a dock's pickers stood for, by whether the first held a run and by how many there were.
_INPUTS = {
    ("curves", False, 1): ("rates",),
    ("curves", False, 2): ("candidate", "anchor"),
    ("calibration", False, 1): ("rates",),
    ("calibration", False, 2): ("rates", "second_rates"),
    ("scenarios", True, 1): ("calibration",),
    ("caps", False, 1): ("rates",),
    ("caps", False, 2): ("rates", "contracts"),
    ("caps", True, 1): ("calibration",),
    ("scorecard", False, 1): ("loans",),
    ("scorecard", True, 1): ("scorecard",),
    ("scorecard", True, 2): ("scorecard", "applicants"),
    ("balance-sheet", False, 1): ("positions",),
    ("balance-sheet", True, 1): ("calibration",),
    ("balance-sheet", True, 2): ("calibration", "positions"),
}
# How a curve was fitted unless the user said otherwise.
_USUAL_FIT: _Stored = {
    "method": "max-smoothness",
    "compounding": "continuous",
    "coupons": 2,
    "effective": False,
    "ufr": 3.45,
    "long_end": "flat",
    **{name: [] for name in ("deposits", "zeros", "without")},
    **dict.fromkeys(("quotes", "day_count", "deposit_day_count", "last_liquid", "alpha", "short_rate")),
}


def choices_in_version_2(choices: _Stored, runs: list[_Stored], run_ids: list[str]) -> _Stored:
    """`runs` are as format 1 stored them, and `run_ids` are the ids that they are given."""
    run_keys = {run["number"]: f"run {run_id}" for run, run_id in zip(runs, run_ids, strict=True)}
    migrated: _Stored = {}
    for dock, chosen in choices.items():
        if dock.startswith(_CURRENCIES):
            migrated[f"currencies of dataset {dock.removeprefix(_CURRENCIES)}"] = {
                code: {
                    "curve": _dataset_key(identity) if identity else "",
                    "exchange_rate": rate,
                    "fitting": _last_fit(identity, runs),
                }
                for code, identity, rate in chosen
            }
        elif chosen:
            names = _INPUTS.get((dock, isinstance(chosen[0], int), len(chosen)), ())
            keys = [run_keys.get(item, "") if isinstance(item, int) else _dataset_key(item) for item in chosen]
            migrated[dock] = dict(zip(names, keys, strict=False))
    return migrated


def _dataset_key(identity: list[str | None]) -> str:
    return f"dataset {json.dumps(identity)}"


def _last_fit(identity: list[str | None] | None, runs: list[_Stored]) -> _Stored:
    """A currency's rates were fitted as they last had been in the Curves dock, but on the valuation date."""
    for job in (run["job"] for run in reversed(runs)):
        if job["analysis"] == "curve" and _identity(job["datasets"][0]) == identity:
            return {name: value for name, value in job["settings"].items() if _USUAL_FIT.get(name, value) != value}
    return {}


def _identity(dataset: _Stored) -> list[str | None]:
    source, detected = dataset["source"], dataset["inspection"]["detected"]
    return [source.get("path") or source["name"], detected["sheet"], detected.get("value_column")]
