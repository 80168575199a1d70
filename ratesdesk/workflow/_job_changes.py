"""How a form stands to earlier jobs: where it has moved on from its result, and what it keeps from other data."""

from collections.abc import Sequence

from ratesdesk.core import Dataset, Field, Job, Settings, fields_of


def _as_read(dataset: Dataset) -> tuple[object, ...]:
    return _which(dataset), dataset.options, dataset.selection


def _which(table: Dataset) -> tuple[object, ...]:
    return table.identity, table.file_digest


def changes(old: Job, new: Job, settings: type[Settings]) -> list[str]:
    """The names of what differs, as the user knows them."""
    before, after = (settings.from_plain(own.settings) for own in (old, new))
    names = [own.label for own in fields_of(settings) if getattr(before, own.name) != getattr(after, own.name)]
    was, now = old.calibration, new.calibration
    if was and now and was is not now and was.parameters != now.parameters:
        return ["Scorecard" if was.model == "scorecard" else "Calibration", *names]
    same_data = list(map(_as_read, old.datasets)) == list(map(_as_read, new.datasets))
    return names if same_data else ["Data", *names]


def carried_over(settings: Settings, table: Dataset, earlier: Sequence[Job]) -> list[Field]:
    """The facts about a table, such as its date, that have been run with other tables and never with this one."""
    values, found = settings.to_plain(), []
    for field in fields_of(type(settings)):
        if field.of_table and getattr(settings, field.name) != field.default:
            used = {_which(job.datasets[0]) for job in earlier if job.settings.get(field.name) == values[field.name]}
            if used and _which(table) not in used:
                found.append(field)
    return found
