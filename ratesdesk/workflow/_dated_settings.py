"""The settings that may belong to one month: dates, and facts about a table such as its Tier 1."""

from typing import Any, NamedTuple

from ratesdesk.core import Field, Run, fields_of
from ratesdesk.workflow._loading import analysis_called


class DatedSetting(NamedTuple):
    field: Field
    value: Any

    def __str__(self) -> str:
        is_long_text = isinstance(self.value, str) and len(self.value) > 30
        return self.field.label if is_long_text else f"{self.field.label} ({self.field.describe(self.value)})"


def dated_settings(run: Run) -> list[DatedSetting]:
    """Those that the user gave for a run. An update keeps them unless it is told otherwise."""
    kind = analysis_called(run.job.analysis).settings
    settings = kind.from_plain(run.job.settings)
    given = (DatedSetting(field, getattr(settings, field.name)) for field in fields_of(kind))
    return [
        setting
        for setting in given
        if (setting.field.of_table or setting.field.is_date) and setting.value != setting.field.default
    ]
