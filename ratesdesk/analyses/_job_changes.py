"""How one job differs from another of the same analysis, so that a form can say it has moved on from its result."""

from ratesdesk.core._dataset import Dataset
from ratesdesk.core._project import Job
from ratesdesk.core._settings import Settings, fields_of


def _as_read(dataset: Dataset) -> tuple[object, ...]:
    return dataset.identity, dataset.file_digest, dataset.options, dataset.selection


def changes(old: Job, new: Job, settings: type[Settings]) -> list[str]:
    """The names of what differs, as the user knows them."""
    before, after = (settings.from_plain(own.settings) for own in (old, new))
    names = [own.label for own in fields_of(settings) if getattr(before, own.name) != getattr(after, own.name)]
    was, now = old.calibration, new.calibration
    if was and now and was is not now and was.parameters != now.parameters:
        return ["Scorecard" if was.model == "scorecard" else "Calibration", *names]
    same_data = list(map(_as_read, old.datasets)) == list(map(_as_read, new.datasets))
    return names if same_data else ["Data", *names]
