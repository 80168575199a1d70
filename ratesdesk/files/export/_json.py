"""A report as JSON, at full precision."""

import json
from datetime import date
from typing import Any

from ratesdesk.core import Report, Table


def to_json(report: Report) -> str:
    provenance: dict[str, dict[str, Any]] = {}
    for fact in report.provenance:
        provenance.setdefault(fact.section, {})[fact.key] = fact.value
    document = {
        "title": report.title,
        "findings": report.findings,
        "captions": report.captions(),
        "tables": {table.name: _rows(table) for table in report.tables},
        "notes": [{"level": note.level, "text": note.text} for note in report.notes],
        "provenance": provenance,
    }
    return json.dumps(document, allow_nan=False, default=date.isoformat)


def _rows(table: Table) -> list[dict[str, Any]]:
    keys = [column.key for column in table.columns]
    rows = zip(*(column.cells() for column in table.columns), strict=True)
    return [dict(zip(keys, row, strict=True)) for row in rows]
