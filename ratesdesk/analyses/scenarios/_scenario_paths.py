"""Every path of a run of scenarios, as a file. The paths are drawn again from the seed, a slice at a time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ratesdesk.analyses.common import Extra
from ratesdesk.analyses.scenarios._scenario_plan import Plan, ScenarioSettings, plan_of
from ratesdesk.core import Floats, InputError, Job, Progress, Report, Table, column, count
from ratesdesk.files.export import MOST_ROWS, write_paths, write_workbook
from ratesdesk.quant.models import CurveModel

_MOST_HELD = 10_000_000  # values, at one time or in a workbook


def _export(job: Job, scenarios: Report, path: Path, progress: Progress) -> None:
    settings = ScenarioSettings.from_plain(job.settings)
    plan = plan_of(job, settings)
    years = np.append(0.0, plan.times)
    labels = [f"{name} (%)" for name in plan.model.names] + ["Discount factor"] * _discounted(plan)
    if path.suffix.lower() == ".csv":
        write_paths(
            path, labels, years, plan.dates(years), _slices(plan, len(labels), progress), settings.paths, progress
        )
        return
    if settings.paths > (most := min(MOST_ROWS, _MOST_HELD // (len(labels) + 3)) // len(years)):
        raise InputError(
            f"A workbook holds {count(most, 'path')} of this length, and there are {settings.paths:,}. Export to "
            "CSV, or simulate fewer paths or steps.",
            setting="paths",
        )
    values = np.concatenate(list(_slices(plan, len(labels), progress))).reshape(-1, len(labels))
    columns = (
        column("path", "Path", np.repeat(np.arange(1, settings.paths + 1), len(years)), 0),
        column("years", "Years", np.tile(years, settings.paths), 3),
        column("date", "Date", np.tile(plan.dates(years), settings.paths)),
        *(column(label, label, own, 4) for label, own in zip(labels, values.T, strict=True)),
    )
    finding = f"{count(settings.paths, f'simulated {settings.measure} path')} of {plan.calibration.title}."
    report = Report(
        "Simulated paths",
        (f"{finding} A blank is a path that has run away.",),
        tables=(Table("paths", "Paths", columns),),
        notes=(*plan.notes, *plan.calibration.doubts),
        provenance=scenarios.provenance,
    )
    write_workbook([report], path, progress)


def _discounted(plan: Plan) -> bool:
    return isinstance(plan.model, CurveModel) and plan.model.risk_neutral


def _steps(plan: Plan, paths: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Each date's (columns, paths), from today."""
    model, today = plan.model, np.repeat(100 * plan.model.start[:, None], paths, axis=1)
    if isinstance(model, CurveModel) and _discounted(plan):
        yield np.vstack([today, np.ones(paths)])
        for forwards, discount in model.curves(plan.times, paths, rng):
            yield np.vstack([100 * model._series(forwards), discount])
    else:
        yield today
        yield from (100 * own for own in model.simulate(plan.times, paths, rng))


def _slices(plan: Plan, columns: int, progress: Progress) -> Iterator[Floats]:
    """(paths, dates, columns), in order. A block too long to hold is simulated once for each slice of it."""
    dates = len(plan.times) + 1
    most = max(_MOST_HELD // (dates * columns), 1)
    for block in plan.sampling.blocks:
        paths = block.stop - block.start
        for first in range(0, paths, most):
            values = np.empty((min(most, paths - first), dates, columns))
            with np.errstate(over="ignore"):
                for date, own in enumerate(_steps(plan, paths, plan.sampling.generator(block, progress))):
                    values[:, date] = own[:, first : first + most].T
            yield values


PATHS = Extra(
    "export_paths", "Simulated paths", "every path", {".xlsx": "Paths to Excel", ".csv": "Paths to CSV"}, _export
)
